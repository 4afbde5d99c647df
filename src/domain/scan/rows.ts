// Sets of rows, as arrays in rising order. No function here changes the arrays that it is given.
import { isPauseDue } from '../effort.js';
import type { Work } from '../work.js';

export type Rows = Int32Array;

export const noRows: Rows = new Int32Array(0);

let counted = noRows;

/** Every row below a count. All callers share the array. */
export function rowsBelow(count: number): Rows {
  if (counted.length < count) counted = countUp(new Int32Array(Math.ceil(count * 1.25)));
  return counted.subarray(0, count);
}

export const isAll = (rows: Int32Array, count: number): boolean =>
  rows.length === count && rows.buffer === counted.buffer;

function countUp(rows: Int32Array): Int32Array {
  for (let row = 0; row < rows.length; row++) rows[row] = row;
  return rows;
}

let scratch = noRows;

/** For results that are mostly far smaller than they could be. Fresh memory costs as much as a pass over it. */
function scratchFor(count: number): Int32Array {
  if (scratch.length <= count) scratch = new Int32Array(Math.ceil(count * 1.25) + 1);
  return scratch;
}

/** What a loop over integers does between two pauses. */
const stride = 32_768;

/** For work that takes nanoseconds an index. `step` keeps its loop in a small function of its own, which the JIT compiles sooner. */
export function* inStrides(count: number, step: (start: number, end: number) => void): Work<void> {
  for (let start = 0; start < count; start += stride) {
    step(start, Math.min(count, start + stride));
    yield;
  }
}

/** For work that may read the file or run a generator. */
export function* oneByOne(count: number, visit: (index: number) => void): Work<void> {
  for (let index = 0; index < count;) {
    index = visitSome(index, Math.min(count, index + 128), visit);
    yield;
  }
}

function visitSome(start: number, end: number, visit: (index: number) => void): number {
  let index = start;
  do visit(index++);
  while (index < end && !isPauseDue());
  return index;
}

export function* keepEach(rows: Rows, passes: (row: number) => boolean): Work<Rows> {
  const kept = new Int32Array(rows.length);
  let count = 0;
  yield* oneByOne(rows.length, (place) => {
    if (passes(rows[place] as number)) kept[count++] = rows[place] as number;
  });
  return kept.subarray(0, count);
}

/** The rows whose key has the mark 1, where all others have 0. `keys` is by place, as `rows` is. */
export function keepMarked(rows: Rows, keys: Int32Array, marks: Uint8Array): Rows {
  const kept = scratchFor(rows.length);
  return kept.slice(0, copyMarked(rows, keys, marks, kept));
}

function copyMarked(rows: Rows, keys: Int32Array, marks: Uint8Array, kept: Int32Array): number {
  let count = 0;
  // The processor could not predict a branch on the mark.
  for (let place = 0; place < rows.length; place++) {
    kept[count] = rows[place] as number;
    count += marks[keys[place] as number] as number;
  }
  return count;
}

/** The same where `keys` is by row. */
export function keepByRow(rows: Rows, keys: Int32Array, marks: Uint8Array): Rows {
  const kept = scratchFor(rows.length);
  return kept.slice(0, copyByRow(rows, keys, marks, kept));
}

function copyByRow(rows: Rows, keys: Int32Array, marks: Uint8Array, kept: Int32Array): number {
  let count = 0;
  for (let place = 0; place < rows.length; place++) {
    const row = rows[place] as number;
    kept[count] = row;
    count += marks[keys[row] as number] as number;
  }
  return count;
}

/** 1 at each of the keys, which are below `size`. */
export function marksOf(keys: Int32Array, size: number): Uint8Array {
  const marks = new Uint8Array(size);
  for (let place = 0; place < keys.length; place++) marks[keys[place] as number] = 1;
  return marks;
}

/** Makes a set of rows that come in any order, with repeats. */
export function distinctRows(rows: Int32Array, rowCount: number): Rows {
  if (isRising(rows)) return rows;
  if (rows.length * 64 < rowCount) return withoutRepeats(rows.slice().sort());
  const all = rowsBelow(rowCount);
  return keepMarked(all, all, marksOf(rows, rowCount));
}

function isRising(rows: Int32Array): boolean {
  for (let place = 1; place < rows.length; place++)
    if ((rows[place] as number) <= (rows[place - 1] as number)) return false;
  return true;
}

function withoutRepeats(sorted: Int32Array): Rows {
  let count = 0;
  for (let place = 0; place < sorted.length; place++)
    if (place === 0 || sorted[place] !== sorted[place - 1])
      sorted[count++] = sorted[place] as number;
  return sorted.subarray(0, count);
}

export function union(a: Rows, b: Rows): Rows {
  if (a.length === 0 || b.length === 0) return a.length === 0 ? b : a;
  const all = new Int32Array(a.length + b.length);
  let count = 0;
  let j = 0;
  for (let i = 0; i < a.length; i++) {
    const row = a[i] as number;
    while (j < b.length && (b[j] as number) < row) all[count++] = b[j++] as number;
    if (j === b.length || b[j] !== row) all[count++] = row;
  }
  all.set(b.subarray(j), count);
  return all.subarray(0, count + b.length - j);
}

/** `some` must be among `rows`. */
export function without(rows: Rows, some: Rows): Rows {
  if (some.length === 0) return rows;
  const rest = new Int32Array(rows.length - some.length);
  let count = 0;
  let next = 0;
  for (let place = 0; place < rows.length; place++) {
    if (next < some.length && rows[place] === some[next]) next++;
    else rest[count++] = rows[place] as number;
  }
  return rest;
}

/** Takes time in proportion to `few`. */
export function intersection(few: Rows, rows: Rows): Rows {
  const common = new Int32Array(few.length);
  let count = 0;
  let low = 0;
  for (let place = 0; place < few.length; place++) {
    const row = few[place] as number;
    for (let high = Math.min(rows.length, row + 1); low < high;) {
      const middle = (low + high) >> 1;
      if ((rows[middle] as number) < row) low = middle + 1;
      else high = middle;
    }
    if (low < rows.length && rows[low] === row) common[count++] = row;
  }
  return common.subarray(0, count);
}

/** The items at the given places. */
export function pick(items: Int32Array, places: Int32Array): Int32Array {
  const picked = new Int32Array(places.length);
  for (let at = 0; at < places.length; at++) picked[at] = items[places[at] as number] as number;
  return picked;
}

/** The inverse of `pick`: an array of `size` that has each item at its place. */
export function spread(items: Int32Array, places: Int32Array, size: number): Int32Array {
  const spreadOut = new Int32Array(size);
  for (let at = 0; at < places.length; at++) spreadOut[places[at] as number] = items[at] as number;
  return spreadOut;
}

/** The distinct keys, which are below `size`, in the order of their first places. */
export function distinctKeys(keys: Int32Array, size: number): Int32Array {
  const distinct = new Int32Array(Math.min(keys.length, size));
  return distinct.subarray(0, copyUnseen(keys, new Uint8Array(size), distinct));
}

function copyUnseen(keys: Int32Array, seen: Uint8Array, distinct: Int32Array): number {
  let count = 0;
  for (let place = 0; place < keys.length; place++) {
    const key = keys[place] as number;
    if (seen[key] !== 0) continue;
    seen[key] = 1;
    distinct[count++] = key;
  }
  return count;
}

/** By key, 1 more than its number. It is all zeros between calls. */
let numbers = noRows;

/** Replaces keys, which are below `size`, by numbers from 0 up. Gives each number's key, and how often it comes. */
export function renumber(
  keys: Int32Array,
  size: number,
): { distinct: Int32Array; counts: Int32Array } {
  if (numbers.length < size) numbers = new Int32Array(Math.ceil(size * 1.25));
  const room = Math.min(keys.length, size);
  const [found, counts] = [new Int32Array(room), new Int32Array(room)];
  const distinct = found.subarray(0, numberEach(keys, numbers, found, counts));
  for (let number = 0; number < distinct.length; number++) numbers[distinct[number] as number] = 0;
  return { distinct, counts };
}

function numberEach(keys: Int32Array, byKey: Int32Array, distinct: Int32Array, counts: Int32Array) {
  let count = 0;
  for (let place = 0; place < keys.length; place++) {
    const key = keys[place] as number;
    if (byKey[key] === 0) {
      distinct[count] = key;
      byKey[key] = ++count;
    }
    (counts[(keys[place] = (byKey[key] as number) - 1)] as number)++;
  }
  return count;
}

/** A stable sort of places by their keys, which are below `size`. `starts` tells where each key's begin, and where they end. */
export function groupPlaces(
  keys: Int32Array,
  size: number,
): { readonly places: Int32Array; readonly starts: Int32Array } {
  const starts = new Int32Array(size + 1);
  const places = new Int32Array(keys.length);
  countKeys(keys, starts);
  addUp(starts);
  placeKeys(keys, starts, places);
  return { places, starts };
}

export function countKeys(keys: Int32Array, counts: Int32Array): void {
  for (let place = 0; place < keys.length; place++) (counts[keys[place] as number] as number)++;
}

function addUp(counts: Int32Array): void {
  for (let key = 1; key < counts.length; key++)
    (counts[key] as number) += counts[key - 1] as number;
}

function placeKeys(keys: Int32Array, ends: Int32Array, places: Int32Array): void {
  for (let place = keys.length - 1; place >= 0; place--)
    places[--(ends[keys[place] as number] as number)] = place;
}

export function toArray(rows: Int32Array): number[] {
  const array: number[] = [];
  for (let place = 0; place < rows.length; place++) array.push(rows[place] as number);
  return array;
}
