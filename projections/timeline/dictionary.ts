import { detached, noteAllocated } from '../../src/domain/memory.js';
import { type Entry, MASK, itemsOf } from '../../src/domain/values/value.js';
import type { Work } from '../../src/domain/work.js';
import { fromExact, toExact } from '../../src/log/codec/exact.js';
import { type History, type Move, seriesOf } from '../history/history.js';
import { PagedList } from '../history/paged-list.js';
import { CODE, type Heads } from './heads.js';
import { PresentValues } from './present-values.js';

const fixed = [undefined, MASK, false, true] as const;
/** The lowest code that stands for a value in a dictionary. */
export const firstCode = fixed.length;

/** Once it is in the file, a longer value is read from there even if it is the present one. */
const shortLength = 256;
/** V8 hashes very long texts by their length alone, which would make interning them quadratic. */
const internedLength = 4096;
const seenOnceMax = 1 << 16;
const repeatedMax = 1024;
const bytesPerEntry = 48;
/** Marks the line of a value that more than one version may have. */
const sharedMark = '*';

function lengthOf(entry: Entry): number {
  if (typeof entry === 'string') return entry.length;
  if (typeof entry !== 'object') return 8;
  return itemsOf(entry).reduce<number>((sum, item) => sum + 16 + lengthOf(item), 16);
}

/**
 * Gives the entries under one attribute name 32-bit codes, which all layers share and which never
 * change. 0 is no entry, and a small whole number is its own complement. Memory keeps the recent
 * values, and the short ones of the present.
 */
export class Dictionary {
  /** By code. */
  readonly list: PagedList<Entry>;
  /** The columns that use it. */
  readonly holders: Heads[] = [];
  /** For codes below the list's base. */
  present = new PresentValues();
  isAllText = true;
  /** The codes that have been given twice and are not in the file yet. */
  readonly shared = new Set<number>();
  // A value is given out again only while the file can still be told so, or has been. A purge can
  // then erase an unmarked value without a search for others who hold it.
  private readonly seenOnce = new Map<Entry, number>();
  repeated = new Map<Entry, number>();
  private repeatedBefore = new Map<Entry, number>();

  constructor(
    history: History,
    readonly number: number,
  ) {
    const write = (entry: Entry, code: number) =>
      (this.shared.has(code) ? sharedMark : '') + JSON.stringify(toExact(entry));
    this.list = new PagedList(history, seriesOf.values(number), { write, read }, firstCode);
  }

  encode(entry: Entry | undefined): number {
    if (entry === undefined) return 0;
    if (entry === MASK) return 1;
    if (typeof entry === 'boolean') return entry ? 3 : 2;
    if (typeof entry === 'number' && entry >= 0 && entry === (entry | 0)) return ~entry;
    if (typeof entry === 'object' || lengthOf(entry) > internedLength)
      return this.add(detached(entry));
    return this.repeated.get(entry) ?? this.intern(detached(entry));
  }

  decode(code: number): Entry | undefined {
    if (code < firstCode) return code < 0 ? ~code : fixed[code];
    return this.inMemory(code) ?? this.fromFile(code);
  }

  /** Writes the new values, and lets go of the long ones. */
  move(): Move {
    const { list } = this;
    const [start, end] = [list.written, list.end];
    const { blocks, done } = list.move(Infinity);
    this.seenOnce.clear();
    for (const entry of this.repeated.keys())
      if (lengthOf(entry) > shortLength) this.repeated.delete(entry);
    if (this.repeated.size > Math.min(repeatedMax, this.cellCount))
      [this.repeatedBefore, this.repeated] = [this.repeated, new Map<Entry, number>()];
    return {
      blocks,
      done: () => {
        done();
        for (const code of this.shared) if (code < end) this.shared.delete(code);
        for (let at = start - list.base; at < end - list.base; at++)
          if (lengthOf(list.recent[at] ?? '') > shortLength) list.recent[at] = undefined;
      },
    };
  }

  /** Lets go of the written values that the present does not hold, once they are worth a pass. */
  *compact(): Work<void> {
    const { written, base } = this.list;
    if ((written - base) * 4 < this.cellCount) return;
    // Whatever is written meanwhile gets one of these codes, or a new one.
    const codes = [...this.repeated.values(), ...this.repeatedBefore.values()];
    const interned = new Set(codes);
    for (const { slots } of this.holders) {
      for (let slot = 1; slot < slots.count; slot++) {
        const code = slots.get(slot, CODE);
        if (code >= firstCode && code < written && !interned.has(code)) codes.push(code);
        if (slot % 4096 === 0) yield;
      }
    }
    const present = new PresentValues(codes.length);
    for (let index = 0; index < codes.length; index++) {
      const code = codes[index] as number;
      const entry = code < written ? this.inMemory(code) : undefined;
      if (entry !== undefined) present.set(code, entry);
      if (index % 4096 === 0) yield;
    }
    this.present = present;
    this.list.forgetBefore(written);
  }

  /** Whether another version than the first may have the value. */
  isShared(code: number): boolean {
    const { list } = this;
    return code < list.written
      ? list.writtenLine(code).startsWith(sharedMark)
      : this.shared.has(code);
  }

  /** Gives these codes to no further version. */
  retire(codes: ReadonlySet<number>): void {
    for (const known of [this.seenOnce, this.repeated, this.repeatedBefore])
      for (const [entry, code] of known) if (codes.has(code)) known.delete(entry);
  }

  erase(codes: ReadonlySet<number>): Promise<void> {
    for (const code of codes) this.present.delete(code);
    return this.list.erase(codes);
  }

  private get cellCount(): number {
    return this.holders.reduce((sum, { count }) => sum + count, 0);
  }

  private inMemory(code: number): Entry | undefined {
    const { base, recent } = this.list;
    return code < base ? this.present.get(code) : recent[code - base];
  }

  /** Each reader gets a copy of its own, and may be keeping many. */
  private fromFile(code: number): Entry | undefined {
    const entry = this.list.get(code);
    if (entry !== undefined) noteAllocated(2 * lengthOf(entry));
    return entry;
  }

  private intern(entry: Entry): number {
    const { seenOnce } = this;
    let code = seenOnce.get(entry);
    if (code !== undefined) this.shared.add(code);
    else if (this.repeatedBefore.size > 0) code = this.repeatedBefore.get(entry);
    if (code !== undefined) this.repeated.set(entry, code);
    else {
      if (seenOnce.size >= seenOnceMax) seenOnce.clear();
      seenOnce.set(entry, (code = this.add(entry)));
    }
    return code;
  }

  private add(entry: Entry): number {
    if (typeof entry !== 'string') this.isAllText = false;
    return this.list.add(entry, bytesPerEntry + lengthOf(entry));
  }
}

function read(line: string): Entry {
  return fromExact(JSON.parse(line.startsWith(sharedMark) ? line.slice(1) : line)) as Entry;
}
