import type { Work } from './work.js';

type Compare<T> = (a: T, b: T) => number;

const runLength = 2048;
const stepLength = 256;

/** A stable sort that can pause: the built-in one for short runs, which are then merged. */
export function* sorted<T>(items: readonly T[], compare: Compare<T>): Work<T[]> {
  if (items.length <= runLength) return items.toSorted(compare);
  const middle = items.length >> 1;
  const left = yield* sorted(items.slice(0, middle), compare);
  const right = yield* sorted(items.slice(middle), compare);
  const merged: T[] = [];
  let [i, j] = [0, 0];
  while (i < left.length && j < right.length) {
    merged.push((compare(left[i] as T, right[j] as T) <= 0 ? left[i++] : right[j++]) as T);
    if ((merged.length & (runLength - 1)) === 0) yield;
  }
  return merged.concat(left.slice(i), right.slice(j));
}

/** The first `count` items in order, for about one comparison an item when they are few. */
export function* least<T>(items: readonly T[], count: number, compare: Compare<T>): Work<T[]> {
  if (count === 0) return [];
  if (count * 4 >= items.length) return (yield* sorted(items, compare)).slice(0, count);
  let best: T[] = [];
  let worst: T | undefined;
  for (let start = 0; start < items.length; start += stepLength) {
    collectBelow(worst, items, start, best, compare);
    if (best.length >= count * 2) {
      best = (yield* sorted(best, compare)).slice(0, count);
      worst = best.at(-1);
    }
    yield;
  }
  return (yield* sorted(best, compare)).slice(0, count);
}

function collectBelow<T>(
  bound: T | undefined,
  items: readonly T[],
  start: number,
  into: T[],
  compare: Compare<T>,
): void {
  for (let index = start; index < start + stepLength && index < items.length; index++) {
    const item = items[index] as T;
    if (bound === undefined || compare(item, bound) < 0) into.push(item);
  }
}
