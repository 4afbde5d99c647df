import { ensure } from '../maps.js';

/** CIIDs without repeats. The same query gives the same list, so work on a long one is done once. */
export type Run = readonly string[];

/** What an id method found, in order. A union only strings runs together, so a CI may repeat. */
export type Matches = readonly Run[];

export const firstOf = (matches: Matches): string | undefined =>
  matches.find((run) => run.length > 0)?.[0];

export const areSeveral = (matches: Matches, first: string): boolean =>
  matches.some((run) => run.length > 1 || (run.length === 1 && run[0] !== first));

const ranks = new WeakMap<Run, ReadonlyMap<string, number>>();

function rankIn(matches: Matches, ciid: string): number {
  let passed = 0;
  for (const run of matches) {
    const rank =
      run.length < 8
        ? run.indexOf(ciid)
        : (ensure(ranks, run, () => new Map(run.map((each, at) => [each, at]))).get(ciid) ?? -1);
    if (rank >= 0) return passed + rank;
    passed += run.length;
  }
  return -1;
}

const sizeOf = (matches: Matches) => matches.reduce((sum, run) => sum + run.length, 0);

/** What all have in common, in the order of the first. It walks only the smallest. */
export function intersection(all: readonly Matches[]): Run {
  const [first] = all;
  if (!first) return [];
  const smallest = all.reduce((least, each) => (sizeOf(each) < sizeOf(least) ? each : least));
  return [...new Set(smallest.flat())]
    .filter((ciid) => all.every((each) => each === smallest || rankIn(each, ciid) >= 0))
    .sort((a, b) => rankIn(first, a) - rankIn(first, b));
}

/** Finds matches that nobody has taken. What is taken stays so, and is passed over only once. */
export class FreeMatches {
  private readonly passed = new WeakMap<Run, number>();

  constructor(private readonly taken: { has(ciid: string): boolean }) {}

  firstOf(matches: Matches): string | undefined {
    for (const run of matches) {
      let at = this.passed.get(run) ?? 0;
      while (at < run.length && this.taken.has(run[at] as string)) at++;
      this.passed.set(run, at);
      if (at < run.length) return run[at];
    }
    return undefined;
  }
}
