import type { SortKey } from '../filters/filter.js';
import type { Lens } from '../layers/lens.js';
import type { Row } from '../snapshot/snapshot.js';
import { least, sorted } from '../sorting.js';
import { type Work, forEach } from '../work.js';
import { comparerOf, fewRows } from './comparer.js';

export interface Window {
  /** Start behind this row, which need not match. */
  readonly after?: Row;
  readonly offset?: number;
  readonly limit: number;
}

export interface Selection {
  readonly rows: readonly Row[];
  readonly total: number;
  /** How many matches come before `rows`. */
  readonly skipped: number;
}

/** Sorts and pages rows. */
export function* arrange(
  lens: Lens,
  matches: readonly Row[],
  sort: readonly SortKey[],
  { after, offset = 0, limit }: Window,
): Work<Selection> {
  const total = matches.length;
  if (total <= 1 && after === undefined && offset === 0 && limit > 0)
    return { rows: matches, total, skipped: 0 };
  if (
    sort.length === 0 &&
    after === undefined &&
    total > fewRows &&
    (offset + limit) * 4 >= total
  ) {
    return {
      rows: (yield* byCiid(lens, matches)).slice(offset, offset + limit),
      total,
      skipped: offset,
    };
  }
  const rows = after === undefined ? matches : [...matches, after];
  const compare = yield* comparerOf(lens, rows, sort);
  let candidates = matches.map((_row, index) => index);
  if (after !== undefined) {
    candidates = [];
    yield* forEach(matches, (_row, index) => compare(index, total) > 0 && candidates.push(index));
  }
  const chosen = (yield* least(candidates, offset + limit, compare)).slice(offset);
  return {
    rows: chosen.map((index) => rows[index] as Row),
    total,
    skipped: total - candidates.length + offset,
  };
}

const digitOf = (code: number) => (code & 15) + (code >> 6) * 9;
const stride = 8192;

/** CIIDs are mostly random, so their first digits spread them over buckets of very few. */
function* byCiid(lens: Lens, rows: readonly Row[]): Work<Row[]> {
  const bits = Math.min(20, Math.ceil(Math.log2(rows.length)));
  const buckets = new Int32Array(rows.length);
  const ends = new Int32Array((1 << bits) + 1);
  for (let start = 0; start < rows.length; start += stride) {
    for (let index = start; index < start + stride && index < rows.length; index++) {
      const ciid = lens.snapshot.ciidOf(rows[index] as Row);
      let prefix = 0;
      for (let at = 0; at < 5; at++) prefix = prefix * 16 + digitOf(ciid.charCodeAt(at));
      const bucket = (buckets[index] = prefix >> (20 - bits));
      (ends[bucket + 1] as number)++;
    }
    yield;
  }
  for (let bucket = 1; bucket < ends.length; bucket++)
    (ends[bucket] as number) += ends[bucket - 1] as number;
  const ordered = rows.slice();
  for (let index = 0; index < rows.length; index++)
    ordered[(ends[buckets[index] as number] as number)++] = rows[index] as Row;
  for (let bucket = 0, start = 0; start < rows.length; start = ends[bucket++] as number) {
    const end = ends[bucket] as number;
    if (end - start <= 16) insertionSort(ordered, start, end, lens.byCiid);
    else
      (yield* sorted(ordered.slice(start, end), lens.byCiid)).forEach(
        (row, index) => (ordered[start + index] = row),
      );
    if (bucket % stride === 0) yield;
  }
  return ordered;
}

function insertionSort(
  rows: Row[],
  start: number,
  end: number,
  compare: (a: Row, b: Row) => number,
): void {
  for (let next = start + 1; next < end; next++) {
    const row = rows[next] as Row;
    let at = next;
    for (; at > start && compare(rows[at - 1] as Row, row) > 0; at--)
      rows[at] = rows[at - 1] as Row;
    rows[at] = row;
  }
}
