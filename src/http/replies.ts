import type { IncomingMessage } from 'node:http';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { isRecord } from '../domain/json.js';
import { Answer, FetchedListing, Listing } from '../read/listing.js';
import { contentOf, jsonContent } from './listing-content.js';

export const positionHeader = 'Strata-Position';

type Reply = FastifyAdapter['reply'];

const ndjson = 'application/x-ndjson';
const json = 'application/json; charset=utf-8';

export const wantsStream = (request: FastifyRequest): boolean =>
  request.headers.accept?.includes(ndjson) ?? false;

/** Sends what handlers return: a `Listing`, an `Answer`, a receipt or any other JSON, with exact integers. */
export class StrataAdapter extends FastifyAdapter {
  /** `newest` gives the position for an answer that names none. */
  constructor(
    private readonly newest: () => number,
    onBadUrl: (error: Error, reply: FastifyReply) => void,
    declaredUrl: (url: string) => string,
  ) {
    // The header limit leaves room for the longest filter, percent-encoded.
    super({
      routerOptions: { maxParamLength: 2048 },
      http: {
        /** @limit Requests | Request line and headers | {KB}, then 431 */
        maxHeaderSize: 128 * 1024,
      },
      rewriteUrl: ({ url = '/' }: IncomingMessage) => declaredUrl(url),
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
    if (body instanceof Listing) {
      const isStream = body instanceof FetchedListing || wantsStream(response.request);
      const content = contentOf(body, isStream);
      return response.type(isStream ? ndjson : json).send(content);
    }
    if (isJson(body))
      return response
        .type(String(response.getHeader('content-type') ?? json))
        .send(jsonContent(body));
    return super.reply(response, body);
  }
}

const isJson = (body: unknown) =>
  Array.isArray(body) || (isRecord(body) && Object.getPrototypeOf(body) === Object.prototype);
