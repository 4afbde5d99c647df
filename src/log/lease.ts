import { randomUUID } from 'node:crypto';
import { pause } from '../platform/waiting.js';
import type { SideStore } from './event-log.js';

/** A store that only one process can open drops these keys when it opens: their holder is gone. */
export const leasePrefix = 'lease/';

export interface LeaseOptions {
  /** How long a dead holder keeps the others out. 10 seconds unless given. */
  readonly lifetimeMs?: number;
  /** How often a waiting node asks again. A tenth of the lifetime unless given. */
  readonly retryMs?: number;
  /** Told when `run` fails or the store cannot be reached. Both are tried again. */
  readonly onError?: (error: unknown) => void;
}

export interface HeldLease {
  /** Aborts `run`, waits for it to end, and frees the lease for another node. */
  stop(): Promise<void>;
}

/**
 * Runs `run` on one node at a time. It should go on until its signal aborts, which happens before
 * any other node can take over. If it ends sooner, the lease is freed and then sought again.
 */
export function holdLease(
  side: SideStore,
  key: string,
  run: (signal: AbortSignal) => Promise<void>,
  options: LeaseOptions = {},
): HeldLease {
  const { lifetimeMs = 10_000, retryMs = lifetimeMs / 10, onError = () => undefined } = options;
  const lease = new Lease(side, key, lifetimeMs);
  const stopping = new AbortController();

  async function runWhileHeld(): Promise<void> {
    const held = new AbortController();
    const ended = new AbortController();
    const abort = () => held.abort();
    stopping.signal.addEventListener('abort', abort);
    // Renewing goes on while `run` winds down, so that nobody starts beside it.
    const renewing = lease.keep(ended.signal, abort, onError);
    try {
      if (!stopping.signal.aborted) await run(held.signal);
    } catch (error) {
      if (!held.signal.aborted) onError(error);
    } finally {
      stopping.signal.removeEventListener('abort', abort);
      ended.abort();
      await renewing;
      await lease.release();
    }
  }

  async function seek(): Promise<void> {
    while (!stopping.signal.aborted) {
      try {
        if (await lease.claim()) await runWhileHeld();
      } catch (error) {
        onError(error);
      }
      await pause(retryMs, stopping.signal);
    }
  }

  const seeking = seek();
  return {
    stop() {
      stopping.abort();
      return seeking;
    },
  };
}

// The holder gives up this early, which leaves room for clocks that differ between nodes.
const trustedShare = 0.8;

/** One claim on a key. `holdLease` is the usual way to use it. */
export class Lease {
  private readonly key: string;
  private readonly holder = randomUUID();
  private trustedUntil = 0;

  constructor(
    private readonly side: SideStore,
    key: string,
    private readonly lifetimeMs: number,
  ) {
    this.key = leasePrefix + key;
  }

  async isHeldByAnother(): Promise<boolean> {
    const record = await this.side.get(this.key);
    return record !== undefined && record.value !== this.holder;
  }

  /** Takes or renews. The holder is read back, because a write may succeed without an answer. */
  async claim(): Promise<boolean> {
    const asked = performance.now();
    const record = await this.side.get(this.key);
    if (record && record.value !== this.holder) return false;
    const version = await this.side.put(this.key, this.holder, record?.version, this.lifetimeMs);
    if (version === undefined) return false;
    this.trustedUntil = asked + this.lifetimeMs * trustedShare;
    return performance.now() < this.trustedUntil;
  }

  async keep(ended: AbortSignal, lost: () => void, onError: (error: unknown) => void) {
    const watch = () => setTimeout(lost, Math.max(0, this.trustedUntil - performance.now()));
    let watchdog = watch();
    while (await pause(this.lifetimeMs / 4, ended)) {
      try {
        if (!(await this.claim())) break;
        clearTimeout(watchdog);
        watchdog = watch();
      } catch (error) {
        onError(error);
      }
    }
    clearTimeout(watchdog);
    lost();
  }

  async release(): Promise<void> {
    const record = await this.side.get(this.key);
    if (record?.value === this.holder) await this.side.delete(this.key, record.version);
  }
}
