import { Mutex, pause } from '../../platform/waiting.js';
import type { SideStore } from '../event-log.js';
import { Lease } from '../lease.js';

const pollMs = 25;
/** An append that follows another within this time belongs to the same burst. */
const burstMs = 50;
// Nobody holds the lease or waits for it longer. Safety rests on the expected position, not on this.
/** @limit Storage | The write lease | Held for about {min} at most */
const longestMs = 120_000;

/** Lets one node keep the others from appending, so that a long decision can land. */
export class WriteLease {
  private readonly lease: Lease;
  private readonly mutex = new Mutex();
  private held = false;
  private released = -Infinity;
  private foundFree = -Infinity;

  constructor(side: SideStore, lifetimeMs: number) {
    this.lease = new Lease(side, 'log.write', lifetimeMs);
  }

  async waitForOthers(): Promise<void> {
    await pollUntil(async () => !(await this.lease.isHeldByAnother()));
  }

  /**
   * Runs an append once no other node holds the lease. In a burst, the lease is read beside each
   * append for the next one, as reading it first would double the round trips.
   */
  async whenFree(append: () => Promise<void>): Promise<void> {
    // This read also finds a store that is away, while it is certain that nothing was written.
    if (performance.now() - this.foundFree > burstMs) await this.waitForOthers();
    this.foundFree = -Infinity;
    let isFree = false;
    this.lease.isHeldByAnother().then((isHeld) => (isFree = !isHeld), ignore);
    await append();
    if (isFree) this.foundFree = performance.now();
  }

  hold<T>(work: () => Promise<T>): Promise<T> {
    if (this.held) return work();
    return this.mutex.run(async () => {
      // A gap in which the nodes that waited get their turn.
      await pause(Math.max(0, this.released + 4 * pollMs - performance.now()));
      let asked = 0;
      await pollUntil(() => {
        asked = performance.now();
        return this.lease.claim();
      });
      const claimMs = performance.now() - asked;
      const ended = new AbortController();
      const limit = setTimeout(() => ended.abort(), longestMs);
      const renewing = this.lease.keep(ended.signal, ignore, ignore);
      this.held = true;
      try {
        // Another node may make two more appends before it knows. Each takes less than a claim.
        await pause(Math.min(Math.max(pollMs, 2 * claimMs), 40 * pollMs));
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
