import { Readable } from 'node:stream';
import { setImmediate } from 'node:timers/promises';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { isRecord, stringifyJson } from '../domain/json.js';
import { Answer, FetchedListing, Listing, lazily } from '../read/listing.js';

export const positionHeader = 'Strata-Position';

type Reply = FastifyAdapter['reply'];

const ndjson = 'application/x-ndjson';
const json = 'application/json; charset=utf-8';
const chunkLength = 64 * 1024;
const chunkMs = 20;

export const wantsStream = (request: FastifyRequest): boolean =>
  request.headers.accept?.includes(ndjson) ?? false;

/** Sends what handlers return: a `Listing`, an `Answer`, a receipt or any other JSON, with exact integers. */
export class StrataAdapter extends FastifyAdapter {
  /** `newest` gives the position for an answer that names none. */
  constructor(
    private readonly newest: () => number,
    onBadUrl: (error: Error, reply: FastifyReply) => void,
  ) {
    // The header limit leaves room for the longest filter, percent-encoded.
    super({
      routerOptions: { maxParamLength: 2048 },
      http: { maxHeaderSize: 128 * 1024 },
      return503OnClosing: false,
      frameworkErrors: (error: Error, _request: FastifyRequest, reply: FastifyReply) =>
        onBadUrl(error, reply),
    });
  }

  override reply(...[target, result, status]: Parameters<Reply>): ReturnType<Reply> {
    return this.send(target as FastifyReply, result, status) as ReturnType<Reply>;
  }

  private send(response: FastifyReply, result: unknown, status?: number): unknown {
    let body = result;
    const position =
      isRecord(body) && typeof body.position === 'number' ? body.position : this.newest();
    if (!response.hasHeader(positionHeader)) response.header(positionHeader, position);
    if (status !== undefined) response.status(status);
    if (body instanceof Answer) {
      if (body.etag) response.header('ETag', body.etag);
      if (body.text !== undefined) return response.type(json).send(body.text);
      body = body.body;
    }
    if (body instanceof FetchedListing)
      return response.type(ndjson).send(Readable.from(fetchedLines(body), { objectMode: false }));
    if (body instanceof Listing) return sendListing(response, body);
    if (isJson(body))
      return response
        .type(String(response.getHeader('content-type') ?? json))
        .send(stringifyJson(body));
    return super.reply(response, body);
  }
}

const isJson = (body: unknown) =>
  Array.isArray(body) || (isRecord(body) && Object.getPrototypeOf(body) === Object.prototype);

/** A short list goes out in one piece. A long one is streamed, so that it holds up nobody. */
function sendListing(response: FastifyReply, listing: Listing<unknown>): FastifyReply {
  const isStream = wantsStream(response.request);
  const chunks = isStream ? lines(listing) : page(listing);
  // Taking the first chunks now lets most refusals still become a problem response.
  const head: string[] = [];
  while (head.length < 3) {
    const step = chunks.next();
    if (step.done) return response.type(isStream ? ndjson : json).send(head.join(''));
    head.push(step.value);
  }
  return response
    .type(isStream ? ndjson : json)
    .send(Readable.from(paced(head, chunks), { objectMode: false }));
}

async function* paced(head: readonly string[], rest: Iterable<string>): AsyncIterable<string> {
  yield* head;
  for (const chunk of rest) {
    yield chunk;
    await setImmediate();
  }
}

async function* fetchedLines({ pieces }: FetchedListing<unknown>): AsyncIterable<string> {
  for await (const items of pieces) yield* lines({ items });
}

type Items = Pick<Listing<unknown>, 'items' | 'texts'>;

const lines = (items: Items) => chunksOf(items, '', '\n', '\n');

function page(listing: Listing<unknown>): Generator<string, void> {
  const { position, total, next } = listing;
  const end = `],"next":${JSON.stringify(next)}}`;
  return chunksOf(listing, `{"position":${position},"total":${total},"items":[`, ',', end, end);
}

/** A chunk also ends when its items were slow to make, as with a runaway generator. */
function* chunksOf(
  { items, texts }: Items,
  start: string,
  separator: string,
  end: string,
  endOfNone = '',
): Generator<string, void> {
  let [chunk, count, deadline] = [start, 0, performance.now() + chunkMs];
  for (const text of texts ?? lazily(items, stringifyJson)) {
    chunk += count++ === 0 ? text : separator + text;
    if (chunk.length < chunkLength && (count % 16 > 0 || performance.now() < deadline)) continue;
    yield chunk;
    [chunk, deadline] = ['', performance.now() + chunkMs];
  }
  yield chunk + (count > 0 ? end : endOfNone);
}
