import { type Work, mayPause } from './work.js';

type Compare<T> = (a: T, b: T) => number;

const runLength = 2048;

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
  for (let index = 0; index < items.length; index++) {
    const item = items[index] as T;
    if (worst === undefined || compare(item, worst) < 0) best.push(item);
    if (best.length === count * 2) {
      best = (yield* sorted(best, compare)).slice(0, count);
      worst = best.at(-1);
    }
    if (mayPause(index)) yield;
  }
  return (yield* sorted(best, compare)).slice(0, count);
}
