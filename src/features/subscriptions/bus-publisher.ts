import type { OnApplicationBootstrap, OnModuleDestroy } from '@nestjs/common';
import { CommandHandler, EventBus, type ICommandHandler } from '@nestjs/cqrs';
import { Actor } from '../../domain/actor.js';
import { isTooCostly, tooCostlyAgainMs } from '../../domain/effort.js';
import type { EventView } from '../../domain/event-views.js';
import type { EntityEvent } from '../../domain/feeds/entity-events.js';
import { jsonDepthMax, parseJson } from '../../domain/json.js';
import { Logger } from '../../platform/logger.js';
import { pause } from '../../platform/waiting.js';
import { Reads } from '../../read/reads.js';
import { Feeds, type Topic } from './feeds/feeds.js';
import { Subscriber } from './feeds/subscriber.js';
import { Wakeup } from './feeds/wakeup.js';
import {
  ChangesetCommitted,
  EntityChanged,
  EntityEntered,
  EntityLeft,
  type EntitySelection,
  type FeedMessage,
  PublishEntityEvents,
} from './messages.js';

const entityClasses = { EntityEntered, EntityChanged, EntityLeft };
/** Code in the process can read the store itself, so nothing is hidden from it. */
const inProcess = new Actor('in-process', 'all');

/** Puts changesets, and the entity events of pinned views and of what is asked for, on the event bus. */
@CommandHandler(PublishEntityEvents)
export class BusPublisher
  implements ICommandHandler<PublishEntityEvents>, OnApplicationBootstrap, OnModuleDestroy
{
  private readonly running = new Set<AbortController>();
  /** By selection: the newest position to publish, which is endless while it is still pinned. */
  private pinned = new Map<string, { until: number }>();
  private views?: object;
  private raw?: { until: number };

  constructor(
    private readonly feeds: Feeds,
    private readonly reads: Reads,
    private readonly bus: EventBus,
    private readonly logger: Logger,
  ) {}

  onApplicationBootstrap(): void {
    this.feeds.store.feed.subscribe(({ position }) => {
      if (this.raw || this.bus.subject$.observed) this.adjust(position);
    });
  }

  onModuleDestroy(): void {
    for (const each of this.running) each.abort();
  }

  // eslint-disable-next-line @typescript-eslint/require-await -- a refusal must reject, not throw
  async execute({ selection, after }: PublishEntityEvents) {
    const start = this.reads.position(after?.toString(), 'after');
    this.feeds.check(inProcess, selection, start);
    const span = this.publishEntities(selection, start);
    return { stop: () => void (span.until = 0) };
  }

  /** Follows what is wanted as of a new changeset, and nothing at all while nobody listens. */
  private adjust(position: number): void {
    const isHeard = this.bus.subject$.observed;
    if (isHeard) {
      this.raw ??= this.follow({}, position - 1, (message: FeedMessage<EventView>) => {
        this.bus.publish(new ChangesetCommitted(message));
      });
    } else if (this.raw) {
      this.raw.until = 0;
      this.raw = undefined;
    }
    const views = isHeard ? this.feeds.store.timeline.now().definitions.all('view') : undefined;
    if (views === this.views) return;
    this.views = views;
    const earlier = this.pinned;
    this.pinned = new Map();
    for (const { layers, traits } of views?.values() ?? []) {
      for (const trait of traits) {
        const key = `${trait} ${layers.join()}`;
        const span = this.pinned.get(key) ?? earlier.get(key);
        this.pinned.set(key, span ?? this.publishEntities({ trait, layers }, position - 1));
      }
    }
    for (const [key, span] of earlier) if (!this.pinned.has(key)) span.until = position - 1;
  }

  /** Nobody could subscribe again, so a changeset that costs too much is tried until it works. */
  private async next(subscriber: Subscriber, signal: AbortSignal) {
    for (;;) {
      try {
        return await subscriber.peek();
      } catch (err) {
        if (!isTooCostly(err)) throw err;
        this.logger.warn({ err }, 'The event bus is held up, and tries again');
        await pause(tooCostlyAgainMs, signal);
      }
    }
  }

  private publishEntities(selection: EntitySelection, after: number) {
    return this.follow(selection, after, (message: FeedMessage<EntityEvent>) => {
      for (const event of message.events)
        this.bus.publish(new entityClasses[event.type](selection, message, event));
    });
  }

  private follow<Event>(
    topic: Topic,
    after: number,
    publish: (message: FeedMessage<Event>) => void,
  ) {
    const { feeds } = this;
    const [span, wakeup, ending] = [{ until: Infinity }, new Wakeup(), new AbortController()];
    const { signal } = ending;
    const subscriber = new Subscriber(feeds, topic, () => inProcess, after, signal);
    const run = async () => {
      await wakeup.wait(0);
      while (!signal.aborted && subscriber.position < span.until) {
        const message = await this.next(subscriber, signal);
        if (message && message.position <= span.until) {
          const parsed = parseJson(message.data.toString(), 2 * jsonDepthMax);
          publish(parsed as unknown as FeedMessage<Event>);
        }
        if (message) subscriber.pass(message);
        else await wakeup.wait();
      }
    };
    signal.addEventListener('abort', wakeup.wake);
    feeds.wakeups.add(wakeup);
    this.running.add(ending);
    void run()
      .catch((err: unknown) => {
        if (!signal.aborted) this.logger.error({ err }, 'Could not publish on the event bus');
      })
      .then(() => feeds.wakeups.delete(wakeup) && this.running.delete(ending));
    return span;
  }
}
