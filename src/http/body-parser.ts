import type { Readable } from 'node:stream';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { noteAllocated, requireMemory } from '../domain/memory.js';
import { Refusal, quote } from '../domain/refusal.js';
import { cooperate } from '../platform/cooperate.js';
import { readDocument } from '../platform/documents.js';
import type { MemoryBudget } from '../platform/memory-budget.js';
import { limitBodyMemory, reserveFor } from './body-memory.js';
import { megabytes, rulesOf } from './route.js';

/** @limit Requests | Body, unless a table below says otherwise | {MB} */
const defaultBodyBytes = megabytes(16);
const noBytes = Buffer.alloc(0);
const keptBytes = new WeakMap<FastifyRequest, Buffer>();

/** The body as it was sent, if the request has an `Idempotency-Key`. */
export const bytesOf = (request: FastifyRequest): Buffer => keptBytes.get(request) ?? noBytes;

/** Takes any body as JSON unless it says that it is YAML, since `curl -d` calls all of them forms. */
export function parseBodies(fastify: FastifyInstance, memory: MemoryBudget): void {
  limitBodyMemory(fastify, memory);
  fastify.removeAllContentTypeParsers();
  fastify.addContentTypeParser('*', async (request: FastifyRequest, stream: Readable) => {
    const rules = rulesOf(request);
    // Nobody has been authenticated for a route that does not exist.
    if (!rules) return undefined;
    const { 'content-type': type = '', 'content-encoding': coding = 'identity' } = request.headers;
    if (coding !== 'identity') {
      throw new Refusal(
        'unsupported-media',
        'body.encoded',
        `The content encoding ${quote(coding)} is not supported. Send the body as it is.`,
      );
    }
    const bytes = await readAll(request, stream, rules.bodyBytes ?? defaultBodyBytes);
    if (request.headers['idempotency-key'] !== undefined) keptBytes.set(request, bytes);
    if (rules.rawBody) return bytes;
    if (bytes.length === 0) return undefined;
    const format = type.includes('yaml') ? 'yaml' : 'json';
    return cooperate(readDocument(bytes, format, reserveFor(request)));
  });
}

function readAll(request: FastifyRequest, stream: Readable, limit: number): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const tooLarge = () => {
      const detail = `The body is larger than ${limit / megabytes(1)} MB, which is the limit of this route. Send it in parts.`;
      return new Refusal('too-large', 'body.too-large', detail);
    };
    const announced = Number(request.headers['content-length']);
    if (announced > limit) return reject(tooLarge());
    if (announced > megabytes(1)) requireMemory(0, 'This body', announced);
    // Joining a large body at its end would hold the thread, and need twice its size. The system
    // gives this buffer memory only as it is filled.
    const whole = announced > megabytes(1) ? Buffer.allocUnsafe(announced) : undefined;
    const chunks: Buffer[] = [];
    let length = 0;
    const reserve = reserveFor(request);
    const take = (chunk: Buffer) => {
      try {
        if (length + chunk.length > limit) throw tooLarge();
        reserve(chunk.length);
        if (!whole) noteAllocated(chunk.length);
      } catch (error) {
        // The rest flows by unread, and what has come is let go.
        stream.off('data', take).off('end', end);
        return reject(error instanceof Error ? error : new Error(String(error)));
      }
      if (whole) chunk.copy(whole, length);
      else chunks.push(chunk);
      length += chunk.length;
    };
    const end = () => {
      if (whole) resolve(whole.subarray(0, length));
      else
        resolve(
          chunks.length === 1 ? (chunks[0] as Buffer) : Buffer.concat(chunks.splice(0), length),
        );
    };
    stream.on('data', take).on('end', end);
    stream.on('error', () =>
      reject(new Refusal('malformed', 'request.aborted', 'The body broke off.')),
    );
  });
}
