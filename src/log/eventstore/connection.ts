import { setImmediate } from 'node:timers/promises';
import {
  AccessDeniedError,
  MaxAppendSizeExceededError,
  NotLeaderError,
  StreamDeletedError,
  type EventStoreDBClient,
} from '@eventstore/db-client';
import { Refusal } from '../../domain/refusal.js';
import { pause } from '../../platform/waiting.js';
import type { Address } from './address.js';
import { Link } from './link.js';

export interface Timing {
  /** How long the server may say nothing before a call counts as failed. */
  readonly silenceMs: number;
  /** How long a failed call is repeated. */
  readonly retryForMs: number;
  /** How long a call waits for a store that is known to be away. */
  readonly probeMs: number;
  /** How long a dead holder of the write lease keeps the other nodes waiting. */
  readonly writeLeaseMs: number;
}

export const defaultTiming = ({ isCluster }: Address): Timing => ({
  silenceMs: 5000,
  // An election is worth waiting for. After a leader has frozen, one was seen to take 15 seconds.
  retryForMs: isCluster ? 30_000 : 3000,
  probeMs: 500,
  writeLeaseMs: 5000,
});

const retryPauseMs = 100;

/** A call that is safe to repeat. It calls `heard` to show that a long answer is still arriving. */
type Call<T> = (client: EventStoreDBClient, heard: () => void) => Promise<T>;

/** Adds what the client lacks: deadlines, retries, following the leader, and failing fast. */
export class Connection {
  /** `credentials` on an append selects plain Append. BatchAppend can hang or crash the process. */
  readonly options;
  private current: Link | undefined;
  private away: Refusal | undefined;
  private probing: Promise<unknown> | undefined;
  private closed = false;

  constructor(
    private readonly address: Address,
    private readonly timing: Timing,
    private readonly probe: Call<unknown>,
  ) {
    this.options = { credentials: address.credentials, requiresLeader: true };
  }

  async call<T>(call: Call<T>): Promise<T> {
    if (this.away) await this.requireBack();
    const started = performance.now();
    for (let attempts = 1; ; attempts++) {
      try {
        return await this.attempt(call);
      } catch (error) {
        if (error instanceof Refusal) throw error;
        if (attempts > 1 && performance.now() - started > this.timing.retryForMs) {
          throw (this.away = this.unreachable(error));
        }
        if (attempts > 1) await pause(retryPauseMs);
      }
    }
  }

  /** A usable link, on a turn of the event loop of its own, in which nothing can close it. */
  async link(): Promise<Link> {
    if (this.closed) throw closed();
    if (!this.current || this.current.failure) this.current = new Link(this.address, this.current);
    const link = this.current;
    await link.guard(() => link.ready);
    await setImmediate();
    return link;
  }

  close(): void {
    this.closed = true;
    this.current?.drop(closed());
  }

  private async attempt<T>(call: Call<T>): Promise<T> {
    const linking = this.link();
    const link = this.current;
    const silent = () => link?.drop(new Error('it does not answer'));
    const watchdog = setTimeout(silent, this.timing.silenceMs);
    try {
      const ready = await linking;
      const result = await ready.guard(() => call(ready.client, () => watchdog.refresh()));
      this.away = undefined;
      return result;
    } catch (error) {
      const refusal = error instanceof Refusal ? error : this.lasting(error);
      if (!refusal) link?.drop(error as Error);
      throw refusal ?? error;
    } finally {
      clearTimeout(watchdog);
    }
  }

  /** All callers share one look at the store, so that none queues behind another's timeout. */
  private async requireBack(): Promise<void> {
    this.probing ??= this.attempt(this.probe)
      .catch((error) => (error instanceof NotLeaderError ? this.attempt(this.probe) : undefined))
      .catch(() => undefined)
      .finally(() => (this.probing = undefined));
    await Promise.race([this.probing, pause(this.timing.probeMs)]);
    if (this.away) throw this.away;
  }

  /** The refusal for an error that repeating cannot mend. */
  private lasting(error: unknown): Refusal | undefined {
    const store = `EventStoreDB at ${this.address.hosts}`;
    if (error instanceof AccessDeniedError) {
      const detail = `${store} denies access. Check the user and password in its URL, and the user's rights.`;
      return new Refusal('unavailable', 'log.access-denied', detail);
    }
    if (error instanceof MaxAppendSizeExceededError) {
      const detail = `The write is over the ${error.maxAppendSize} bytes that ${store} takes at once. Its MaxAppendSize must be at least 1 MiB.`;
      return new Refusal('too-large', 'log.append-too-large', detail);
    }
    if (error instanceof StreamDeletedError) {
      const detail = `A stream of Strata's was deleted for good from ${store}. Restore a backup under another streamPrefix.`;
      return new Refusal('unavailable', 'log.stream-deleted', detail);
    }
    return undefined;
  }

  private unreachable(error: unknown): Refusal {
    const cause = (error as Error).message.replace(/\.? ?Resolution note:.*$/s, '');
    const detail = `EventStoreDB at ${this.address.hosts} cannot be reached (${cause}). Try again when it is back.`;
    return new Refusal('unavailable', 'log.unavailable', detail);
  }
}

const closed = () => new Refusal('unavailable', 'log.closed', 'The log has been closed.');
