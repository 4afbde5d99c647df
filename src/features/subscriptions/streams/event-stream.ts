import type { ServerResponse } from 'node:http';
import type { Actor } from '../../../domain/actor.js';
import { Refusal } from '../../../domain/refusal.js';
import type { Feeds, Topic } from '../feeds/feeds.js';
import { Subscriber } from '../feeds/subscriber.js';
import { Wakeup } from '../feeds/wakeup.js';
import { feedLimits } from '../limits.js';

/** One open response of server-sent events. It takes a message only when its socket has room. */
export class EventStream {
  private readonly wakeup = new Wakeup();
  private readonly ended = new AbortController();
  private readonly subscriber: Subscriber;
  private wroteAt = 0;

  constructor(
    private readonly response: ServerResponse,
    private readonly feeds: Feeds,
    topic: Topic,
    actor: () => Actor,
    after: number,
  ) {
    this.subscriber = new Subscriber(feeds, topic, actor, after, this.ended.signal);
  }

  /** Resolves when the stream has ended. Rejects only for a fault of the server. */
  async run(): Promise<void> {
    const { response, subscriber, wakeup, feeds } = this;
    const { signal } = this.ended;
    response.on('drain', wakeup.wake).on('close', () => this.end());
    feeds.wakeups.add(wakeup);
    try {
      this.heartbeat();
      while (!signal.aborted) {
        const message = response.writableNeedDrain ? undefined : await subscriber.peek();
        if (message) {
          this.write(message.frame);
          subscriber.pass(message);
        } else await wakeup.wait();
      }
    } catch (error) {
      if (!signal.aborted) this.endFor(error);
    } finally {
      feeds.wakeups.delete(wakeup);
    }
  }

  /** Does what no commit prompts: heartbeats, and ending for an expired token or a stalled reader. */
  tend(heartbeatMs: number): void {
    const quietMs = performance.now() - this.wroteAt;
    try {
      this.subscriber.feed();
    } catch (error) {
      return this.endFor(error);
    }
    if (!this.response.writableNeedDrain) {
      if (quietMs >= heartbeatMs) this.heartbeat();
    } else if (quietMs >= feedLimits.stalledMs) this.end();
  }

  /** The reason is a comment. A client that connects again gets it as a problem document. */
  end(reason?: string): void {
    if (this.ended.signal.aborted) return;
    if (reason) this.write(`: closed ${reason}\n\n`);
    this.ended.abort();
    this.wakeup.wake();
    // A reader who has stopped reading would keep the connection for ever.
    if (this.response.writableNeedDrain) this.response.destroy();
    else this.response.end();
  }

  private endFor(error: unknown): void {
    this.end(error instanceof Refusal ? error.code : 'server.error');
    if (!(error instanceof Refusal)) throw error;
  }

  /**
   * A client may resume after this position, though no message has had it as its id. The `eventsource`
   * package keeps an id only from an event with data. The type keeps that event from `onmessage`, and
   * the lack of a colon from readers that take each "data:" line for a message. They have the comment.
   */
  private heartbeat(): void {
    const { position } = this.subscriber;
    this.write(`: position ${position}\n\nid: ${position}\nevent: position\ndata\n\n`);
  }

  private write(bytes: string | Buffer): void {
    if (this.ended.signal.aborted) return;
    this.response.write(bytes);
    this.wroteAt = performance.now();
  }
}
