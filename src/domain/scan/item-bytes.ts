import type { Entities } from '../entities/entities.js';
import type { Row } from '../snapshot/snapshot.js';
import type { Columns } from './columns.js';
import {
  AttributeMember,
  CiidMember,
  EndMember,
  type Member,
  RelationMember,
  rowsAtOnce,
} from './item-members.js';
import { JsonBytes, Literal } from './json-bytes.js';
import { Scan } from './planner.js';

const chunkBytes = 128 * 1024;
/** 16 MB for one stream. */
const codesAtOnce = 4_000_000;
const pause = new Uint8Array(0);

/**
 * The JSON of `{ciid, entity}` for many rows, joined by a separator, without building the objects.
 * An empty chunk is a place where the caller can pause. The scan that chose the rows has joined some of it.
 */
export function* itemBytes(
  entities: Entities,
  rows: readonly Row[],
  separator: string,
  { columns } = new Scan(entities.lens),
): Iterable<Uint8Array> {
  const members = membersOf(entities, columns);
  const between = new Literal(separator);
  const out = new JsonBytes(Math.min(chunkBytes + 4096, rows.length * members.length * 32));
  const batchRows = Math.ceil(codesAtOnce / members.length);
  for (let start = 0; start < rows.length; start += batchRows) {
    const batch = new Int32Array(rows.slice(start, start + batchRows));
    for (const member of members) {
      for (const loading = member.load(batch); !loading.next().done;)
        if (batch.length > 1000) yield pause;
    }
    for (let base = 0; base < batch.length; base += rowsAtOnce) {
      const count = Math.min(rowsAtOnce, batch.length - base);
      for (const member of members)
        for (let at = 0; (at = member.fill(base, at, count)) < count;) yield pause;
      for (let at = 0; at < count; at++) {
        if (start + base + at > 0) out.literal(between);
        writeItem(out, members, at);
        if (out.length >= chunkBytes) yield out.take();
      }
    }
  }
  yield out.take();
}

function membersOf({ lens, trait }: Entities, columns: Columns): Member[] {
  const keyOf = (identifier: string, index = 1) =>
    `,${index ? '' : '"entity":{'}${JSON.stringify(identifier)}:`;
  const attributes = trait.attributes.map((attribute, index) => {
    const values = columns.accepted(attribute.name, attribute);
    return new AttributeMember(keyOf(attribute.identifier, index), values, attribute.type);
  });
  const relations = trait.relations.map(
    (relation) => new RelationMember(keyOf(relation.identifier), columns, relation),
  );
  return [new CiidMember(lens.snapshot), ...attributes, ...relations, new EndMember(lens.snapshot)];
}

function writeItem(out: JsonBytes, members: readonly Member[], at: number): void {
  for (let index = 0; index < members.length; index++) (members[index] as Member).write(out, at);
}
