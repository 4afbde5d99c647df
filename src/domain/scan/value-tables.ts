import { LruCache } from '../maps.js';
import { bytesOfValue, noteAllocated, shortValueBytes } from '../memory.js';
import type { SortKey } from '../values/compare.js';
import type { Value } from '../values/value.js';
import { Numbering, widened } from './numbering.js';
import { noRows } from './rows.js';
import { signatureWords } from './signatures.js';

interface Allowance {
  bytes: number;
  readonly maxBytes: number;
}

const megabyte = 1024 * 1024;
/** For a table that one scan has to itself. */
const ownBytes = 64 * megabyte;
/** For one that was dropped while in use. */
const droppedBytes = megabyte;

/** What is kept about all rows at one position. */
export interface Whole {
  readonly mark: number;
  readonly purges: number;
  readonly arrays: readonly Int32Array[];
}

/** A value near the start of an order, and for each code 1 if it is no later, 2 if it is, or 0. */
export interface Pivot {
  readonly code: number;
  readonly sides: Uint8Array;
  /** The codes below it have been gone through in order. */
  reached: number;
}

const wholesMax = 8;
const longValue = 2048;
const bytesPerTable = 1500;
let tablesMade = 0;

/**
 * What is known about the distinct values of one function of codes, by the numbers that it gives
 * them. Codes never change, so it serves every position and layerset. All but the numbers may be
 * missing, and are then worked out again.
 */
export class ValueTable {
  readonly id = ++tablesMade;
  /** One for a single input, and else one for each further input. */
  readonly numberings: readonly Numbering[];
  readonly numbering: Numbering;
  /** Null where it is not known. */
  values: (Value | undefined | null)[] = [undefined, null];
  sortKeys: (SortKey | undefined)[] = [];
  /** Places in the order of the values, from 1 up and equal for those that sort alike. */
  ranks = noRows;
  rankCount = 0;
  /** For the rising and the falling order. */
  readonly pivots: (Pivot | undefined)[] = [undefined, undefined];
  /** See `signatures.ts`. */
  signatures = noRows;
  /** See `whole-columns.ts`. */
  readonly wholes = new Map<string, Whole>();
  /** The rows that have been read without one. */
  missed = 0;
  bytes = bytesPerTable;
  allowance: Allowance;
  private numberingBytes = 0;

  constructor(inputs: number, allowance: Allowance = { bytes: 0, maxBytes: ownBytes }) {
    this.numberings = Array.from({ length: Math.max(1, inputs - 1) }, () => new Numbering());
    this.numbering = this.numberings.at(-1) as Numbering;
    this.allowance = allowance;
    allowance.bytes += this.bytes;
  }

  /** Makes room for the values that have got numbers. */
  catchUp(): void {
    const { values, numbering } = this;
    const bytes = this.numberings.reduce((sum, each) => sum + each.bytes, 8 * numbering.size);
    const grown = bytes - this.numberingBytes;
    this.numberingBytes = bytes;
    this.values = lengthened(values, numbering.size, null);
    this.charge(grown);
  }

  /** A short stored value belongs to the timeline, and costs the table nothing. */
  keepValue(number: number, value: Value | undefined, isStored = false): boolean {
    const isFree = isStored && typeof value === 'string' && bytesOfValue(value) <= shortValueBytes;
    if (!isFree && !this.admits(value)) return false;
    this.values[number] = value;
    return true;
  }

  keepSortKey(number: number, key: SortKey): boolean {
    const { sortKeys, values } = this;
    const value = values[number];
    if (value === null || (key !== value && !this.admits(value))) return false;
    if (sortKeys.length <= number) {
      const added = values.length - sortKeys.length;
      this.sortKeys = lengthened(sortKeys, values.length, undefined);
      this.charge(8 * added);
    }
    this.sortKeys[number] = key;
    return true;
  }

  keepRanks(ranks: Int32Array, count: number): void {
    const grown = ranks.byteLength - this.ranks.byteLength;
    [this.ranks, this.rankCount] = [ranks, count];
    this.charge(grown);
  }

  keepPivot(descending: boolean, pivot: Pivot): void {
    const grown = pivot.sides.length - (this.pivots[Number(descending)]?.sides.length ?? 0);
    this.pivots[Number(descending)] = pivot;
    this.charge(grown);
  }

  hasRoomFor(bytes: number): boolean {
    return this.allowance.bytes + bytes <= this.allowance.maxBytes;
  }

  keepWhole(key: string, whole: Whole): void {
    const { wholes } = this;
    const bytesOf = ({ arrays }: Whole) =>
      arrays.reduce((sum, { buffer }) => sum + buffer.byteLength, 0);
    for (const [other, known] of wholes) {
      if (other !== key && wholes.size < wholesMax) continue;
      wholes.delete(other);
      this.charge(-bytesOf(known));
    }
    if (!this.hasRoomFor(bytesOf(whole))) return;
    wholes.set(key, whole);
    this.charge(bytesOf(whole));
  }

  widenSignatures(): Int32Array {
    const { signatures, numbering } = this;
    if (signatures.length >= signatureWords * numbering.size) return signatures;
    this.signatures = widened(signatures, signatureWords * Math.ceil(numbering.size * 1.25));
    this.charge(this.signatures.byteLength - signatures.byteLength);
    return this.signatures;
  }

  private admits(value: Value | undefined): boolean {
    if (typeof value !== 'string' && typeof value !== 'object') return true;
    const bytes = bytesOfValue(value);
    if (bytes > longValue || !this.hasRoomFor(bytes)) return false;
    this.charge(bytes);
    return true;
  }

  /** It may refuse the request, so it comes last in any change. */
  private charge(bytes: number): void {
    this.bytes += bytes;
    this.allowance.bytes += bytes;
    if (bytes > 0) noteAllocated(bytes);
  }
}

function lengthened<T>(items: T[], length: number, filler: T): T[] {
  if (length > items.length * 1.1)
    return items.concat(new Array<T>(length - items.length).fill(filler));
  while (items.length < length) items.push(filler);
  return items;
}

/** The tables that scans share, for one timeline between two purges. They change no answer. */
export class ValueTables {
  private readonly kept = new LruCache<string, ValueTable>(Infinity);
  private readonly allowance: Allowance;
  private ciidPrefixes = noRows;

  constructor(maxBytes = 256 * megabyte) {
    this.allowance = { bytes: 0, maxBytes };
  }

  get bytes(): number {
    return this.allowance.bytes;
  }

  /** The same key must always name the same function. */
  of(key: string, inputs: number, rowCount: number): ValueTable {
    this.shrinkTo(this.allowance.maxBytes * 0.85);
    const known = this.kept.get(key);
    // Scans of many positions would else gather all the values of the history.
    if (known && known.numberings.every(({ size }) => size <= 3 * rowCount + 1000)) return known;
    if (known) this.drop(key, known);
    const table = new ValueTable(inputs, this.allowance);
    this.kept.set(key, table);
    return table;
  }

  /** By row, for `ciid-order.ts` to fill. */
  prefixes(rowCount: number): Int32Array {
    if (this.ciidPrefixes.length < rowCount)
      this.ciidPrefixes = widened(this.ciidPrefixes, Math.ceil(rowCount * 1.25));
    return this.ciidPrefixes;
  }

  shrinkTo(bytes: number): void {
    if (this.bytes <= bytes) return;
    for (const [key, table] of this.kept.entries()) {
      this.drop(key, table);
      if (this.bytes <= bytes) return;
    }
  }

  private drop(key: string, table: ValueTable): void {
    this.kept.delete(key);
    this.allowance.bytes -= table.bytes;
    table.allowance = { bytes: table.bytes, maxBytes: droppedBytes };
  }
}
