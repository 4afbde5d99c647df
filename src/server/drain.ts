import { setTimeout } from 'node:timers/promises';
import type { FastifyInstance, FastifyReply } from 'fastify';
import { stopping } from '../write/pipeline.js';

const lookEveryMs = 5;
/** For the last receipts and refusals to leave. */
const partingMs = 1000;

/** Lets the requests in flight end before the server stops. */
export class Drain {
  private readonly inFlight = new Set<FastifyReply>();
  private isStopping = false;

  constructor(private readonly seconds: number) {}

  watch(fastify: FastifyInstance): void {
    fastify.addHook('onRequest', (_request, reply, done) => {
      // The port stays open meanwhile: closing it would cut answers that are still being sent.
      if (this.isStopping) return refuse(reply);
      // A pipelined answer that never gets its turn on the socket never closes either.
      if (reply.raw.socket) this.track(reply);
      else reply.raw.once('socket', () => this.track(reply));
      done();
    });
  }

  /** Refuses new requests, and waits for the others. `finishWork` runs when their time is up. */
  async run(finishWork?: () => Promise<void>): Promise<void> {
    this.isStopping = true;
    await this.waitUpTo(this.seconds * 1000);
    for (const reply of this.inFlight) {
      if (!reply.request.raw.complete && !reply.raw.headersSent) refuse(reply);
    }
    await finishWork?.();
    await this.waitUpTo(partingMs);
  }

  private track(reply: FastifyReply): void {
    this.inFlight.add(reply);
    reply.raw.on('close', () => this.inFlight.delete(reply));
  }

  private async waitUpTo(ms: number): Promise<void> {
    const deadline = performance.now() + ms;
    while ([...this.inFlight].some(willEnd) && performance.now() < deadline)
      await setTimeout(lookEveryMs);
  }
}

/** An event stream has taken its reply over, and goes on until its module is closed. */
const willEnd = ({ sent, raw, request }: FastifyReply): boolean =>
  !request.raw.socket.destroyed && (!sent || raw.writableEnded);

function refuse(reply: FastifyReply): void {
  // An EventSource gives up for good at a 503, but comes back after a broken connection.
  if (reply.request.headers.accept === 'text/event-stream') reply.hijack().raw.destroy();
  else void reply.header('Connection', 'close').send(stopping());
}
