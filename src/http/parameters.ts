import { createHash } from 'node:crypto';
import { type ExecutionContext, applyDecorators, createParamDecorator } from '@nestjs/common';
import { ApiBody, ApiHeader, ApiParam, ApiQuery } from '@nestjs/swagger';
import type { FastifyRequest } from 'fastify';
import { Effort } from '../domain/effort.js';
import { requireCiid } from '../domain/ids.js';
import { Refusal, refuse } from '../domain/refusal.js';
import type { Interruption } from '../platform/cooperate.js';
import { type Dto, fieldsOf } from '../platform/fields.js';
import { queryReader } from '../platform/query-strings.js';
import { readBody } from '../platform/validate.js';
import type { Read } from '../read/reads.js';
import type { Write } from '../write/write.js';
import { actorOf } from './authentication.js';
import { bytesOf } from './body-parser.js';
import { ReadQuery, WriteQuery } from './queries.js';
import { wantsStream } from './replies.js';
import { schemaOfField } from './schemas.js';

/** @limit Requests | An `Idempotency-Key` | {} characters */
const keyLength = 255;

/** A parameter that is taken from the request, and that documents itself on its route. */
export function fromRequest(
  take: (request: FastifyRequest) => unknown,
  ...documentation: MethodDecorator[]
): ParameterDecorator {
  const inject = createParamDecorator((_: unknown, context: ExecutionContext) =>
    take(context.getArgByIndex<FastifyRequest>(0)),
  )();
  return (target, method, index) => {
    inject(target, method, index);
    const descriptor = method && Object.getOwnPropertyDescriptor(target, method);
    if (descriptor) for (const decorate of documentation) decorate(target, method, descriptor);
  };
}

/** Documents the fields of a DTO as the query string of a route. */
export const QueryParameters = (dto: Dto): MethodDecorator =>
  applyDecorators(
    ...Array.from(fieldsOf(dto), ([name, field]) => {
      const { description, required = false } = field;
      return ApiQuery({ name, description, required, schema: schemaOfField(field) });
    }),
  );

export const Caller = (): ParameterDecorator => fromRequest(actorOf);

/** Ends long work whose caller has gone, or that has cost too much. */
export function interruptionOf(request: FastifyRequest): Interruption {
  return {
    effort: new Effort(),
    throwIfAborted() {
      if (request.raw.socket.destroyed)
        throw new Refusal('malformed', 'request.aborted', 'The caller has gone.');
    },
  };
}

/** The checked query string together with the caller: a `Read` that also has the DTO's fields. */
export function Reading(dto: Dto = ReadQuery): ParameterDecorator {
  const readQuery = queryReader(dto);
  return fromRequest((request): Read => {
    // Spreading objects of many shapes would take longer than a small read does.
    // The caller comes last, because a query may have a parameter named "actor".
    const read = Object.assign(readQuery(queryOf(request)), {
      actor: actorOf(request),
      signal: interruptionOf(request),
    });
    return wantsStream(request) ? { ...read, limit: Infinity } : read;
  }, QueryParameters(dto));
}

/** The same for a `Write`. */
export function Writing(dto: Dto = WriteQuery, origin = 'rest'): ParameterDecorator {
  const readQuery = queryReader(dto);
  return fromRequest(
    (request): Write => {
      const ifMatch = request.headers['if-match'];
      const write = {
        actor: actorOf(request),
        origin,
        idempotency: idempotencyOf(request),
        ifMatch,
        signal: interruptionOf(request),
      };
      return Object.assign(readQuery(queryOf(request)), write);
    },
    QueryParameters(dto),
    ApiHeader({
      name: 'Idempotency-Key',
      required: false,
      description: 'A repeat within 24 hours gets the first answer.',
    }),
  );
}

/** The body, checked against a DTO. */
export const Payload = (dto: Dto): ParameterDecorator =>
  fromRequest((request) => readBody(dto, request.body), ApiBody({ type: dto }));

/** A CIID in the path, in lower case. */
export function CiidParam(name: string): ParameterDecorator {
  const take = (request: FastifyRequest) =>
    requireCiid((request.params as Record<string, string>)[name], name);
  return fromRequest(
    take,
    ApiParam({ name, description: 'A CIID.', schema: { type: 'string', format: 'uuid' } }),
  );
}

const queryOf = (request: FastifyRequest) => request.query as Record<string, string | string[]>;

function idempotencyOf(request: FastifyRequest): Write['idempotency'] {
  const key = request.headers['idempotency-key'];
  if (key === undefined) return undefined;
  if (typeof key !== 'string' || key === '' || key.length > keyLength) {
    throw refuse(
      'malformed',
      'idempotency.bad-key',
      'Idempotency-Key',
      `An Idempotency-Key has 1 to ${keyLength} characters.`,
    );
  }
  const hash = createHash('sha256')
    .update(`${request.method} ${request.originalUrl}\n`)
    .update(bytesOf(request));
  return { key, fingerprint: hash.digest('base64url') };
}
