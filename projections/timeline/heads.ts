import { grown } from './int-table.js';

const noKeys = new Int32Array(0);

/**
 * The newest version for each key of one column. Keys lie in an array as far as they are dense,
 * and in a map beyond, so that thousands of rare attribute names cost only what they hold.
 */
export class Heads {
  /** For each key its version and that version's code, which spares a scan a cache miss a row. */
  dense: Int32Array = noKeys;
  sparse?: Map<number, number>;
  count = 0;
  /** No version of the column is newer. */
  newest = 0;

  get(key: number): number {
    return key * 2 < this.dense.length
      ? (this.dense[key * 2] as number)
      : (this.sparse?.get(key) ?? 0);
  }

  /** Counts a new key, and widens the array if it would still be dense enough. */
  admit(key: number, codeOf: (version: number) => number): void {
    if (++this.count * 8 <= key || key * 2 < this.dense.length) return;
    const keys = Math.ceil(key * 1.5) + 8;
    this.dense = grown(this.dense, keys * 2);
    for (const [moved, version] of this.sparse ?? []) {
      if (moved >= keys) continue;
      this.set(moved, version, codeOf(version));
      this.sparse?.delete(moved);
    }
  }

  set(key: number, version: number, code: number): void {
    if (version > this.newest) this.newest = version;
    if (key * 2 < this.dense.length) {
      this.dense[key * 2] = version;
      this.dense[key * 2 + 1] = code;
    } else {
      (this.sparse ??= new Map()).set(key, version);
    }
  }
}
