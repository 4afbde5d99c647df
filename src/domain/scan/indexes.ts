import type { Row } from '../snapshot/snapshot.js';
import type { SortIndex } from './sort-index.js';
import type { ValueIndex } from './value-index.js';

/** Something that is made for one attribute of a layerset, once reads have missed it enough. */
export interface Index<T> {
  of(layers: readonly string[], name: string): T | undefined;
  /** Tells that a read had to do without it for so many rows. */
  missed(layers: readonly string[], name: string, rows: number): void;
}

/** The indexes behind filters and sorts. They change no answer, only how soon it comes. */
export interface Indexes {
  readonly sortIndexes: Index<SortIndex>;
  readonly valueIndexes: Index<ValueIndex>;
  /** The rows that may differ between two positions. Undefined if a scan would be quicker. */
  differing(a: number, b: number): ReadonlySet<Row> | undefined;
}
