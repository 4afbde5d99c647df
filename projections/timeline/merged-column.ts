import type { CodedColumn } from '../../src/domain/snapshot/snapshot.js';
import type { Entry } from '../../src/domain/values/value.js';
import { pageBits, pageSlots } from './chain-block.js';
import { type Dictionary, firstCode } from './dictionary.js';
import { CELL, CODE, type Heads, VERSION } from './heads.js';
import type { VersionColumn } from './version-column.js';
import type { Versions } from './versions.js';

/** The columns of several layers under one name, merged for many keys at once. */
export class MergedColumn implements CodedColumn {
  readonly extent: number;
  /** For each column, its codes at the limit by slot, once so many keys were asked for that it pays. */
  private readonly pasts: (Int32Array | undefined)[] = [];

  constructor(
    private readonly versions: Versions,
    private readonly topFirst: readonly VersionColumn[],
    private readonly values: Dictionary,
    private readonly limit: number,
  ) {
    this.extent = topFirst.reduce((sum, { heads }) => sum + heads.count, 0);
  }

  decode(code: number): Entry | undefined {
    return this.values.decode(code);
  }

  get newest(): number {
    return this.topFirst.reduce((most, { heads }) => Math.max(most, heads.newest), 0);
  }

  get firstText(): number {
    return this.values.isAllText ? firstCode : UNREAD;
  }

  holders(): Int32Array[] {
    return this.topFirst.map(({ heads }) => {
      const keys = new Int32Array(heads.count);
      for (let slot = 1; slot <= keys.length; slot++)
        keys[slot - 1] = this.versions.keyOf(heads.slots.get(slot, CELL));
      return keys.sort();
    });
  }

  gather(keys: Int32Array, codes: Int32Array): void {
    this.topFirst.forEach((column, index) => {
      const { heads } = column;
      if (heads.newest < this.limit) takeHeads(heads.dense, keys, codes);
      else if (this.pasts[index] ?? keys.length * 4 >= Math.min(heads.count, 100_000))
        this.takePast(column, (this.pasts[index] ??= unread(heads)), keys, codes);
      else return this.takeEach(column, keys, codes, 0);
      if (heads.sparse?.size) this.takeEach(column, keys, codes, heads.dense.length >> 1);
    });
  }

  /** Fills the codes that are still 0, for the keys from `least` on. */
  private takeEach(column: VersionColumn, keys: Int32Array, codes: Int32Array, least: number) {
    const { versions, limit } = this;
    const { heads } = column;
    for (let place = 0; place < keys.length; place++) {
      const key = keys[place] as number;
      const slot = key >= least && codes[place] === 0 ? heads.slotOf(key) : 0;
      if (slot === 0) continue;
      codes[place] =
        heads.slots.getWide(slot, VERSION) < limit
          ? heads.slots.get(slot, CODE)
          : versions.below(column, key, limit).code;
    }
  }

  private takePast(column: VersionColumn, past: Int32Array, keys: Int32Array, codes: Int32Array) {
    const { dense } = column.heads;
    for (let place = 0; (place = takeKnown(dense, past, keys, codes, place)) < keys.length;)
      this.readPage(column, (dense[(keys[place] as number) << 1] as number) >> pageBits, past);
  }

  private readPage(column: VersionColumn, page: number, past: Int32Array): void {
    const { versions, limit } = this;
    const start = page << pageBits;
    const end = Math.min(start + pageSlots, past.length);
    let block = limit < versions.base ? column.chains(page).inMemory(limit - 1) : undefined;
    for (let slot = start; slot < end && !block; slot++) {
      const found = versions.walkBack(column, slot, limit);
      if (found.version < limit) past[slot] = found.code;
      else block = column.chains(page).blockOf(limit - 1);
    }
    if (!block) return;
    block.codesBelow(limit, past, start, end);
    const { erased } = column;
    if (erased) for (let slot = start; slot < end; slot++) if (erased.has(slot)) past[slot] = 0;
  }
}

/** No value has this code, as a name has at most 2,000,000,000. */
const UNREAD = 2 ** 31 - 1;

const unread = ({ count }: Heads) => new Int32Array(count + 1).fill(UNREAD, 1);

/** All ones for the code 0, else all zeros. The processor could not predict a branch on this. */
const noneIn = (code: number) => ~((code | (~code + 1)) >> 31);

/** Fills the codes that are still 0 from a dense column in which no head is too new. */
function takeHeads(dense: Int32Array, keys: Int32Array, codes: Int32Array): void {
  const { length } = dense;
  for (let place = 0; place < keys.length; place++) {
    const at = ((keys[place] as number) << 1) | 1;
    const above = codes[place] as number;
    if (at < length) codes[place] = above | ((dense[at] as number) & noneIn(above));
  }
}

/** The same from codes by slot. It stops at the first key whose page is unread. */
function takeKnown(
  dense: Int32Array,
  past: Int32Array,
  keys: Int32Array,
  codes: Int32Array,
  start: number,
): number {
  for (let place = start; place < keys.length; place++) {
    const at = (keys[place] as number) << 1;
    const slot = at < dense.length ? (dense[at] as number) : 0;
    const code = slot < past.length ? (past[slot] as number) : 0;
    if (code === UNREAD) return place;
    const above = codes[place] as number;
    codes[place] = above | (code & noneIn(above));
  }
  return keys.length;
}
