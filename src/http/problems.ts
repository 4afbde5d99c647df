import { STATUS_CODES } from 'node:http';
import { type ArgumentsHost, Catch, type ExceptionFilter, HttpException } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { isRecord, stringifyJson } from '../domain/json.js';
import { Refusal, type RefusalKind, quote } from '../domain/refusal.js';
import type { Logger } from '../platform/logger.js';
import { positionHeader } from './replies.js';
import { rulesOf } from './route.js';

export const statusOf: Readonly<Record<RefusalKind, number>> = {
  malformed: 400,
  unauthenticated: 401,
  forbidden: 403,
  'not-found': 404,
  conflict: 409,
  stale: 412,
  'too-large': 413,
  'unsupported-media': 415,
  invalid: 422,
  'rate-limited': 429,
  unavailable: 503,
};

/** Turns every error into an RFC 9457 problem. Only the log learns the cause of a bug. */
@Catch()
export class Problems implements ExceptionFilter {
  constructor(
    private readonly logger: Logger,
    private readonly head: () => number,
  ) {}

  catch(error: unknown, host: ArgumentsHost): void {
    this.send(error, host.switchToHttp().getResponse<FastifyReply>());
  }

  send(error: unknown, reply: FastifyReply): void {
    const { method, url } = reply.request;
    const [path = ''] = url.split('?');
    const refusal = error instanceof Refusal ? error : refusalFor(error, `${method} ${path}`);
    if (!refusal) this.logger.error({ err: error, method, path }, 'A request failed');
    if (reply.raw.headersSent) return void reply.raw.destroy();
    const status = refusal ? statusOf[refusal.kind] : 500;
    if (status === 401)
      reply.header(
        'WWW-Authenticate',
        rulesOf(reply.request)?.basicAuth ? 'Basic realm="Strata"' : 'Bearer',
      );
    if (status === 429 || status === 503)
      reply.header('Retry-After', Number(refusal?.data.retryAfter ?? 1));
    // Closing at once would reset a client that is still sending, before it has read this answer.
    if (status === 413) reply.removeHeader('connection');
    reply.removeHeader('content-disposition');
    const problem = {
      type: 'about:blank',
      title: STATUS_CODES[status],
      status,
      code: refusal?.code ?? 'server.error',
      detail: refusal?.message ?? 'Something went wrong in the server. Its log has the cause.',
      errors: refusal?.errors ?? [],
      ...refusal?.data,
    };
    // Where the log stands is no business of a caller who is not signed in.
    if (status !== 401 && status !== 429)
      reply.header(positionHeader, Number(refusal?.data.position ?? this.head()));
    void reply.status(status).type('application/problem+json').send(stringifyJson(problem));
  }
}

/** What Nest and Fastify refuse before a route is reached. */
function refusalFor(error: unknown, request: string): Refusal | undefined {
  const status =
    error instanceof HttpException
      ? error.getStatus()
      : isRecord(error)
        ? Number(error.statusCode)
        : NaN;
  if (status === 404) {
    return new Refusal(
      'not-found',
      'route.unknown',
      `There is no route ${quote(request)}. /docs lists them all.`,
    );
  }
  if (!(status >= 400 && status < 500)) return undefined;
  const kind = status === 413 ? 'too-large' : status === 415 ? 'unsupported-media' : 'malformed';
  return new Refusal(kind, 'request.malformed', (error as Error).message.slice(0, 300));
}
