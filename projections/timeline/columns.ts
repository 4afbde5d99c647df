import {
  type CodedColumn,
  type Column,
  type Row,
  blockRows,
} from '../../src/domain/snapshot/snapshot.js';
import type { Entry } from '../../src/domain/values/value.js';
import type { Facts } from './facts.js';
import type { Heads } from './heads.js';
import { pageBits } from './packed-chains.js';

/** One column with every version from a limit on left out. */
export class LimitedColumn implements Column {
  constructor(
    private readonly facts: Facts,
    private readonly heads: Heads,
    private readonly limit: number,
  ) {}

  get(row: Row): Entry | undefined {
    const { versions, values } = this.facts;
    const { dense } = this.heads;
    const head = this.heads.get(row);
    if (head < this.limit && row * 2 < dense.length)
      return values.decode(dense[row * 2 + 1] as number);
    return values.decode(versions.code(versions.below(head, this.limit)));
  }
}

// The places of the rows in a block whose head is too new, and how far their walks have got.
const places = new Int32Array(blockRows);
const reached = new Int32Array(blockRows);

/** The columns of several layers under one name, merged a block at a time. */
export class MergedColumn implements CodedColumn {
  constructor(
    private readonly facts: Facts,
    private readonly topFirst: readonly Heads[],
    private readonly limit: number,
  ) {}

  decode(code: number): Entry | undefined {
    return this.facts.values.decode(code);
  }

  isText(code: number): boolean {
    return this.facts.values.isText(code);
  }

  gather(rows: Int32Array, count: number, codes: Int32Array): void {
    codes.fill(0, 0, count);
    for (const heads of this.topFirst) {
      if (heads.newest < this.limit && !heads.sparse?.size) takeAll(heads, rows, count, codes);
      else {
        const waiting = this.takeHeads(heads, rows, count, codes);
        this.walkBack(this.takePacked(heads, waiting, rows, codes), codes);
      }
    }
  }

  /** Fills the codes that are still 0, and gives the number of rows that need an older version. */
  private takeHeads(
    { dense, sparse }: Heads,
    rows: Int32Array,
    count: number,
    codes: Int32Array,
  ): number {
    const { limit } = this;
    let waiting = 0;
    for (let place = 0; place < count; place++) {
      const at = (rows[place] as number) << 1;
      let head: number;
      let code: number;
      if (at < dense.length) {
        head = dense[at] as number;
        code = dense[at + 1] as number;
      } else {
        head = sparse?.get(at >> 1) ?? 0;
        code = this.facts.versions.code(head);
      }
      const above = codes[place] as number;
      const isOpen = noneIn(above);
      const isOld = (head - limit) >> 31;
      codes[place] = above | (code & isOpen & isOld);
      places[waiting] = place;
      reached[waiting] = head;
      waiting += isOpen & ~isOld & 1;
    }
    return waiting;
  }

  /** Fills the codes of the waiting rows that packed pages hold, and gives the number of the rest. */
  private takePacked(heads: Heads, waiting: number, rows: Int32Array, codes: Int32Array): number {
    const { limit } = this;
    let left = 0;
    for (let start = 0, end = 0; start < waiting; start = end) {
      const index = (rows[places[start] as number] as number) >> pageBits;
      while (end < waiting && (rows[places[end] as number] as number) >> pageBits === index) end++;
      // Rows that come out of their order would gain nothing.
      const page = end - start > 1 && this.facts.packed.page(heads, index, end - start, limit);
      for (let each = start; each < end; each++) {
        const place = places[each] as number;
        if (page) codes[place] = page.codeBelow(rows[place] as number, limit);
        else {
          places[left] = place;
          reached[left++] = reached[each] as number;
        }
      }
    }
    return left;
  }

  /** In separate passes, the cache misses of different rows overlap instead of queueing. */
  private walkBack(waiting: number, codes: Int32Array): void {
    const { versions } = this.facts;
    for (let index = 0; index < waiting; index++)
      reached[index] = versions.previous(reached[index] as number);
    for (let index = 0; index < waiting; index++) {
      codes[places[index] as number] = versions.code(reached[index] as number);
    }
    for (let index = 0; index < waiting; index++) {
      const version = reached[index] as number;
      if (version >= this.limit)
        codes[places[index] as number] = versions.code(versions.below(version, this.limit));
    }
  }
}

/** Fills the codes that are still 0 from a dense column in which no head is too new. */
function takeAll({ dense }: Heads, rows: Int32Array, count: number, codes: Int32Array): void {
  const { length } = dense;
  for (let place = 0; place < count; place++) {
    const at = ((rows[place] as number) << 1) | 1;
    const above = codes[place] as number;
    if (at < length) codes[place] = above | ((dense[at] as number) & noneIn(above));
  }
}

/** All ones for the code 0, else all zeros. The processor could not predict a branch on this. */
const noneIn = (code: number) => ~((code | (~code + 1)) >> 31);
