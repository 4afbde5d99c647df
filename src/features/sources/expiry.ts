import { once } from 'node:events';
import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { Actor } from '../../domain/actor.js';
import type { SourceDefinition } from '../../domain/definitions/types.js';
import type { Row } from '../../domain/snapshot/snapshot.js';
import { decideExpiry, expiring } from '../../domain/sources/expiry.js';
import { type HeldLease, holdLease } from '../../log/lease.js';
import { Clock } from '../../platform/clock.js';
import { cooperate } from '../../platform/cooperate.js';
import { Logger } from '../../platform/logger.js';
import { pause } from '../../platform/waiting.js';
import { WritePipeline } from '../../write/pipeline.js';
import { Store } from '../../write/store.js';

const tickMs = 250;
/** A revert can bring back what is long overdue, and a veto may be lifted. */
const lookAgainMicros = 60e6;
/** Looking for what has expired takes a fiftieth of the time at most. */
const restFactor = 50;
/** @limit Sources | CIs that expire in one changeset */
const expiredAtOnce = 50_000;

const actor = new Actor('expiry', 'all');

/**
 * Removes what sources have not reported for their `expireAfter`. The node with the lease does. The
 * others only look, so that they notice if it has gone.
 */
@Injectable()
export class Expiry implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly stopped = new AbortController();
  private watching?: Promise<void>;
  private lease?: HeldLease;
  private held?: AbortSignal;
  private isOverdue = false;
  /** By definition, so that an edited source is looked at anew. */
  private readonly due = new WeakMap<SourceDefinition, number>();

  constructor(
    private readonly store: Store,
    private readonly pipeline: WritePipeline,
    private readonly clock: Clock,
    private readonly logger: Logger,
  ) {}

  onApplicationBootstrap(): void {
    let known: object | undefined;
    const notice = () => {
      if (this.lease || this.sources === known || this.stopped.signal.aborted) return;
      known = this.sources;
      if (![...this.sources.values()].some(({ expireAfter }) => expireAfter !== undefined)) return;
      const hold = async (signal: AbortSignal) => void (await once((this.held = signal), 'abort'));
      const options = { onError: this.report, isOverdue: () => this.isOverdue };
      this.lease = holdLease(this.store.log.side, 'expiry', hold, options);
      this.watching = this.watch(this.stopped.signal);
    };
    this.store.feed.subscribe(notice);
    notice();
  }

  async onModuleDestroy(): Promise<void> {
    this.stopped.abort();
    await this.watching;
    await this.lease?.stop();
  }

  private get sources() {
    return this.store.timeline.now().definitions.all('source');
  }

  private readonly report = (err: unknown) => {
    if (!this.stopped.signal.aborted) this.logger.warn({ err }, 'Could not expire CIs');
  };

  private async watch(signal: AbortSignal): Promise<void> {
    for (let busyMs = 0; await pause(Math.max(tickMs, busyMs * restFactor), signal);) {
      let isOverdue = false;
      busyMs = 0;
      for (const [id, source] of this.sources) {
        const [now, start] = [this.clock.now(), performance.now()];
        if (source.expireAfter === undefined || now < (this.due.get(source) ?? 0)) continue;
        let next = Infinity;
        try {
          const found = await cooperate(expiring(this.store.timeline.now(), id, now), signal);
          busyMs += performance.now() - start;
          const isDone = await this.remove(id, source, found.rows);
          next = isDone ? found.next : now;
          isOverdue ||= !isDone;
        } catch (error) {
          this.report(error);
        }
        this.due.set(source, Math.min(next, now + lookAgainMicros));
      }
      this.isOverdue = isOverdue;
    }
  }

  /** False if that is for another node to do. */
  private async remove(
    id: string,
    source: SourceDefinition,
    rows: readonly Row[],
  ): Promise<boolean> {
    const message = `Expire what the source ${id} has not reported for ${source.expireAfter}`;
    for (let at = 0; at < rows.length; at += expiredAtOnce) {
      if (this.held?.aborted ?? true) return false;
      const some = rows.slice(at, at + expiredAtOnce);
      await this.pipeline.commit({ actor, origin: 'expiry', message }, (draft) =>
        decideExpiry(draft, id, some),
      );
    }
    return true;
  }
}
