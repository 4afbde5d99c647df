import { grown } from './int-table.js';

const noKeys = new Int32Array(0);

/**
 * The newest version for each key of one column. Keys lie in an array as far as they are dense,
 * and in a map beyond, so that thousands of rare attribute names cost only what they hold.
 */
export class Heads {
  dense: Int32Array = noKeys;
  sparse?: Map<number, number>;
  count = 0;

  get(key: number): number {
    return key < this.dense.length ? (this.dense[key] as number) : (this.sparse?.get(key) ?? 0);
  }

  set(key: number, version: number, isNew: boolean): void {
    if (isNew) this.count++;
    if (key >= this.dense.length && this.count * 8 > key) this.widen(Math.ceil(key * 1.5) + 8);
    if (key < this.dense.length) this.dense[key] = version;
    else (this.sparse ??= new Map()).set(key, version);
  }

  private widen(length: number): void {
    this.dense = grown(this.dense, length);
    for (const [key, version] of this.sparse ?? []) {
      if (key >= length) continue;
      this.dense[key] = version;
      this.sparse?.delete(key);
    }
  }
}
