import { setImmediate } from 'node:timers/promises';
import type { Work } from '../../../domain/work.js';
import { type Interruption, sliceMs } from '../../../platform/cooperate.js';

/**
 * One slice of each turn of the event loop, shared by all subscribers. With `cooperate` each would
 * take a slice of its own, and a thousand that replay history would stall requests for seconds.
 */
export class TimeSlice {
  private nextTurn?: Promise<void>;
  private deadline = 0;

  /** Something to wait for, once the slice is used up. */
  rest(): Promise<void> | undefined {
    if (!this.nextTurn) {
      this.deadline = performance.now() + sliceMs;
      this.nextTurn = setImmediate().then(() => (this.nextTurn = undefined));
    }
    return performance.now() < this.deadline ? undefined : this.nextTurn;
  }

  async run<T>(work: Work<T>, signal: Interruption): Promise<T> {
    for (;;) {
      const rest = this.rest();
      if (rest) await rest;
      signal.throwIfAborted();
      const step = work.next();
      if (step.done) return step.value;
    }
  }
}
