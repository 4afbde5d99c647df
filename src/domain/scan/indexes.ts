import type { Row } from '../snapshot/snapshot.js';
import type { Format } from '../values/formats.js';

/** The rows by their value under one name at one position, for a name that has few values. */
export interface ValueIndex {
  readonly position: number;
  readonly byCode: ReadonlyMap<number, Int32Array>;
}

/**
 * Where the value that each row once had under a name stands among the others. Numbers compare far
 * quicker than texts. It serves any position, because a row whose value differs simply has no rank.
 */
export class SortIndex {
  constructor(
    private readonly codes: Int32Array,
    private readonly ranks: Int32Array,
  ) {}

  /** From 1 up, and equal for values that sort alike. 0 if it is not known. */
  rankOf(row: Row, code: number): number {
    return row < this.codes.length && this.codes[row] === code ? (this.ranks[row] as number) : 0;
  }
}

/** Something that is made for one attribute of a layerset, once reads have missed it enough. */
export interface Index<T> {
  of(layers: readonly string[], name: string, format?: Format): T | undefined;
  /** Tells that a read had to do without it for so many rows. */
  missed(layers: readonly string[], name: string, rows: number, format?: Format): void;
}

/** The indexes behind filters and sorts. They change no answer, only how soon it comes. */
export interface Indexes {
  readonly sortIndexes: Index<SortIndex>;
  readonly valueIndexes: Index<ValueIndex>;
  /** The rows that may differ between two positions. Undefined if a scan would be quicker. */
  differing(a: number, b: number): ReadonlySet<Row> | undefined;
}
