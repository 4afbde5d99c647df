import { setImmediate } from 'node:timers/promises';
import type { Work } from '../domain/work.js';

/** How long any work may hold the thread before it lets other requests in. */
export const sliceMs = 10;

export type Interruption = Pick<AbortSignal, 'throwIfAborted'>;

/** Runs work to its end, letting other requests in whenever it has had the thread for a slice. */
export async function cooperate<T>(work: Work<T>, signal?: Interruption): Promise<T> {
  let deadline = performance.now() + sliceMs;
  for (;;) {
    const step = work.next();
    if (step.done) return step.value;
    if (performance.now() < deadline) continue;
    await setImmediate();
    signal?.throwIfAborted();
    deadline = performance.now() + sliceMs;
  }
}
