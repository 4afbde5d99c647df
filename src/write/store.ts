import {
  type Observable,
  Subject,
  type Subscription,
  defer,
  filter,
  retry,
  switchMap,
  tap,
} from 'rxjs';
import { EntityViews } from '../../projections/entity-views/entity-views.js';
import type { Timeline } from '../../projections/timeline/timeline.js';
import type { Changeset } from '../domain/events.js';
import { Refusal } from '../domain/refusal.js';
import { type DamagedLog, type EventLog, PositionConflict } from '../log/event-log.js';
import { BackgroundTask } from '../platform/background-task.js';
import { cooperate } from '../platform/cooperate.js';
import type { Logger } from '../platform/logger.js';
import type { Cache, MemoryBudget } from '../platform/memory-budget.js';
import { Mutex } from '../platform/waiting.js';
import { growthOfOthers } from './growth.js';

const followAgainMs = 1000;

/** The log together with the projections that follow it. Only durable changesets reach them. */
export class Store {
  readonly views: EntityViews;
  /** Each changeset of any node, in order, once reads show it. A subscriber must not throw. */
  readonly feed: Observable<Changeset>;
  /** Once old changesets are found damaged, new ones could never be replayed, and are refused. */
  damage?: DamagedLog;
  /** Why the last append failed, until one succeeds. */
  failure?: unknown;
  private readonly published = new Subject<Changeset>();
  private readonly mutex = new Mutex();
  private following?: Subscription;
  private readonly pinning = new BackgroundTask(
    () => this.views.refreshPinned(),
    (err) => this.logger.error({ err }, 'Could not refresh the pinned views'),
  );

  constructor(
    readonly log: EventLog,
    readonly timeline: Timeline,
    private readonly logger: Logger,
    readonly memory: MemoryBudget,
    viewBytes: number,
  ) {
    this.views = new EntityViews(
      timeline,
      Math.min(viewBytes, memory.viewBytes),
      (bytes) => memory.mayCache(bytes),
      memory.indexBytes,
    );
    memory.addCache(this.views);
    memory.addCache(replaceable(() => this.views.tables));
    memory.addCache(replaceable(() => timeline.history.cache));
    this.feed = this.published.asObservable();
  }

  /** Replays what the timeline lacks, and from then on follows other writers. */
  async open(): Promise<void> {
    await this.catchUp();
    this.following = this.follow();
    await this.catchUp();
    this.pinning.request();
  }

  /** Takes in what other nodes have appended, unless `needed` has been reached by its turn. */
  catchUp(needed = Infinity): Promise<void> {
    return this.mutex.run(async () => {
      if (this.timeline.head >= needed) return;
      for await (const changeset of this.log.read(this.timeline.head)) {
        await this.timeline.archiver.makeRoom();
        const growth = growthOfOthers(changeset.events);
        this.memory.makeRoom(growth);
        this.memory.grew(growth);
        await this.publish(changeset);
      }
    });
  }

  /** Resolves once the changesets are durable and visible. Throws `PositionConflict`. */
  append(expected: number, changesets: readonly Changeset[]): Promise<void> {
    return this.mutex.run(async () => {
      if (this.damage) throw new Refusal('unavailable', 'log.damaged', this.damage.message);
      try {
        await this.timeline.archiver.makeRoom();
        await this.log.append(expected, changesets);
      } catch (error) {
        if (!(error instanceof PositionConflict)) this.failure = error;
        throw error;
      }
      this.failure = undefined;
      for (const changeset of changesets) await this.publish(changeset);
    });
  }

  /** Runs `look` at a moment when no changeset is half applied. */
  atRest<T>(look: () => T | Promise<T>): Promise<T> {
    return this.mutex.run(look);
  }

  async close(): Promise<void> {
    this.following?.unsubscribe();
    await this.mutex.run(() => this.published.complete());
    this.pinning.stop();
    await this.log.close();
  }

  /** The log tells of each position once, so a catch-up that fails is repeated until it works. */
  private follow(): Subscription {
    const warn = (err: unknown) => this.logger.warn({ err }, 'Could not follow the log');
    const reach = (position: number) =>
      defer(() => this.catchUp(position)).pipe(
        tap({ error: warn }),
        retry({ delay: followAgainMs }),
      );
    return this.log.grown
      .pipe(
        filter((position) => position > this.timeline.head),
        switchMap(reach),
      )
      .subscribe();
  }

  private async publish(changeset: Changeset): Promise<void> {
    await cooperate(this.timeline.apply(changeset));
    this.timeline.archiver.request();
    this.published.next(changeset);
    if (this.following) this.pinning.request();
  }
}

/** A rebuild or a purge puts new caches in the place of these. */
const replaceable = (current: () => Cache): Cache => ({
  get bytes() {
    return current().bytes;
  },
  shrinkTo: (bytes) => current().shrinkTo(bytes),
});
