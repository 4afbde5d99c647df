import { Mutex, pause } from '../../platform/waiting.js';
import type { SideStore } from '../event-log.js';
import { Lease } from '../lease.js';

const pollMs = 25;
// Nobody holds the lease or waits for it longer. Safety rests on the expected position, not on this.
/** @limit Storage | The write lease | Held for about {min} at most */
const longestMs = 120_000;

/** Lets one node keep the others from appending, so that a long decision can land. */
export class WriteLease {
  private readonly lease: Lease;
  private readonly mutex = new Mutex();
  private held = false;
  private released = -Infinity;

  constructor(side: SideStore, lifetimeMs: number) {
    this.lease = new Lease(side, 'log.write', lifetimeMs);
  }

  async waitForOthers(): Promise<void> {
    await pollUntil(async () => !(await this.lease.isHeldByAnother()));
  }

  hold<T>(work: () => Promise<T>): Promise<T> {
    if (this.held) return work();
    return this.mutex.run(async () => {
      // A gap in which the nodes that waited get their turn.
      await pause(Math.max(0, this.released + 4 * pollMs - performance.now()));
      await pollUntil(() => this.lease.claim());
      const ended = new AbortController();
      const limit = setTimeout(() => ended.abort(), longestMs);
      const renewing = this.lease.keep(ended.signal, ignore, ignore);
      this.held = true;
      try {
        // Appends that were already on their way land first.
        await pause(pollMs);
        return await work();
      } finally {
        this.held = false;
        clearTimeout(limit);
        ended.abort();
        await renewing;
        await this.lease.release().catch(ignore);
        this.released = performance.now();
      }
    });
  }
}

const ignore = () => undefined;

async function pollUntil(done: () => Promise<boolean>): Promise<void> {
  const deadline = performance.now() + longestMs;
  while (!(await done()) && performance.now() < deadline) await pause(pollMs);
}
