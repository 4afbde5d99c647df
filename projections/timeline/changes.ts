import type { ColumnChanges } from '../../src/domain/snapshot/past.js';
import type { Work } from '../../src/domain/work.js';
import { grown } from '../history/int-table.js';
import { type ChainBlock, pageBits, pageSlots } from './chain-block.js';
import { CELL, VERSION } from './heads.js';
import type { VersionColumn } from './version-column.js';
import type { Versions } from './versions.js';

/** Rising limits on version numbers, and which is the first above a version. */
export class Limits {
  readonly first: number;
  readonly last: number;
  private readonly scale: number;
  /** The answer for the lowest version of each equal part of the range. */
  private readonly guide: Int32Array;

  constructor(private readonly limits: Float64Array) {
    this.first = limits[0] as number;
    this.last = limits.at(-1) as number;
    const parts = 16 * limits.length;
    this.scale = 2 ** -Math.ceil(Math.log2((this.last - this.first) / parts + 1));
    this.guide = new Int32Array(parts + 2);
    for (let part = 0, index = 0; part < this.guide.length; part++) {
      const version = this.first + part / this.scale;
      while (index < limits.length - 1 && (limits[index] as number) <= version) index++;
      this.guide[part] = index;
    }
  }

  above(version: number): number {
    const part = ((version - this.first) * this.scale) | 0;
    let low = this.guide[part] as number;
    for (let high = this.guide[part + 1] as number; low < high;) {
      const middle = (low + high) >> 1;
      if ((this.limits[middle] as number) > version) high = middle;
      else low = middle + 1;
    }
    return low;
  }
}

/** The versions of a column between the first limit and the last, for all its keys or some. */
export function* changesOf(
  versions: Versions,
  column: VersionColumn | undefined,
  limits: Limits,
  keys?: Int32Array,
): Work<ColumnChanges> {
  const list = new ChangeList(versions, limits);
  if (!column || column.heads.newest < limits.first) return list.changes;
  const { heads } = column;
  const slots = keys?.map((key) => heads.slotOf(key)).sort();
  const count = slots?.length ?? heads.count + 1;
  for (let place = 0; place < count; yield) {
    place = list.choosePage(column, slots, place, count);
    // The archiver may move versions during a pause, so what is left for the file is settled here.
    let newest = Math.min(list.addRecent(column), limits.last - 1);
    while (newest >= limits.first) {
      const block = column.chains(list.page).blockOf(newest - 1);
      list.addBlock(block, Math.max(block.first + 1, limits.first), newest);
      newest = block.first;
      if (list.isPauseDue()) yield;
    }
  }
  return list.changes;
}

class ChangeList {
  page = 0;
  private rows: Int32Array = new Int32Array(64);
  private moments: Int32Array = new Int32Array(64);
  private codes: Int32Array = new Int32Array(64);
  private count = 0;
  private blocks = 0;
  /** The wanted slots of the page, and their keys. */
  private readonly slots = new Int32Array(pageSlots);
  private readonly keys = new Int32Array(pageSlots);
  private chosen = 0;
  /** Of all wanted slots, those up to the end of the page. */
  private share = 0;

  constructor(
    private readonly versions: Versions,
    private readonly limits: Limits,
  ) {}

  get changes(): ColumnChanges {
    const used = (items: Int32Array) => items.subarray(0, this.count);
    return { rows: used(this.rows), moments: used(this.moments), codes: used(this.codes) };
  }

  isPauseDue(): boolean {
    return ++this.blocks % 16 === 0;
  }

  /** Takes the slots from `start` on that share a page. Without `wanted`, a place is a slot. */
  choosePage(column: VersionColumn, wanted: Int32Array | undefined, start: number, end: number) {
    const { erased, heads } = column;
    this.page = (wanted ? (wanted[start] as number) : start) >> pageBits;
    this.chosen = 0;
    let place = start;
    for (; place < end; place++) {
      const slot = wanted ? (wanted[place] as number) : place;
      if (slot >> pageBits !== this.page) break;
      if (heads.slots.getWide(slot, VERSION) < this.limits.first || erased?.has(slot)) continue;
      this.slots[this.chosen] = slot;
      this.keys[this.chosen++] = this.versions.keyOf(heads.slots.get(slot, CELL));
    }
    this.share = place / end;
    return place;
  }

  /** Adds what memory has. Gives the newest version of these slots that is left to the file. */
  addRecent(column: VersionColumn): number {
    const { versions, limits, slots, keys } = this;
    const least = Math.max(limits.first, versions.base);
    let newest = 0;
    for (let index = 0; index < this.chosen; index++) {
      const found = versions.walkBack(column, slots[index] as number, limits.last);
      for (; found.version >= least; versions.stepBack(found)) {
        this.makeRoom(1);
        this.rows[this.count] = keys[index] as number;
        this.moments[this.count] = limits.above(found.version);
        this.codes[this.count++] = found.code;
      }
      if (found.version > newest) newest = found.version;
    }
    return newest;
  }

  addBlock({ starts, versions, codes }: ChainBlock, oldest: number, newest: number): void {
    this.makeRoom(versions.length);
    const { limits, slots, keys, rows, moments, codes: listed, chosen } = this;
    let { count } = this;
    for (let index = 0; index < chosen; index++) {
      const place = (slots[index] as number) & (pageSlots - 1);
      const stop = starts[place + 1] as number;
      for (let at = starts[place] as number; at < stop; at++) {
        const version = versions[at] as number;
        if (version < oldest) break;
        if (version > newest) continue;
        rows[count] = keys[index] as number;
        moments[count] = limits.above(version);
        listed[count++] = codes[at] as number;
      }
    }
    this.count = count;
  }

  private makeRoom(more: number): void {
    if (this.count + more <= this.rows.length) return;
    // Large arrays set off the garbage collector, so the first pages tell what all will need.
    const { first, last } = this.limits;
    const likely = Math.min(last - first, Math.ceil((1.2 * this.count) / this.share));
    const room = Math.max(likely, 2 * this.count) + more;
    this.rows = grown(this.rows, room);
    this.moments = grown(this.moments, room);
    this.codes = grown(this.codes, room);
  }
}
