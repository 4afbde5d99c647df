import type { OutgoingHttpHeaders } from 'node:http';
import { Injectable, type OnModuleDestroy } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { Refusal } from '../../../domain/refusal.js';
import { Authenticator } from '../../../http/authentication.js';
import { positionHeader } from '../../../http/replies.js';
import { Logger } from '../../../platform/logger.js';
import { Monitor } from '../../../platform/monitor.js';
import { Settings } from '../../../platform/settings.js';
import { Feeds, type Topic } from '../feeds/feeds.js';
import { EventStream } from './event-stream.js';

const tendEveryMs = 250;

/** The open event streams of this node. */
@Injectable()
export class Streams implements OnModuleDestroy {
  private readonly open = new Set<EventStream>();
  private tending?: NodeJS.Timeout;

  constructor(
    private readonly feeds: Feeds,
    private readonly authenticator: Authenticator,
    private readonly settings: Settings,
    private readonly logger: Logger,
    monitor: Monitor,
  ) {
    monitor.gauge('event_streams', 'The open event streams.', () => this.open.size);
  }

  /** Takes the reply over, and sends the topic's messages after a position until either side ends. */
  serve(reply: FastifyReply, topic: Topic, after: number): void {
    const { request, raw: response } = reply;
    this.requireRoom();
    reply.hijack();
    // Without chunks a message is one write to the socket, and the end is the connection's.
    response.useChunkedEncodingByDefault = false;
    response.writeHead(200, {
      ...(reply.getHeaders() as OutgoingHttpHeaders),
      'Content-Type': 'text/event-stream; charset=utf-8',
      'Cache-Control': 'no-store, no-transform',
      'X-Accel-Buffering': 'no',
      Connection: 'close',
      [positionHeader]: after,
    });
    if (request.method === 'HEAD' || request.raw.socket.destroyed) return void response.end();

    const actor = () => this.authenticator.current(request);
    const stream = new EventStream(response, this.feeds, topic, actor, after);
    this.open.add(stream);
    this.tending ??= setInterval(() => this.tend(), tendEveryMs).unref();
    void stream
      .run()
      .catch(this.report)
      .then(() => this.open.delete(stream));
  }

  onModuleDestroy(): void {
    clearInterval(this.tending);
    for (const stream of this.open) stream.end('server.stopping');
  }

  private requireRoom(): void {
    const { maxStreams } = this.settings;
    if (this.open.size < maxStreams) return;
    const detail = `${maxStreams} event streams are open already. Close one, or raise STRATA_MAX_STREAMS.`;
    throw new Refusal('rate-limited', 'streams.too-many', detail, [], { retryAfter: 5 });
  }

  private tend(): void {
    for (const stream of this.open) {
      try {
        stream.tend(this.settings.heartbeatSeconds * 1000);
      } catch (error) {
        this.report(error);
      }
    }
  }

  private readonly report = (err: unknown): void =>
    this.logger.error({ err }, 'An event stream failed');
}
