import { getHeapStatistics } from 'node:v8';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { Refusal } from '../domain/refusal.js';
import { megabytes } from './route.js';

/** Notes that a request's body needs so many more bytes, or refuses it. */
export type Reserve = (bytes: number) => void;

const smallBodyBytes = 64 * 1024;
const reservations = new WeakMap<FastifyRequest, Reserve>();
const always: Reserve = () => undefined;

export const reserveFor = (request: FastifyRequest): Reserve => reservations.get(request) ?? always;

/**
 * Bounds what all large bodies take together, from their first byte to their answer. A small body
 * is never refused, and neither is one that is alone.
 */
export function limitBodyMemory(fastify: FastifyInstance): void {
  const budget = Math.min(megabytes(1024), getHeapStatistics().heap_size_limit / 2);
  let taken = 0;
  fastify.addHook('onRequest', (request, reply, done) => {
    const { 'content-length': length, 'transfer-encoding': chunked } = request.headers;
    if (!chunked && !(Number(length) > smallBodyBytes)) return done();
    let own = 0;
    const release = () => {
      taken -= own;
      own = 0;
    };
    reply.raw.once('close', release);
    reservations.set(request, (bytes) => {
      if (reply.raw.closed) throw new Refusal('malformed', 'request.aborted', 'The caller left.');
      if (taken + bytes > budget && taken > own && own + bytes > megabytes(1)) {
        release();
        void reply.header('Retry-After', 1);
        const detail = 'Too many large bodies are under way. Send this one again in a moment.';
        throw new Refusal('unavailable', 'body.busy', detail);
      }
      own += bytes;
      taken += bytes;
    });
    done();
  });
}
