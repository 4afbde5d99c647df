import type { Row } from '../snapshot/snapshot.js';
import { canonicalText } from '../values/compare.js';
import { type Value, itemsOf } from '../values/value.js';
import { type Work, forEach } from '../work.js';

/**
 * Gives every row that has the values, in no order, and maybe more: it ignores type and case, and
 * remembers what a row had earlier. The caller checks each row in the way that it needs.
 */
export type Lookup = (values: readonly Value[]) => Row[];

/** The part of a lens that an index reads. */
interface Merged {
  reader(name: string): (row: Row) => Value | undefined;
}

function keyOf(value: Value): string {
  if (typeof value !== 'object') return String(value).toLowerCase();
  return itemsOf(value)
    .map((item) => canonicalText(item, value.type))
    .join()
    .toLowerCase();
}

/** Rows by their merged values under some attribute names. Rows are only ever added. */
export class LookupIndex {
  size = 0;
  private readonly rows = new Map<string, Row | Set<Row>>();

  constructor(private readonly names: readonly string[]) {}

  *add(lens: Merged, rows: Iterable<Row>): Work<void> {
    const readers = this.names.map((name) => lens.reader(name));
    yield* forEach(rows, (row) => {
      let key: string | undefined;
      for (const read of readers) {
        const value = read(row);
        if (value === undefined) return;
        key = key === undefined ? keyOf(value) : `${key}\0${keyOf(value)}`;
      }
      this.put(key ?? '', row);
    });
  }

  find(values: readonly Value[]): Row[] {
    const found = this.rows.get(values.map(keyOf).join('\0'));
    return found === undefined ? [] : typeof found === 'number' ? [found] : [...found];
  }

  private put(key: string, row: Row): void {
    const found = this.rows.get(key);
    if (found === row || (typeof found === 'object' && found.has(row))) return;
    if (typeof found === 'object') found.add(row);
    else this.rows.set(key, found === undefined ? row : new Set([found, row]));
    this.size++;
  }
}
