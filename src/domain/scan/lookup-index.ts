import { hash } from 'node:crypto';
import type { Row } from '../snapshot/snapshot.js';
import { appearance } from '../unicode.js';
import { canonicalText } from '../values/compare.js';
import { bareAddress } from '../values/format-keys.js';
import { type Format, normalise } from '../values/formats.js';
import { type Value, itemsOf } from '../values/value.js';
import { type Work, forEach } from '../work.js';

/**
 * Gives every row that has the values, in no order, and maybe more: it goes by appearance, and
 * remembers what a row had earlier. The caller checks each row in the way that it needs.
 */
export type Lookup = (values: readonly Value[]) => Row[];

/** The part of a lens that an index reads. */
interface Merged {
  reader(name: string): (row: Row) => Value | undefined;
}

/** An attribute's name, with its format if the values are to be found in any spelling. */
export type IndexedName = string | { readonly name: string; readonly format: Format };

export const indexedName = ({ name, format }: { name: string; format?: Format }): IndexedName =>
  format ? { name, format } : name;

function keyOf(value: Value, indexed: IndexedName | undefined): string {
  if (typeof value === 'object')
    return itemsOf(value)
      .map((item) => keyOf(canonicalText(item, value.type), indexed))
      .join();
  const text = String(value);
  const stored = typeof indexed === 'object' ? normalise(indexed.format, text) : undefined;
  return stored === undefined ? appearance(text) : bareAddress(stored);
}

/** So that an entry has a known size, however long the values are. */
const shortened = (key: string) => (key.length > 128 ? hash('sha1', key, 'base64') : key);

/** Rows by their merged values under some attribute names. Rows are only ever added. */
export class LookupIndex {
  size = 0;
  private readonly rows = new Map<string, Row | Set<Row>>();

  constructor(private readonly names: readonly IndexedName[]) {}

  *add(lens: Merged, rows: Iterable<Row>): Work<void> {
    const readers = this.names.map((each) =>
      lens.reader(typeof each === 'string' ? each : each.name),
    );
    yield* forEach(rows, (row) => {
      let key: string | undefined;
      for (let at = 0; at < readers.length; at++) {
        const value = readers[at]?.(row);
        if (value === undefined) return;
        const part = keyOf(value, this.names[at]);
        key = key === undefined ? part : `${key}\0${part}`;
      }
      this.put(shortened(key ?? ''), row);
    });
  }

  find(values: readonly Value[]): Row[] {
    const found = this.rows.get(
      shortened(values.map((value, at) => keyOf(value, this.names[at])).join('\0')),
    );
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
