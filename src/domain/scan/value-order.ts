import type { SortKey } from '../filters/filter.js';
import { least, sorted } from '../sorting.js';
import { type SortKey as Key, compareSortKeys, sortKeyOf } from '../values/compare.js';
import type { Work } from '../work.js';
import { countKeys, distinctKeys, keepEach, oneByOne, toArray } from './rows.js';
import type { Values } from './sources.js';

/** Ranking fewer values is quick enough to do again. */
const ranksWorthKeeping = 2000;

/** A pivot has about one in so many values before it. */
const pivotShare = 32;
const sampled = 16 * pivotShare;
const BEYOND = 2;

function placesNotBeyond(codes: Int32Array, sides: Uint8Array): Int32Array {
  const places: number[] = [];
  for (let place = 0; place < codes.length; place++)
    if (sides[codes[place] as number] !== BEYOND) places.push(place);
  return new Int32Array(places);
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

  readonly compare = (a: number, b: number): number => {
    const { ranks } = this;
    if (a < ranks.length && b < ranks.length && ranks[a] !== 0 && ranks[b] !== 0)
      return this.sign * ((ranks[a] as number) - (ranks[b] as number));
    const left = this.keyOf(a);
    const right = this.keyOf(b);
    if (left === undefined || right === undefined)
      return Number(left === undefined) - Number(right === undefined);
    return this.sign * compareSortKeys(left, right);
  };

  /** By code: 1 for those before the given one, and for those that sort alike. */
  *around(codes: Int32Array, code: number): Work<{ before: Uint8Array; alike: Uint8Array }> {
    const { values, compare } = this;
    const distinct = distinctKeys(codes, values.size);
    const [before, alike] = [new Uint8Array(values.size), new Uint8Array(values.size)];
    yield* oneByOne(distinct.length, (index) => {
      const each = distinct[index] as number;
      const order = compare(each, code);
      if (order <= 0) (order < 0 ? before : alike)[each] = 1;
    });
    return { before, alike };
  }

  /**
   * The places of the codes that are no later than a value near the start of the order, if they are
   * at least `count`. The table keeps the side that each code is on, so the rest cost no comparison.
   */
  *early(codes: Int32Array, count: number): Work<Int32Array | undefined> {
    const { values, key, compare } = this;
    if (codes.length < count * pivotShare) return undefined;
    let pivot = values.table.pivots[Number(key.descending)];
    if (!pivot || pivot.sides.length < values.size) {
      const sides = new Uint8Array(Math.ceil(values.size * 1.25));
      sides.set(pivot?.sides ?? []);
      pivot = { code: pivot?.code ?? (yield* this.pivotAmong(codes)), sides };
      values.table.keepPivot(key.descending, pivot);
    }
    const { code: bound, sides } = pivot;
    const open = placesNotBeyond(codes, sides);
    const early = yield* keepEach(open, (place) => {
      const code = codes[place] as number;
      return (sides[code] ||= compare(code, bound) <= 0 ? 1 : BEYOND) === 1;
    });
    return early.length >= count ? early : undefined;
  }

  private *pivotAmong(codes: Int32Array): Work<number> {
    const at = (index: number) => codes[Math.floor((index * codes.length) / sampled)] as number;
    const sample = Array.from({ length: sampled }, (_, index) => at(index));
    yield* oneByOne(sampled, (index) => this.keyOf(sample[index] as number));
    return (yield* least(sample, sampled / pivotShare + 1, this.compare)).at(-1) as number;
  }

  /** The same around the value of the row that would be at place `count`, for about one comparison a value. */
  *first(codes: Int32Array, count: number): Work<{ before: Uint8Array; alike: Uint8Array }> {
    const { values, compare } = this;
    const distinct = distinctKeys(codes, values.size);
    const counts = new Int32Array(values.size);
    countKeys(codes, counts);
    let best: number[] = [];
    let bound = -1;
    for (let start = 0; start < distinct.length;) {
      const end = Math.min(distinct.length, start + Math.max(start, count * 2));
      // Taken from both ends in turn, values that are stored in order do not each beat the last.
      yield* oneByOne(end - start, (step) => {
        const index = start + step;
        const code = distinct[
          index & 1 ? distinct.length - 1 - (index >> 1) : index >> 1
        ] as number;
        if (bound < 0 || compare(code, bound) <= 0) best.push(code);
      });
      start = end;
      best = yield* sorted(best, compare);
      let kept = 0;
      for (let rows = 0; rows < count; kept++) rows += counts[best[kept] as number] as number;
      bound = best[kept - 1] as number;
      while (kept < best.length && compare(best[kept] as number, bound) === 0) kept++;
      best.length = kept;
    }
    const [before, alike] = [new Uint8Array(values.size), new Uint8Array(values.size)];
    for (const code of best) (compare(code, bound) < 0 ? before : alike)[code] = 1;
    return { before, alike };
  }

  /** By code, from 1 up to the number of distinct ones, and equal for those that sort alike. */
  *rank(codes: Int32Array): Work<{ ranks: Int32Array; highest: number }> {
    const { values, compare } = this;
    const distinct = distinctKeys(codes, values.size);
    yield* oneByOne(distinct.length, (index) => this.keyOf(distinct[index] as number));
    const ordered = yield* sorted(toArray(distinct), compare);
    const ranks = new Int32Array(values.size);
    let reached = 0;
    yield* oneByOne(ordered.length, (index) => {
      const code = ordered[index] as number;
      if (index === 0 || compare(ordered[index - 1] as number, code) !== 0) reached++;
      ranks[code] = reached;
    });
    if (ordered.length >= Math.max(ranksWorthKeeping, values.table.rankCount * 0.9))
      this.keep(ordered, ranks, reached);
    return { ranks, highest: reached };
  }

  private keep(ordered: readonly number[], ranks: Int32Array, highest: number): void {
    const rising = new Int32Array(ranks.length);
    for (const code of ordered) {
      const rank = ranks[code] as number;
      if (this.keyOf(code) !== undefined) rising[code] = this.sign > 0 ? rank : highest + 1 - rank;
    }
    this.values.table.keepRanks(rising, ordered.length);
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
    if (!values.table.keepSortKey(code, key)) ownKeys.set(code, key);
    return key;
  }
}
