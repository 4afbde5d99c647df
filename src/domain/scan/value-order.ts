import type { SortKey } from '../filters/filter.js';
import { least, sorted } from '../sorting.js';
import { type SortKey as Key, compareSortKeys, sortKeyOf } from '../values/compare.js';
import type { Work } from '../work.js';
import { keepEach, oneByOne, renumber, rowsBelow, toArray } from './rows.js';
import type { Values } from './sources.js';
import type { Pivot } from './value-tables.js';

/** Ranking fewer values is quick enough to do again. */
const ranksWorthKeeping = 2000;
/** A pivot has about one in so many values before it. */
const pivotShare = 24;
const sampled = 16 * pivotShare;
const [EARLY, BEYOND] = [1, 2];

/** By the numbers that `renumber` has left in place of the codes: 1 for the values on that side of another. */
export interface Sides {
  readonly before: Uint8Array;
  readonly alike: Uint8Array;
}

/** The order of the codes of one sort key. Unset values come last in either direction. */
export class ValueOrder {
  private readonly sign: number;
  private readonly ranks: Int32Array;
  /** Those that the table has no room for. */
  private readonly ownKeys = new Map<number, Key>();

  constructor(
    private readonly values: Values,
    private readonly key: SortKey,
  ) {
    this.sign = key.descending ? -1 : 1;
    this.ranks = values.table.ranks;
  }

  /** It renumbers the codes. */
  *around(codes: Int32Array, bound: number): Work<Sides> {
    const { distinct } = renumber(codes, this.values.size);
    const sides = noSides(distinct.length);
    yield* oneByOne(distinct.length, (number) => {
      const order = this.compare(distinct[number] as number, bound);
      if (order <= 0) (order < 0 ? sides.before : sides.alike)[number] = 1;
    });
    return sides;
  }

  /** The same around the value of the row that would be at place `count`, for about one comparison a value. */
  *first(codes: Int32Array, count: number): Work<Sides> {
    const { distinct, counts } = renumber(codes, this.values.size);
    const compare = this.among(distinct);
    const { length } = distinct;
    let best: number[] = [];
    let bound = -1;
    for (let start = 0; start < length;) {
      const end = Math.min(length, start + Math.max(start, count * 2));
      // Taken from both ends in turn, values that are stored in order do not each beat the last.
      yield* oneByOne(end - start, (step) => {
        const index = start + step;
        const number = index & 1 ? length - 1 - (index >> 1) : index >> 1;
        if (bound < 0) this.keyOf(distinct[number] as number);
        if (bound < 0 || compare(number, bound) <= 0) best.push(number);
      });
      start = end;
      best = yield* sorted(best, compare);
      let kept = 0;
      for (let rows = 0; rows < count; kept++) rows += counts[best[kept] as number] as number;
      bound = best[kept - 1] as number;
      while (kept < best.length && compare(best[kept] as number, bound) === 0) kept++;
      best.length = kept;
    }
    const sides = noSides(length);
    for (const number of best)
      (compare(number, bound) < 0 ? sides.before : sides.alike)[number] = 1;
    return sides;
  }

  /** Replaces each code by its rank, from 1 up and equal for those that sort alike. Gives the highest. */
  *rank(codes: Int32Array): Work<number> {
    const { size, table } = this.values;
    const { distinct } = renumber(codes, size);
    const compare = this.among(distinct);
    yield* oneByOne(distinct.length, (number) => this.keyOf(distinct[number] as number));
    const ordered = yield* sorted(toArray(rowsBelow(distinct.length)), compare);
    const ranks = new Int32Array(distinct.length);
    let highest = 0;
    yield* oneByOne(ordered.length, (index) => {
      const number = ordered[index] as number;
      if (index === 0 || compare(ordered[index - 1] as number, number) !== 0) highest++;
      ranks[number] = highest;
    });
    if (distinct.length >= Math.max(ranksWorthKeeping, table.rankCount * 0.9)) {
      const rising = new Int32Array(size);
      distinct.forEach((code, number) => {
        const rank = ranks[number] as number;
        if (this.keyOf(code) !== undefined)
          rising[code] = this.sign > 0 ? rank : highest + 1 - rank;
      });
      table.keepRanks(rising, distinct.length);
    }
    for (let place = 0; place < codes.length; place++)
      codes[place] = ranks[codes[place] as number] as number;
    return highest;
  }

  /**
   * The places of the codes that are no later than a value near the start of the order, if they are
   * at least `count`. The table keeps the side that each code is on, so the rest cost no comparison.
   */
  *early(codes: Int32Array, count: number): Work<Int32Array | undefined> {
    const { values } = this;
    if (codes.length < count * pivotShare) return undefined;
    const pivot = yield* this.pivot(codes);
    const { code: bound, sides } = pivot;
    const sideOf = (code: number) =>
      (sides[code] ||= this.compare(code, bound) <= 0 ? EARLY : BEYOND);
    // Stored values lie in the order of their codes. A few here and there cost as many cache misses as all.
    const [first, rest] = [pivot.reached, values.size - pivot.reached];
    if (values.cost === 1 && codes.length * 32 >= rest && this.ownKeys.size === 0) {
      yield* oneByOne(rest, (index) => this.ownKeys.size === 0 && sideOf(first + index));
      pivot.reached = first + rest;
    }
    const open = placesNotBeyond(codes, sides);
    const early = yield* keepEach(open, (place) => sideOf(codes[place] as number) === EARLY);
    return early.length >= count ? early : undefined;
  }

  /** With room for every code. */
  private *pivot(codes: Int32Array): Work<Pivot> {
    const { values, key } = this;
    const known = values.table.pivots[Number(key.descending)];
    if (known && known.sides.length >= values.size) return known;
    const code = known?.code ?? (yield* this.sampledPivot(codes));
    const sides = new Uint8Array(Math.ceil(values.size * 1.25));
    sides.set(known?.sides ?? []);
    const pivot = { code, sides, reached: known?.reached ?? 0 };
    values.table.keepPivot(key.descending, pivot);
    return pivot;
  }

  private *sampledPivot(codes: Int32Array): Work<number> {
    const at = (index: number) => codes[Math.floor((index * codes.length) / sampled)] as number;
    const sample = Array.from({ length: sampled }, (_, index) => at(index));
    yield* oneByOne(sampled, (index) => this.keyOf(sample[index] as number));
    const first = yield* least(sample, sampled / pivotShare + 1, (a, b) => this.compare(a, b));
    return first.at(-1) as number;
  }

  private among(distinct: Int32Array): (a: number, b: number) => number {
    return (a, b) => this.compare(distinct[a] as number, distinct[b] as number);
  }

  private compare(a: number, b: number): number {
    const { ranks } = this;
    if (a < ranks.length && b < ranks.length && ranks[a] !== 0 && ranks[b] !== 0)
      return this.sign * ((ranks[a] as number) - (ranks[b] as number));
    const left = this.keyOf(a);
    const right = this.keyOf(b);
    if (left === undefined || right === undefined)
      return Number(left === undefined) - Number(right === undefined);
    return this.sign * compareSortKeys(left, right);
  }

  private keyOf(code: number): Key | undefined {
    const { sortKeys } = this.values.table;
    return (code < sortKeys.length ? sortKeys[code] : undefined) ?? this.makeKey(code);
  }

  private makeKey(code: number): Key | undefined {
    const { values, ownKeys } = this;
    const own = ownKeys.size > 0 ? ownKeys.get(code) : undefined;
    if (own !== undefined) return own;
    const value = values.entry(code);
    if (value === undefined) return undefined;
    const key = sortKeyOf(value, this.key.field.format);
    if (values.table.keepSortKey(code, key)) return key;
    ownKeys.set(code, key);
    return key;
  }
}

const noSides = (count: number): Sides => ({
  before: new Uint8Array(count),
  alike: new Uint8Array(count),
});

function placesNotBeyond(codes: Int32Array, sides: Uint8Array): Int32Array {
  const places: number[] = [];
  for (let place = 0; place < codes.length; place++)
    if (sides[codes[place] as number] !== BEYOND) places.push(place);
  return new Int32Array(places);
}
