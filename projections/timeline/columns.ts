import type { CodedColumn, Column, Row } from '../../src/domain/snapshot/snapshot.js';
import type { Entry } from '../../src/domain/values/value.js';
import { type ChainBlock, pageBits } from './chain-block.js';
import type { Dictionary } from './dictionary.js';
import { CODE, type Heads, VERSION } from './heads.js';
import type { VersionColumn } from './version-column.js';
import type { Versions } from './versions.js';

/** One column with every version from a limit on left out. */
export class LimitedColumn implements Column {
  constructor(
    private readonly versions: Versions,
    private readonly column: VersionColumn,
    private readonly limit: number,
  ) {}

  get(row: Row): Entry | undefined {
    const { column, limit } = this;
    const { dense, newest } = column.heads;
    return column.values.decode(
      newest < limit && row * 2 < dense.length
        ? (dense[row * 2 + 1] as number)
        : this.versions.below(column, row, limit).code,
    );
  }
}

/** The columns of several layers under one name, merged a block at a time. */
export class MergedColumn implements CodedColumn {
  constructor(
    private readonly versions: Versions,
    private readonly topFirst: readonly VersionColumn[],
    private readonly values: Dictionary,
    private readonly limit: number,
  ) {}

  decode(code: number): Entry | undefined {
    return this.values.decode(code);
  }

  isText(code: number): boolean {
    return this.values.isText(code);
  }

  gather(rows: Int32Array, count: number, codes: Int32Array): void {
    codes.fill(0, 0, count);
    for (const column of this.topFirst) {
      const { heads } = column;
      if (heads.newest < this.limit && !heads.sparse?.size) takeHeads(heads, rows, count, codes);
      else this.takeBelowLimit(column, rows, count, codes);
    }
  }

  /** Fills the codes that are still 0. Rows that follow one another mostly share a block. */
  private takeBelowLimit(
    column: VersionColumn,
    rows: Int32Array,
    count: number,
    codes: Int32Array,
  ): void {
    const { versions, limit } = this;
    const { heads, erased } = column;
    const { slots } = heads;
    const isInFile = limit < versions.base;
    let block: ChainBlock | undefined;
    let page = -1;
    for (let place = 0; place < count; place++) {
      const slot = codes[place] === 0 ? heads.slotOf(rows[place] as Row) : 0;
      if (slot === 0) continue;
      if (isInFile && slot >> pageBits !== page) {
        page = slot >> pageBits;
        block = column.chains(page).inMemory(limit - 1);
      }
      if (!block) {
        if (slots.getWide(slot, VERSION) < limit) {
          codes[place] = slots.get(slot, CODE);
          continue;
        }
        const found = versions.walkBack(column, slot, limit);
        if (found.version < limit) {
          codes[place] = found.code;
          continue;
        }
        block = column.chains(page).blockOf(limit - 1);
      }
      if (!erased?.has(slot)) codes[place] = block.codeBelow(slot, limit);
    }
  }
}

/** Fills the codes that are still 0 from a dense column in which no head is too new. */
function takeHeads({ dense }: Heads, rows: Int32Array, count: number, codes: Int32Array): void {
  const { length } = dense;
  for (let place = 0; place < count; place++) {
    const at = ((rows[place] as number) << 1) | 1;
    const above = codes[place] as number;
    if (at < length) codes[place] = above | ((dense[at] as number) & noneIn(above));
  }
}

/** All ones for the code 0, else all zeros. The processor could not predict a branch on this. */
const noneIn = (code: number) => ~((code | (~code + 1)) >> 31);
