import { filter, firstValueFrom, fromEvent, merge, timer } from 'rxjs';
import { Projector } from '../../../projections/mongodb/projector.js';
import { type Checkpoint, MongoStore } from '../../../projections/mongodb/store.js';
import { isTooCostly, tooCostlyAgainMs } from '../../domain/effort.js';
import { type HeldLease, holdLease } from '../../log/lease.js';
import type { Clock } from '../../platform/clock.js';
import type { Logger } from '../../platform/logger.js';
import type { Monitor } from '../../platform/monitor.js';
import { pause } from '../../platform/waiting.js';
import { awaitRebuild } from '../../write/rebuilding.js';
import type { Store } from '../../write/store.js';

/** The checkpoint is renewed this often without any write, so that readers know it is current. */
const heartbeatMs = 1000;
const overdueSeconds = 3;
/** Lets the changesets of a burst share one step. */
const restMs = 25;

/** A full node's part in the projection. One node projects, and all report how far it has come. */
export class MongoProjection {
  private readonly mongo: MongoStore;
  private readonly stopping = new AbortController();
  private readonly startedMs: number;
  private lease?: HeldLease;
  private watching?: Promise<void>;
  private checkpoint?: Checkpoint;
  /** Undefined until the first look. */
  private isReachable?: boolean;
  private isProjecting = false;
  private complaint?: string;

  constructor(
    url: string,
    private readonly store: Store,
    private readonly clock: Clock,
    private readonly logger: Logger,
    monitor: Monitor,
  ) {
    this.mongo = new MongoStore(url);
    this.startedMs = clock.now() / 1000;
    monitor.report('mongodb', () => this.status());
    monitor.gauge('mongodb_up', '1 if this node reaches MongoDB.', () =>
      Number(this.status().isReachable),
    );
    monitor.gauge(
      'mongodb_lag_changesets',
      'Changesets that the MongoDB projection lacks.',
      () => this.status().lagChangesets,
    );
    monitor.gauge(
      'mongodb_lag_seconds',
      'How long ago the MongoDB projection was last known to be complete.',
      () => this.status().lagSeconds,
    );
  }

  onApplicationBootstrap(): void {
    this.watching = this.watch();
    this.lease = holdLease(this.store.log.side, 'mongodb', (signal) => this.project(signal), {
      isOverdue: () => this.status().lagSeconds > overdueSeconds,
      // Each try would cost two writes to the log's store, for as long as MongoDB is away.
      canRun: () => this.isReachable !== false,
      onError: (error) => this.complain(error),
    });
  }

  async onModuleDestroy(): Promise<void> {
    this.stopping.abort();
    // Closing ends the calls that wait for a silent server. One that was still connecting opens it again.
    await Promise.all([this.lease?.stop(), this.watching, this.mongo.close()]);
    await this.mongo.close();
  }

  private status() {
    const { position = 0, asOf } = this.checkpoint ?? {};
    const ageMs = this.clock.now() / 1000 - (asOf?.getTime() ?? this.startedMs);
    return {
      isReachable: this.isReachable ?? false,
      isProjecting: this.isProjecting,
      position,
      lagChangesets: Math.max(0, this.store.timeline.head - position),
      lagSeconds: Math.max(0, Math.round(ageMs)) / 1000,
    };
  }

  private async project(signal: AbortSignal): Promise<void> {
    const projector = new Projector(this.mongo, this.store.timeline, signal);
    await projector.takeOver();
    this.isProjecting = true;
    try {
      do {
        const asOf = new Date(this.clock.now() / 1000);
        await this.store.catchUp();
        const { position } = (this.checkpoint = await projector.step(asOf));
        this.isReachable = true;
        if (this.complaint) this.logger.info({ position }, 'The MongoDB projection has resumed');
        this.complaint = undefined;
        await this.nextAfter(position, signal);
      } while (await pause(restMs, signal));
    } catch (error) {
      if (!this.stopping.signal.aborted) await projector.confess().catch(() => undefined);
      this.isProjecting = false;
      if (!signal.aborted) await this.outwait(error, signal);
      throw error;
    } finally {
      this.isProjecting = false;
    }
  }

  /** The next attempt may build every collection again, so it waits until it stands a chance. */
  private async outwait(error: unknown, signal: AbortSignal): Promise<void> {
    this.complain(error);
    if (isTooCostly(error)) await pause(tooCostlyAgainMs, signal);
    else await awaitRebuild(error, this.store.timeline, signal);
  }

  private async nextAfter(position: number, signal: AbortSignal): Promise<void> {
    const { feed, timeline } = this.store;
    if (timeline.head > position || signal.aborted) return;
    const newer = feed.pipe(filter((changeset) => changeset.position > position));
    await firstValueFrom(merge(newer, timer(heartbeatMs), fromEvent(signal, 'abort')));
  }

  private async watch(): Promise<void> {
    do {
      try {
        const checkpoint = await this.mongo.checkpoint();
        if (!this.isProjecting) this.checkpoint = checkpoint;
        this.isReachable = true;
      } catch (error) {
        if (this.isReachable !== false && !this.stopping.signal.aborted)
          this.logger.warn({ cause: (error as Error).message }, 'MongoDB cannot be reached');
        this.isReachable = false;
      }
    } while (await pause(heartbeatMs, this.stopping.signal));
  }

  /** Once for each cause, as it is tried again every second. */
  private complain(error: unknown): void {
    const cause = (error as Error).message;
    if (cause !== this.complaint && !this.stopping.signal.aborted)
      this.logger.warn({ cause }, 'The MongoDB projection has stopped, and is tried again');
    this.complaint = cause;
  }
}
