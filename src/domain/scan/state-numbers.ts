import { requireMemory } from '../memory.js';
import type { ColumnChanges } from '../snapshot/past.js';
import type { Work } from '../work.js';
import { countKeys, inStrides } from './rows.js';

export interface StateNumbers {
  readonly rows: Int32Array;
  readonly moments: Int32Array;
  readonly firsts: Int32Array;
}

/**
 * Numbers states by row and moment. Changes that share both lead to one. It replaces the row of each
 * change by its state.
 */
export function* numberStates(
  all: readonly ColumnChanges[],
  momentCount: number,
  rowCount: number,
): Work<StateNumbers> {
  const starts = new Int32Array(rowCount + 1);
  for (const { rows } of all) {
    countKeys(rows, starts);
    yield;
  }
  const changedRows = addUp(starts);
  requireMemory(0, undefined, 12 * ((starts[rowCount] as number) + changedRows));
  const byRow = new Int32Array(starts[rowCount] as number);
  for (const { rows, moments } of all)
    yield* inStrides(rows.length, (start, end) => place(rows, moments, starts, byRow, start, end));
  const numberer = new Numberer(starts, byRow, changedRows, momentCount);
  yield* inStrides(rowCount, (start, end) => numberer.number(start, end));
  for (const { rows } of all)
    yield* inStrides(rows.length, (start, end) => lookUp(rows, byRow, start, end));
  const { rows, moments, firsts, count } = numberer;
  return { rows: rows.subarray(0, count), moments: moments.subarray(0, count + 1), firsts };
}

/** Gives how many counts are not 0. */
function addUp(counts: Int32Array): number {
  let used = 0;
  for (let row = 0, sum = 0; row < counts.length; row++) {
    used += Number(counts[row] !== 0);
    counts[row] = sum += counts[row] as number;
  }
  return used;
}

/** Puts each moment among those of its row, and keeps its place there in `rows`. */
function place(
  rows: Int32Array,
  moments: Int32Array,
  ends: Int32Array,
  byRow: Int32Array,
  start: number,
  end: number,
) {
  for (let at = start; at < end; at++)
    byRow[(rows[at] = --(ends[rows[at] as number] as number))] = moments[at] as number;
}

function lookUp(places: Int32Array, items: Int32Array, start: number, end: number): void {
  for (let at = start; at < end; at++) places[at] = items[places[at] as number] as number;
}

/** Replaces each moment in `byRow` by its state. A set of bits puts a row's moments in order. */
class Numberer {
  readonly rows: Int32Array;
  readonly moments: Int32Array;
  readonly firsts: Int32Array;
  count = 0;
  private firstCount = 0;
  private readonly bits: Int32Array;
  private readonly stateAt: Int32Array;

  constructor(
    private readonly starts: Int32Array,
    private readonly byRow: Int32Array,
    changedRows: number,
    momentCount: number,
  ) {
    this.rows = new Int32Array(byRow.length + changedRows);
    this.moments = new Int32Array(byRow.length + changedRows + 1);
    this.firsts = new Int32Array(changedRows);
    this.bits = new Int32Array((momentCount >> 5) + 1);
    this.stateAt = new Int32Array(momentCount);
  }

  number(firstRow: number, endRow: number): void {
    const { starts, byRow, rows, moments, firsts, bits, stateAt } = this;
    let { count, firstCount } = this;
    for (let row = firstRow; row < endRow; row++) {
      const start = starts[row] as number;
      const end = starts[row + 1] as number;
      if (start === end) continue;
      let low = bits.length;
      let high = 0;
      for (let at = start; at < end; at++) {
        const moment = byRow[at] as number;
        (bits[moment >> 5] as number) |= 1 << moment;
        low = Math.min(low, moment >> 5);
        high = Math.max(high, moment >> 5);
      }
      firsts[firstCount++] = count;
      rows[count++] = row;
      for (let word = low; word <= high; word++) {
        for (let left = bits[word] as number; left !== 0; left &= (left - 1) | 0) {
          const moment = (word << 5) | (31 - Math.clz32(left & (~left + 1)));
          rows[count] = row;
          moments[count] = moment;
          stateAt[moment] = count++;
        }
        bits[word] = 0;
      }
      for (let at = start; at < end; at++) byRow[at] = stateAt[byRow[at] as number] as number;
    }
    this.count = count;
    this.firstCount = firstCount;
  }
}
