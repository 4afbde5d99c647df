import type { SortKey } from '../filters/filter.js';
import type { Row } from '../snapshot/snapshot.js';
import type { Work } from '../work.js';
import { byCiid, firstByCiid } from './ciid-order.js';
import type { Columns } from './columns.js';
import { groupPlaces, keepEach, keepMarked, noRows, pick, toArray } from './rows.js';
import { ValueOrder } from './value-order.js';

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

/** Sorts no more rows than the window reaches. The CIID breaks ties. */
export function* windowOf(
  columns: Columns,
  matches: Int32Array,
  sort: readonly SortKey[],
  { after, offset = 0, limit }: Window,
): Work<Selection> {
  const total = matches.length;
  const left = after === undefined ? matches : yield* behind(columns, matches, sort, after);
  const end = offset + limit;
  const chosen = limit > 0 ? yield* first(columns, left, sort, end) : noRows;
  const ordered = chosen.length > 1 ? yield* inOrder(columns, chosen, sort) : chosen;
  const rows = toArray(ordered.subarray(offset, Math.min(end, ordered.length)));
  return { rows, total, skipped: total - left.length + offset };
}

function joined(a: Int32Array, b: Int32Array): Int32Array {
  const both = new Int32Array(a.length + b.length);
  both.set(a);
  both.set(b, a.length);
  return both;
}

/** At least the first `count`, in no order. A further key is read only for the rows that tie. */
function* first(
  columns: Columns,
  given: Int32Array,
  [key, ...rest]: readonly SortKey[],
  count: number,
): Work<Int32Array> {
  if (given.length <= count * 1.25) return given;
  if (!key) return yield* firstByCiid(columns, given, count);
  const values = columns.field(key.field);
  const order = new ValueOrder(values, key);
  let [rows, codes] = [given, yield* values.codes(given)];
  const early = yield* order.early(codes, count);
  if (early) [rows, codes] = [pick(rows, early), pick(codes, early)];
  const { before, alike } = yield* order.first(codes, count);
  const sure = keepMarked(rows, codes, before);
  const tied = keepMarked(rows, codes, alike);
  return joined(sure, yield* first(columns, tied, rest, count - sure.length));
}

function* behind(
  columns: Columns,
  rows: Int32Array,
  [key, ...rest]: readonly SortKey[],
  after: Row,
): Work<Int32Array> {
  if (!key) return yield* keepEach(rows, (row) => columns.lens.byCiid(row, after) > 0);
  const values = columns.field(key.field);
  const codes = yield* values.codes(rows);
  const [bound = 0] = yield* values.codes(Int32Array.of(after));
  const { before, alike } = yield* new ValueOrder(values, key).around(codes, bound);
  const later = before.map((mark, number) => 1 - mark - (alike[number] as number));
  const tied = keepMarked(rows, codes, alike);
  return joined(keepMarked(rows, codes, later), yield* behind(columns, tied, rest, after));
}

/** Stable sorts by ranks, from the last key to the first. */
function* inOrder(columns: Columns, rows: Int32Array, sort: readonly SortKey[]): Work<Int32Array> {
  let ordered = yield* byCiid(columns, rows);
  for (const key of sort.toReversed()) {
    const values = columns.field(key.field);
    const codes = yield* values.codes(ordered);
    const highest = yield* new ValueOrder(values, key).rank(codes);
    ordered = pick(ordered, groupPlaces(codes, highest + 1).places);
  }
  return ordered;
}
