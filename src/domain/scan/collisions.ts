import type { Row } from '../snapshot/snapshot.js';
import { hashOf } from './row-index.js';
import { type Rows, distinctRows } from './rows.js';

/**
 * Finds the rows that may have a text in common. It holds hashes and no texts, and only grows, so
 * what it gives is more than enough for every position whose texts it was given.
 */
export class Collisions {
  size = 0;
  /** Pairs of a hash and 1 more than the first row that had it. */
  private slots = new Int32Array(2048);
  private readonly colliding = new Set<Row>();

  get bytes(): number {
    return this.slots.byteLength + 24 * this.colliding.size;
  }

  /** Texts of different kinds do not collide. `counts` is asked only where there is a collision. */
  add(kind: number, text: string, row: Row, counts?: (text: string) => boolean): void {
    const hash = (hashOf(text) + Math.imul(kind, 0x9e3779b1)) | 0;
    const { slots } = this;
    const slot = slotOf(slots, hash);
    const first = (slots[slot + 1] as number) - 1;
    if (first >= 0) {
      if (first !== row && counts?.(text) !== false) this.colliding.add(first).add(row);
      return;
    }
    slots[slot] = hash;
    slots[slot + 1] = row + 1;
    if (++this.size * 3 > slots.length) this.grow();
  }

  has(row: Row): boolean {
    return this.colliding.has(row);
  }

  rows(rowCount: number): Rows {
    const rows = Int32Array.from(this.colliding).filter((row) => row < rowCount);
    return distinctRows(rows, rowCount);
  }

  private grow(): void {
    const [old, slots] = [this.slots, new Int32Array(2 * this.slots.length)];
    for (let at = 0; at < old.length; at += 2) {
      if (old[at + 1] === 0) continue;
      const slot = slotOf(slots, old[at] as number);
      slots[slot] = old[at] as number;
      slots[slot + 1] = old[at + 1] as number;
    }
    this.slots = slots;
  }
}

function slotOf(slots: Int32Array, hash: number): number {
  const mask = slots.length - 1;
  let slot = (hash << 1) & mask;
  while (slots[slot + 1] !== 0 && slots[slot] !== hash) slot = (slot + 2) & mask;
  return slot;
}
