import { Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { Audit } from '../../../../projections/audit/audit.js';
import type { Actor } from '../../../domain/actor.js';
import { bindIfPossible, bindSelection } from '../../../domain/feeds/entity-set.js';
import { requireLayers } from '../../../domain/layers/layerset.js';
import { LruCache, ensure } from '../../../domain/maps.js';
import type { Work } from '../../../domain/work.js';
import { Reads } from '../../../read/reads.js';
import { Store } from '../../../write/store.js';
import { feedLimits } from '../limits.js';
import { EntitySource } from './entity-source.js';
import { type Message, compose } from './message.js';
import { RawSource } from './raw-source.js';
import type { Slots, Source } from './source.js';
import { TimeSlice } from './time-slice.js';
import type { Wakeup } from './wakeup.js';

/** What to follow. With a trait, its entities in the layerset; without, the layers' raw events. */
export interface Topic {
  readonly layers?: readonly string[];
  readonly trait?: string;
  readonly filter?: string;
}

/** A topic as all who may see the same of it get it. A purge makes it outdated. */
export interface Feed {
  readonly number: number;
  readonly purges: number;
  readonly source: Source;
  /** The changesets that take several messages, so that each is worked out once. */
  readonly opened: LruCache<number, Slots>;
}

interface Shared {
  readonly message: Promise<Message | null>;
  /** Of those who wait for it. */
  readonly signals: Set<AbortSignal>;
  bytes: number;
}

const feedsKept = 4096;
const bytesOfEntry = 512;

/** Works out the messages of all feeds, each once, and wakes the subscribers when there are more. */
@Injectable()
export class Feeds implements OnApplicationShutdown {
  readonly timeSlice = new TimeSlice();
  /** They are woken after every commit. */
  readonly wakeups = new Set<Wakeup>();
  private readonly feeds = new LruCache<string, Feed>(feedsKept);
  private readonly shared = new Map<string, Shared>();
  private readonly closing = new AbortController();
  private sharedBytes = 0;
  private feedCount = 0;
  private waking?: NodeJS.Immediate;

  constructor(
    readonly store: Store,
    private readonly reads: Reads,
    private readonly audit: Audit,
  ) {
    // The writer's receipt goes out first, and a group commit wakes them once.
    store.feed.subscribe(() => {
      if (this.wakeups.size > 0) this.waking ??= setImmediate(() => this.wake());
    });
  }

  onApplicationShutdown(): void {
    this.closing.abort();
  }

  /**
   * Refuses a topic that makes sense neither now nor at the position to start from. The second lets
   * a subscriber resume, and hear of the change that removed its trait.
   */
  check(actor: Actor, { layers, trait, filter }: Topic, after: number): Topic {
    const { timeline } = this.store;
    const [today, start] = [timeline.now().definitions, timeline.at(after)];
    if (trait === undefined)
      return { layers: layers && requireLayers(actor, layers, today, start.definitions) };
    const selection = { trait, filter, layers: this.reads.lens({ actor, layers }, start).layers };
    if (!bindIfPossible(selection, start.definitions)) bindSelection(selection, today);
    return selection;
  }

  /** Throws a refusal unless the actor may read the topic's layers. */
  feed(actor: Actor, { layers, trait, filter }: Topic): Feed {
    const { timeline, views } = this.store;
    const { purges } = timeline;
    for (const layer of layers ?? []) actor.requireRead(layer);
    const key = JSON.stringify([purges, layers, trait ? [trait, filter] : actor.readKey]);
    return ensure(this.feeds, key, () => ({
      number: ++this.feedCount,
      purges,
      opened: new LruCache(2),
      source: trait
        ? new EntitySource(timeline, views, { trait, filter, layers: layers ?? [] })
        : new RawSource(timeline, this.audit, { actor, layers }),
    }));
  }

  message(
    feed: Feed,
    position: number,
    slot: number,
    bytesMax: number,
    signal: AbortSignal,
  ): Promise<Message | null> {
    const key = `${feed.number} ${position} ${slot} ${bytesMax}`;
    const known = this.shared.get(key);
    if (known?.bytes === 0) known.signals.add(signal);
    if (known) return known.message;
    const signals = new Set([signal]);
    const message = this.timeSlice.run(this.compose(feed, position, slot, bytesMax), {
      throwIfAborted: () => {
        this.closing.signal.throwIfAborted();
        for (const each of signals) if (!each.aborted) return;
        // At once, so that no newcomer joins work that has been given up.
        this.shared.delete(key);
        signal.throwIfAborted();
      },
    });
    const entry = { message, signals, bytes: 0 };
    this.shared.set(key, entry);
    message.then(
      (composed) => this.charge(key, entry, bytesOfEntry + (composed?.frame.length ?? 0)),
      () => {
        if (this.shared.get(key) === entry) this.shared.delete(key);
        // Its slots may read a history file that is being replaced.
        feed.opened.delete(position);
      },
    );
    return message;
  }

  private *compose(
    { source, opened }: Feed,
    position: number,
    slot: number,
    bytesMax: number,
  ): Work<Message | null> {
    const slots = opened.get(position) ?? (yield* source.open(position));
    const message = yield* compose(
      this.store.timeline.positions.header(position),
      slots,
      slot,
      bytesMax,
    );
    if (message?.next === undefined) opened.delete(position);
    else opened.set(position, slots);
    return message;
  }

  /** Forgets the oldest messages, a half at a time. Whoever is that far behind works them out again. */
  private charge(key: string, entry: Shared, bytes: number): void {
    entry.signals.clear();
    if (this.shared.get(key) !== entry) return;
    this.sharedBytes += entry.bytes = bytes;
    if (this.sharedBytes <= feedLimits.sharedBytes) return;
    for (const [oldKey, old] of this.shared) {
      if (this.sharedBytes <= feedLimits.sharedBytes / 2) return;
      this.shared.delete(oldKey);
      this.sharedBytes -= old.bytes;
    }
  }

  private wake(): void {
    this.waking = undefined;
    for (const wakeup of this.wakeups) wakeup.wake();
  }
}
