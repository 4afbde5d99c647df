// CIIDs are mostly random, so their first digits spread them over buckets of very few.
import type { Row } from '../snapshot/snapshot.js';
import { least, sorted } from '../sorting.js';
import type { Work } from '../work.js';
import type { Columns } from './columns.js';
import { countKeys, groupPlaces, inStrides, keepMarked, pick, toArray } from './rows.js';

const prefixBits = 28;
const digitOf = (code: number) => (code & 15) + (code >> 6) * 9;

/** The bucket of each row, of about as many as there are rows. `prefixes` has 1 more than the first seven digits. */
function* bucketsOf({ lens: { snapshot }, tables }: Columns, rows: Int32Array) {
  const bits = Math.min(20, 32 - Math.clz32(rows.length));
  const { rowCount, uncommitted } = snapshot;
  // Rows of uncommitted events may yet go to other CIs.
  const known = uncommitted ? new Int32Array(rowCount) : tables.prefixes(rowCount);
  const buckets = new Int32Array(rows.length);
  yield* inStrides(rows.length, (start, end) => {
    for (let place = start; place < end; place++) {
      const row = rows[place] as Row;
      const prefix = (known[row] as number) || (known[row] = prefixOf(snapshot.ciidOf(row)) + 1);
      buckets[place] = (prefix - 1) >> (prefixBits - bits);
    }
  });
  return { buckets, size: 1 << bits, prefixes: known };
}

function prefixOf(ciid: string): number {
  let prefix = 0;
  for (let at = 0; at < prefixBits / 4; at++) prefix = (prefix << 4) | digitOf(ciid.charCodeAt(at));
  return prefix;
}

/** At least the first `count`, in no order. */
export function* firstByCiid(columns: Columns, rows: Int32Array, count: number): Work<Int32Array> {
  const { buckets, size } = yield* bucketsOf(columns, rows);
  const counts = new Int32Array(size);
  countKeys(buckets, counts);
  let end = 0;
  for (let reached = 0; reached < count; end++) reached += counts[end] as number;
  const chosen = keepMarked(rows, buckets, new Uint8Array(size).fill(1, 0, end));
  if (chosen.length <= count * 4) return chosen;
  return Int32Array.from(yield* least(toArray(chosen), count, columns.lens.byCiid));
}

export function* byCiid(columns: Columns, rows: Int32Array): Work<Int32Array> {
  const { buckets, size, prefixes } = yield* bucketsOf(columns, rows);
  const { places, starts } = groupPlaces(buckets, size);
  const ordered = pick(rows, places);
  const compare = (a: Row, b: Row) =>
    (prefixes[a] as number) - (prefixes[b] as number) || columns.lens.byCiid(a, b);
  const crowded: Int32Array[] = [];
  yield* inStrides(size, (from, to) => {
    for (let bucket = from; bucket < to; bucket++) {
      const start = starts[bucket] as number;
      const end = starts[bucket + 1] as number;
      if (end - start > 16) crowded.push(ordered.subarray(start, end));
      else if (end - start > 1) insertionSort(ordered, start, end, compare);
    }
  });
  for (const some of crowded) some.set(yield* sorted(toArray(some), compare));
  return ordered;
}

function insertionSort(
  rows: Int32Array,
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
