import { Delete, Get, HttpCode, Patch, Post, Put, applyDecorators } from '@nestjs/common';
import { RouteConfig } from '@nestjs/platform-fastify';
import { ApiBearerAuth, ApiOperation, ApiResponse } from '@nestjs/swagger';
import type { FastifyRequest } from 'fastify';
import type { Dto } from '../platform/fields.js';
import { PageBody, ProblemBody } from './bodies.js';
import { type Schema, referenceTo } from './schemas.js';

export const apiRoot = '/api/v1';
export const megabytes = (count: number): number => count * 1024 * 1024;

/** What is checked before a request's body is read. */
export interface RouteRules {
  /** `caller` is anybody signed in. Layer permissions are checked by `Reads` and by `Draft`. */
  readonly access: 'public' | 'caller' | 'management';
  /** Default: 16 MB. */
  readonly bodyBytes?: number;
  /** The body arrives as a `Buffer`, and not as parsed JSON or YAML. */
  readonly rawBody?: boolean;
  /** A token may also come as the password of Basic authentication, for clients that know no other. */
  readonly basicAuth?: boolean;
}

export interface RouteOptions extends RouteRules {
  readonly summary: string;
  readonly description?: string;
  /** The DTO of the answer; in brackets, of a list's items; the schema of other JSON; or the media types of a file. */
  readonly answers:
    | Dto
    | readonly [Dto]
    | { readonly schema: Schema; readonly orMedia?: readonly string[] }
    | { readonly media: readonly string[] };
  /** The DTO of a failure that another system's protocol wants as plain JSON, in place of a problem. */
  readonly failures?: Dto;
  /** Default: 200. */
  readonly status?: number;
}

const verbs = { GET: Get, POST: Post, PUT: Put, PATCH: Patch, DELETE: Delete };

/** Declares a route with its permission and its documentation. A route without it answers nobody. */
export function Route(
  verb: keyof typeof verbs,
  path: string | string[],
  options: RouteOptions,
): MethodDecorator {
  const {
    summary,
    description,
    answers,
    failures,
    status = 200,
    access,
    bodyBytes,
    rawBody,
    basicAuth,
  } = options;
  const rules: RouteRules = { access, bodyBytes, rawBody, basicAuth };
  const problem = {
    'application/problem+json': { schema: referenceTo(ProblemBody) },
    ...(failures && contentOf(failures)),
  };
  return applyDecorators(
    verbs[verb](path),
    HttpCode(status),
    RouteConfig({ rules }),
    ApiOperation({ summary, description }),
    ApiResponse({ status, description: 'Success.', content: contentOf(answers) }),
    ApiResponse({ status: 'default', description: 'An RFC 9457 problem.', content: problem }),
    ...(access === 'public' ? [] : [ApiBearerAuth()]),
  );
}

export function rulesOf(request: FastifyRequest): RouteRules | undefined {
  return (request.routeOptions.config as { rules?: RouteRules }).rules;
}

function contentOf(answers: RouteOptions['answers']): Record<string, object> {
  if (typeof answers === 'function') return contentOf({ schema: referenceTo(answers) });
  if ('schema' in answers)
    return {
      'application/json': { schema: answers.schema },
      ...contentOf({ media: answers.orMedia ?? [] }),
    };
  if ('media' in answers) {
    const schemaOf = (type: string) => ({
      type: 'string',
      ...(!type.startsWith('text/') && { format: 'binary' }),
    });
    return Object.fromEntries(answers.media.map((type) => [type, { schema: schemaOf(type) }]));
  }
  const item = referenceTo(answers[0]);
  const items = {
    type: 'object',
    properties: { items: { type: 'array', items: item } },
    required: ['items'],
  };
  const page = { allOf: [referenceTo(PageBody), items] };
  return { 'application/json': { schema: page }, 'application/x-ndjson': { schema: item } };
}
