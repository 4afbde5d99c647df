import type { Actor } from '../../../domain/actor.js';
import { awaitRebuild } from '../../../write/rebuilding.js';
import { feedLimits } from '../limits.js';
import type { Feed, Feeds, Topic } from './feeds.js';
import type { Message } from './message.js';

/**
 * A place in a feed, and nothing else. It pulls from the timeline, so the past and the present are
 * read alike, and falling behind takes no memory.
 */
export class Subscriber {
  private slot = 0;
  private known?: { readonly actor: Actor; readonly feed: Feed };

  constructor(
    private readonly feeds: Feeds,
    private readonly topic: Topic,
    /** Gives the reader with their permissions of this moment, or throws a refusal. */
    private readonly actor: () => Actor,
    /** The last changeset that it is done with. */
    public position: number,
    private readonly signal: AbortSignal,
    private readonly messageBytes: number = feedLimits.messageBytes,
  ) {}

  /** The next message as it may be seen right now, without passing it. Undefined at the head. */
  async peek(): Promise<Message | undefined> {
    const { feeds, signal } = this;
    while (this.position < feeds.store.timeline.head && !signal.aborted) {
      const rest = feeds.timeSlice.rest();
      if (rest) await rest;
      const feed = this.known?.feed ?? this.feed();
      let message: Message | null;
      try {
        message = await feeds.message(
          feed,
          this.position + 1,
          this.slot,
          this.messageBytes,
          signal,
        );
      } catch (error) {
        await awaitRebuild(error, feeds.store.timeline, signal);
        continue;
      }
      // Asked last, because a purge or a revocation may have come while it was worked out.
      if (this.feed() !== feed) continue;
      if (message) return message;
      this.position++;
    }
    return undefined;
  }

  pass({ position, next }: Message): void {
    this.slot = next ?? 0;
    if (next === undefined) this.position = position;
  }

  /** Throws a refusal if the reader may no longer follow the topic. */
  feed(): Feed {
    const actor = this.actor();
    if (this.known?.actor !== actor || this.known.feed.purges !== this.feeds.store.timeline.purges)
      this.known = { actor, feed: this.feeds.feed(actor, this.topic) };
    return this.known.feed;
  }
}
