import { Delete, Get, HttpCode, Patch, Post, Put, applyDecorators } from '@nestjs/common';
import { RouteConfig } from '@nestjs/platform-fastify';
import {
  ApiBearerAuth,
  ApiExtraModels,
  ApiOperation,
  ApiResponse,
  getSchemaPath,
} from '@nestjs/swagger';
import type { FastifyRequest } from 'fastify';
import type { Dto } from '../platform/fields.js';
import { PageBody, ProblemBody } from './bodies.js';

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
}

export interface RouteOptions extends RouteRules {
  readonly summary: string;
  readonly description?: string;
  /** The DTO of the answer; in brackets, of a list's items; or its media types. */
  readonly answers: Dto | readonly [Dto] | { readonly media: readonly string[] };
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
  const { summary, description, answers, status = 200, access, bodyBytes, rawBody } = options;
  const rules: RouteRules = { access, bodyBytes, rawBody };
  const problem = { 'application/problem+json': { schema: { $ref: getSchemaPath(ProblemBody) } } };
  return applyDecorators(
    verbs[verb](path),
    HttpCode(status),
    RouteConfig({ rules }),
    ApiOperation({ summary, description }),
    ApiExtraModels(
      ProblemBody,
      PageBody,
      ...(typeof answers === 'function' ? [answers] : 'media' in answers ? [] : answers),
    ),
    ApiResponse({ status, description: 'Success.', content: contentOf(answers) }),
    ApiResponse({ status: 'default', description: 'An RFC 9457 problem.', content: problem }),
    ...(access === 'public' ? [] : [ApiBearerAuth()]),
  );
}

export function rulesOf(request: FastifyRequest): RouteRules | undefined {
  return (request.routeOptions.config as { rules?: RouteRules }).rules;
}

function contentOf(answers: RouteOptions['answers']): Record<string, object> {
  if (typeof answers === 'function')
    return { 'application/json': { schema: { $ref: getSchemaPath(answers) } } };
  if ('media' in answers) return Object.fromEntries(answers.media.map((type) => [type, {}]));
  const item = { $ref: getSchemaPath(answers[0]) };
  const page = {
    allOf: [
      { $ref: getSchemaPath(PageBody) },
      { properties: { items: { type: 'array', items: item } } },
    ],
  };
  return { 'application/json': { schema: page }, 'application/x-ndjson': { schema: item } };
}
