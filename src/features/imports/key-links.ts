import { Resolver } from '../../domain/entities/resolver.js';
import type { Link } from '../../domain/grids/links.js';
import type { Lens } from '../../domain/layers/lens.js';
import type { Row } from '../../domain/snapshot/snapshot.js';
import { type Work, mayPause } from '../../domain/work.js';
import type { ColumnReader, Row as FileRow } from '../../platform/tables/index.js';

export type KeyLink = (fileRow: FileRow, row: Row) => boolean;

/** For a link in a key, as with a rack's name and site: whether a CI is linked as a row of the file says. */
export function* keyLink(
  lens: Lens,
  { relation, field }: Link,
  reader: ColumnReader,
  rows: readonly FileRow[],
): Work<KeyLink> {
  const resolver = new Resolver(lens);
  const targets = new Map<string, readonly string[]>();
  for (const [index, fileRow] of rows.entries()) {
    const text = reader.textIn(fileRow);
    if (!targets.has(text))
      targets.set(
        text,
        yield* resolver.find(relation, field ? { fields: [[field, { text }]] } : { text }),
      );
    if (mayPause(index)) yield;
  }
  return (fileRow, row) =>
    lens
      .relatedInAnyOrder(row, relation.direction, relation.predicate)
      .some((other) => targets.get(reader.textIn(fileRow))?.includes(lens.snapshot.ciidOf(other)));
}
