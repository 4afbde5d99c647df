import { randomUUID } from 'node:crypto';
import { pause } from '../platform/waiting.js';
import type { SideRecord, SideStore } from './event-log.js';

/** A store that only one process can open drops these keys when it opens: their holder is gone. */
export const leasePrefix = 'lease/';

export interface LeaseOptions {
  /** How long a dead holder keeps the others out. 10 seconds unless given. */
  readonly lifetimeMs?: number;
  /** How often a waiting node asks again. A tenth of the lifetime unless given. */
  readonly retryMs?: number;
  /**
   * Whether work is waiting, as a node without the lease sees it. With this, the holder renews only
   * once an hour, and when such a node asks for a sign of life. So an idle cluster writes next to
   * nothing, and `lifetimeMs` counts from when the work is overdue.
   */
  readonly isOverdue?: () => boolean | Promise<boolean>;
  /** While it gives false, this node does not seek the lease. */
  readonly canRun?: () => boolean;
  /** Told when `run` fails or the store cannot be reached. Both are tried again. */
  readonly onError?: (error: unknown) => void;
}

const idleTermMs = 60 * 60 * 1000;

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
  const { isOverdue, canRun = () => true } = options;
  const lease = new Lease(side, key, lifetimeMs, isOverdue ? idleTermMs : lifetimeMs);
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
    // A node that starts may find the lease of the process that it replaces.
    for (let isFirst = true; !stopping.signal.aborted; isFirst = false) {
      try {
        if (!canRun()) continue;
        if (await lease.claim()) await runWhileHeld();
        else if (isOverdue && (isFirst || (await isOverdue()))) await lease.shorten();
      } catch (error) {
        onError(error);
      } finally {
        await pause(retryMs, stopping.signal);
      }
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
    /** What a claim is written for. A longer one than the lifetime lasts until it is shortened. */
    private readonly termMs = lifetimeMs,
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
    // Reading a long term is as good as renewing: whoever shortens it leaves it a whole lifetime.
    if (!this.isLong(record)) {
      const version = await this.side.put(this.key, this.holder, record?.version, this.termMs);
      if (version === undefined) return false;
    }
    this.trustedUntil = asked + this.lifetimeMs * trustedShare;
    return performance.now() < this.trustedUntil;
  }

  /** Makes another's claim end after one lifetime, unless its holder is alive to renew it. */
  async shorten(): Promise<void> {
    const record = await this.side.get(this.key);
    if (record && this.isLong(record))
      await this.side.put(this.key, record.value, record.version, this.lifetimeMs);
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
    // Again if it was shortened meanwhile.
    for (;;) {
      const record = await this.side.get(this.key);
      if (record?.value !== this.holder) return;
      if (await this.side.delete(this.key, record.version)) return;
    }
  }

  private isLong(record: SideRecord | undefined): boolean {
    return (record?.expires ?? 0) - Date.now() > 2 * this.lifetimeMs;
  }
}
