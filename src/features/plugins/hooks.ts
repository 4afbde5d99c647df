import { setImmediate } from 'node:timers/promises';
import { Injectable, type OnModuleDestroy, type OnModuleInit } from '@nestjs/common';
import { firstValueFrom, from, timeout } from 'rxjs';
import type { Changeset, Event } from '../../domain/events.js';
import { Refusal, quote } from '../../domain/refusal.js';
import { liveRow } from '../../domain/snapshot/snapshot.js';
import { finish } from '../../domain/work.js';
import type { Draft } from '../../domain/writes/draft.js';
import { Logger } from '../../platform/logger.js';
import { type Change, type Plugin, Plugins, type Veto } from '../../platform/plugin.js';
import { Settings } from '../../platform/settings.js';
import { Mutex } from '../../platform/waiting.js';
import { WritePipeline } from '../../write/pipeline.js';
import { awaitRebuild } from '../../write/rebuilding.js';
import { Store } from '../../write/store.js';
import type { Write } from '../../write/write.js';
import { changeOf } from './change.js';

/**
 * @limit Plugins | Changesets waiting for one post hook | {}. Further ones are logged and
 * skipped.
 */
const postHooksWaiting = 10_000;

/** The post hooks of one plugin, which run in order and hold up no other plugin. */
interface Queue {
  readonly plugin: Plugin;
  readonly mutex: Mutex;
  waiting: number;
}

/** Runs the plugins' hooks around the write pipeline. */
@Injectable()
export class Hooks implements OnModuleInit, OnModuleDestroy {
  private readonly queues: Queue[];
  /** The positions, by id, of the changesets that this node is about to append. */
  private readonly decidedHere = new Map<string, number>();
  private readonly closed = new AbortController();

  constructor(
    private readonly plugins: Plugins,
    private readonly pipeline: WritePipeline,
    private readonly store: Store,
    private readonly settings: Settings,
    private readonly logger: Logger,
  ) {
    this.queues = plugins.all
      .filter((plugin) => plugin.postHook)
      .map((plugin) => ({ plugin, mutex: new Mutex(), waiting: 0 }));
  }

  onModuleInit(): void {
    if (this.plugins.all.some((plugin) => plugin.preHook))
      this.pipeline.addPreHook((events, draft, write) => this.runPreHooks(events, draft, write));
    if (this.queues.length === 0) return;
    this.pipeline.addPreHook((_events, { setting }) => {
      if (!setting.dryRun) this.decidedHere.set(setting.id, setting.position);
    });
    this.store.feed.subscribe((changeset) => this.queuePostHooks(changeset));
  }

  async onModuleDestroy(): Promise<void> {
    const drained = () => Promise.all(this.queues.map(({ mutex }) => mutex.run(() => undefined)));
    await this.inTime(drained).catch(() =>
      this.logger.warn({}, 'Stopped before every post hook had run'),
    );
    this.closed.abort();
  }

  private async runPreHooks(events: readonly Event[], draft: Draft, write: Write): Promise<void> {
    const { position, time, actor, dryRun } = draft.setting;
    const { origin, message = null } = write;
    const change = changeOf(
      { position, time, actor: actor.name, actorId: actor.id, origin, message, events },
      { before: draft.base, after: () => finish(draft.snapshot()), dryRun },
    );
    for (const plugin of this.plugins.all) {
      const verdict = plugin.preHook && (await this.verdictOf(plugin, change));
      if (!verdict?.veto) continue;
      const detail = `The plugin ${quote(plugin.name)} vetoed this write: ${verdict.veto}`;
      throw new Refusal('invalid', 'plugin.veto', detail, [], { plugin: plugin.name });
    }
  }

  /** A hook that fails has not agreed. Its error may hold any layer's data, so only the log gets it. */
  private async verdictOf(plugin: Plugin, change: Change): Promise<Veto | undefined> {
    try {
      return (await this.inTime(() => plugin.preHook?.(change))) ?? undefined;
    } catch (err) {
      this.logger.error({ err, plugin: plugin.name }, 'A pre hook failed');
      const detail = `The plugin ${quote(plugin.name)} failed or took over ${this.settings.hookMs} ms, so nothing was written. The server's log has the cause.`;
      throw new Refusal('unavailable', 'plugin.failed', detail, [], { plugin: plugin.name });
    }
  }

  private queuePostHooks(changeset: Changeset): void {
    const { position } = changeset;
    const isOwn = this.decidedHere.has(changeset.id);
    // This also forgets the attempts that lost their position to another write.
    for (const [id, wanted] of this.decidedHere)
      if (wanted <= position) this.decidedHere.delete(id);
    for (const queue of isOwn ? this.queues : []) {
      const details = { plugin: queue.plugin.name, position };
      if (queue.waiting >= postHooksWaiting) {
        this.logger.error(details, 'A post hook is too far behind, and misses a changeset');
        continue;
      }
      queue.waiting++;
      void queue.mutex
        .run(() => this.runPostHook(queue.plugin, changeset))
        .catch((err: unknown) => this.logger.error({ err, ...details }, 'A post hook failed'))
        .then(() => queue.waiting--);
    }
  }

  private async runPostHook(plugin: Plugin, changeset: Changeset): Promise<void> {
    // The receipt goes out first.
    await setImmediate();
    const { signal } = this.closed;
    while (!signal.aborted) {
      try {
        return await this.callPostHook(plugin, changeset);
      } catch (error) {
        await awaitRebuild(error, this.store.timeline, signal);
      }
    }
  }

  private async callPostHook(plugin: Plugin, changeset: Changeset): Promise<void> {
    const { timeline } = this.store;
    const change = changeOf(changeset, {
      before: timeline.at(changeset.position - 1),
      after: () => timeline.at(changeset.position),
      isPurged: (ciid) => liveRow(timeline.now(), ciid) === undefined,
    });
    await this.inTime(() => plugin.postHook?.(change));
  }

  private inTime<T>(run: () => T | Promise<T>): Promise<T> {
    return firstValueFrom(from(Promise.resolve().then(run)).pipe(timeout(this.settings.hookMs)));
  }
}
