import { isPauseDue } from './effort.js';

/**
 * A pure computation that may be long. It yields wherever it could pause, and its caller decides
 * whether to: the server does, so that an ingest or a scan does not stall other requests.
 */
export type Work<T> = Generator<undefined, T, undefined>;

export function finish<T>(work: Work<T>): T {
  for (;;) {
    const step = work.next();
    if (step.done) return step.value;
  }
}

/** True at every 64th index, which costs nothing, and sooner where user-written code is slow. */
export const mayPause = (index: number): boolean => (index & 63) === 63 || isPauseDue();

export function* forEach<T>(
  items: Iterable<T>,
  visit: (item: T, index: number) => void,
): Work<void> {
  let index = 0;
  for (const item of items) {
    visit(item, index);
    if (mayPause(index++)) yield;
  }
}

/** A step that is always short, in a place that takes `Work`. */
// eslint-disable-next-line require-yield
export function* atOnce<T>(step: () => T): Work<T> {
  return step();
}
