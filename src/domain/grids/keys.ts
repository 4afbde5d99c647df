import { comparable } from '../entities/data-ids.js';
import { entitiesOf } from '../entities/entities.js';
import type { Lens } from '../layers/lens.js';
import { indexedName } from '../scan/lookup-index.js';
import type { Row } from '../snapshot/snapshot.js';
import type { Trait } from '../traits/trait.js';
import { normalised } from '../unicode.js';
import { cellText } from '../values/cell-text.js';
import { sameEntry } from '../values/compare.js';
import type { Spelling } from '../values/format-keys.js';
import type { Value } from '../values/value.js';
import type { Work } from '../work.js';
import type { Column } from './columns.js';
import { type Grid, ciidColumn } from './grid.js';
import { ciidSource } from './sources.js';

export type KeyFinder = (key: readonly Value[]) => Row[];

/**
 * Finds the CIs that a file means by a key, lowest CIID first: the entities that have it, else the
 * other CIs that do. A file cannot tell 5 from "5", so neither does this. A key that no CI has is
 * tried again with its accents composed and decomposed, which look the same to whoever typed it.
 */
export function* keyFinder(lens: Lens, names: readonly string[], trait?: Trait): Work<KeyFinder> {
  const attributes: (Spelling & { name: string })[] = names.map(
    (name) => trait?.attributes.find((each) => each.name === name) ?? { name },
  );
  const lookup = yield* lens.index(attributes.map(indexedName));
  const readers = names.map((name) => lens.reader(name));
  const isEntity = trait ? entitiesOf(lens, trait).has : () => false;
  const isSame = (spelling?: Spelling, held?: Value, given?: Value) => {
    if (held === undefined || given === undefined) return false;
    const [a, b] = [comparable(spelling, held), comparable(spelling, given)];
    return sameEntry(a, b) || cellText(a) === cellText(b);
  };
  const find: KeyFinder = (key) => {
    const rows = lookup(key).filter((row) =>
      readers.every((read, index) => isSame(attributes[index], read(row), key[index])),
    );
    if (rows.length === 0) return rows;
    const entities = rows.filter(isEntity);
    const isActive = (row: Row) => lens.snapshot.status(row) === 'normal';
    return (entities.length > 0 ? entities : rows.filter(isActive)).sort(lens.byCiid);
  };
  return (key) => {
    let rows = find(key);
    for (const form of ['NFC', 'NFD'] as const) {
      if (rows.length > 0) break;
      const other = key.map((each) => (typeof each === 'string' ? normalised(each, form) : each));
      if (other.some((each, index) => each !== key[index])) rows = find(other);
    }
    return rows;
  };
}

/** The column in which a file has the CIID: the grid's own, or one whose header is still free. */
export function idColumnOf({ columns, lens }: Grid): Column {
  const own = columns.find(({ id, key, source }) => {
    const isPlain = id === key && source?.path === undefined;
    return isPlain && source?.computed === ciidSource.computed && !lens.knows(key);
  });
  let header = 'ciid';
  while (columns.some(({ id }) => id.toLowerCase() === header)) header = `_${header}`;
  return own ?? ciidColumn(header);
}

/** The columns that show the data ID. Undefined if the trait has none, or a part is not among them. */
export function dataIdColumns(trait: Trait, columns: readonly Column[]): Column[] | undefined {
  const found = trait.dataId.flatMap(
    ({ name }) =>
      columns.find(({ source }) => source?.writes === name && source.names[0] === name) ?? [],
  );
  return found.length > 0 && found.length === trait.dataId.length ? found : undefined;
}
