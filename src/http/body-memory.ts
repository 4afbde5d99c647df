import type { FastifyInstance, FastifyRequest } from 'fastify';
import { Refusal } from '../domain/refusal.js';
import type { MemoryBudget } from '../platform/memory-budget.js';
import { megabytes } from './route.js';

/** Notes that a request's body needs so many more bytes, or refuses it. */
export type Reserve = (bytes: number) => void;

const smallBodyBytes = 64 * 1024;
const reservations = new WeakMap<FastifyRequest, Reserve>();
const always: Reserve = () => undefined;

export const reserveFor = (request: FastifyRequest): Reserve => reservations.get(request) ?? always;

/**
 * Bounds what all large bodies take together, from their first byte to their answer, so that some
 * get through where all would run out of memory halfway. One that is small or alone is let in.
 */
export function limitBodyMemory(fastify: FastifyInstance, memory: MemoryBudget): void {
  const share = Math.min(megabytes(1024), memory.bytes / 2);
  fastify.addHook('onRequest', (request, reply, done) => {
    // Short requests never ask for room, though they too fill caches.
    memory.makeRoom(0);
    const { 'content-length': length, 'transfer-encoding': chunked } = request.headers;
    if (!chunked && !(Number(length) > smallBodyBytes)) return done();
    let own = 0;
    const release = () => {
      memory.inFlight -= own;
      own = 0;
    };
    reply.raw.once('close', release);
    reservations.set(request, (bytes) => {
      if (reply.raw.closed) throw new Refusal('malformed', 'request.aborted', 'The caller left.');
      const taken = memory.inFlight;
      if (taken + bytes > share && taken > own && own + bytes > megabytes(1)) {
        release();
        void reply.header('Retry-After', 1);
        const detail = 'Too many large bodies are under way. Send this one again in a moment.';
        throw new Refusal('unavailable', 'body.busy', detail);
      }
      own += bytes;
      memory.inFlight += bytes;
    });
    done();
  });
}
