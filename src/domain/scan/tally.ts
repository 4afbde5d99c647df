import type { Work } from '../work.js';
import { countKeys, inStrides, oneByOne } from './rows.js';

/** Counts how often each code comes and goes, so that what it stands for is applied once. */
export class Tally {
  private readonly weights: Int32Array;
  private readonly met: Int32Array;
  private readonly seen: Uint8Array;
  private count = 0;

  constructor(private readonly size: number) {
    this.weights = new Int32Array(size);
    this.met = new Int32Array(size);
    this.seen = new Uint8Array(size);
  }

  *add(codes: Int32Array, weight: 1 | -1): Work<void> {
    if (codes.length < this.size)
      return yield* inStrides(codes.length, (start, end) =>
        this.addEach(codes.subarray(start, end), weight),
      );
    const counts = new Int32Array(this.size);
    yield* inStrides(codes.length, (start, end) => countKeys(codes.subarray(start, end), counts));
    this.addCounts(counts, weight);
  }

  /** Gives each code whose weights have not cancelled out, and starts afresh. */
  *settle(apply: (code: number, times: number) => void): Work<void> {
    const { weights, seen, met } = this;
    yield* oneByOne(this.count, (index) => {
      const code = met[index] as number;
      if (weights[code] !== 0) apply(code, weights[code] as number);
      weights[code] = seen[code] = 0;
    });
    this.count = 0;
  }

  private addEach(codes: Int32Array, weight: number): void {
    for (let place = 0; place < codes.length; place++) this.note(codes[place] as number, weight);
  }

  private addCounts(counts: Int32Array, weight: number): void {
    for (let code = 0; code < counts.length; code++)
      if (counts[code] !== 0) this.note(code, weight * (counts[code] as number));
  }

  private note(code: number, weight: number): void {
    (this.weights[code] as number) += weight;
    if (this.seen[code] !== 0) return;
    this.seen[code] = 1;
    this.met[this.count++] = code;
  }
}

/** Sorts codes by their moments, and gives those of one. */
export function byMoment(
  codes: Int32Array,
  moments: Int32Array,
  momentCount: number,
): (moment: number) => Int32Array {
  const starts = new Int32Array(momentCount + 1);
  countKeys(moments, starts);
  for (let moment = 1; moment <= momentCount; moment++)
    (starts[moment] as number) += starts[moment - 1] as number;
  const sorted = new Int32Array(codes.length);
  placeCodes(codes, moments, starts, sorted);
  return (moment) => sorted.subarray(starts[moment], starts[moment + 1]);
}

function placeCodes(codes: Int32Array, moments: Int32Array, ends: Int32Array, sorted: Int32Array) {
  for (let place = 0; place < codes.length; place++)
    sorted[--(ends[moments[place] as number] as number)] = codes[place] as number;
}
