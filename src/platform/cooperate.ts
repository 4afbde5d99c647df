import { setImmediate } from 'node:timers/promises';
import type { Effort } from '../domain/effort.js';
import { requireMemory, withinMemory } from '../domain/memory.js';
import type { Work } from '../domain/work.js';

/** How long any work may hold the thread before it lets other requests in. */
export const sliceMs = 10;

/** What ends work early: that nobody wants it any more, or that it has cost too much. */
export interface Interruption extends Pick<AbortSignal, 'throwIfAborted'> {
  readonly effort?: Effort;
}

/**
 * Runs work to its end, letting other requests in whenever it has had the thread for a slice. Work
 * that may be interrupted is also refused when memory runs out.
 */
export async function cooperate<T>(work: Work<T>, signal?: Interruption): Promise<T> {
  const slice = () => {
    const deadline = performance.now() + sliceMs;
    for (;;) {
      const step = work.next();
      if (step.done || performance.now() >= deadline) return step;
    }
  };
  const limited = () => (signal?.effort ? signal.effort.during(slice) : slice());
  for (;;) {
    const step = signal ? withinMemory(limited) : slice();
    if (step.done) return step.value;
    await setImmediate();
    signal?.throwIfAborted();
    if (signal) requireMemory(0);
  }
}
