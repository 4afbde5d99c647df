import { IntTable, grown } from '../history/int-table.js';

const noKeys = new Int32Array(0);

export const [CELL, CODE, COUNT, VERSION] = [0, 1, 2, 3];

/**
 * The present of one column. Each key has a slot, numbered from 1 in the order of their first
 * versions. Keys lie in an array as far as they are dense, and in a map beyond, so that thousands of
 * rare attribute names cost only what they hold.
 */
export class Heads {
  /** For each key its slot and again its code, which spares a scan a cache miss a row. */
  dense: Int32Array = noKeys;
  sparse?: Map<number, number>;
  /** For each slot its cell, its code, how many versions it has had, and the newest. */
  readonly slots = new IntTable(5);
  /** No version of the column is newer. */
  newest = 0;

  get count(): number {
    return this.slots.count - 1;
  }

  /** 0 if the key has never had a version. */
  slotOf(key: number): number {
    return key * 2 < this.dense.length
      ? (this.dense[key * 2] as number)
      : (this.sparse?.get(key) ?? 0);
  }

  /** Gives a new key its slot, and widens the array if it would still be dense enough. */
  admit(key: number, cell: number): number {
    const slot = this.slots.add();
    this.slots.set(slot, CELL, cell);
    if (slot * 8 > key && key * 2 >= this.dense.length) this.widen(Math.ceil(key * 1.5) + 8);
    if (key * 2 < this.dense.length) this.dense[key * 2] = slot;
    else (this.sparse ??= new Map()).set(key, slot);
    return slot;
  }

  setCode(key: number, slot: number, code: number): void {
    this.slots.set(slot, CODE, code);
    if (key * 2 < this.dense.length) this.dense[key * 2 + 1] = code;
  }

  private widen(keys: number): void {
    this.dense = grown(this.dense, keys * 2);
    for (const [key, slot] of this.sparse ?? []) {
      if (key >= keys) continue;
      this.dense[key * 2] = slot;
      this.dense[key * 2 + 1] = this.slots.get(slot, CODE);
      this.sparse?.delete(key);
    }
  }
}
