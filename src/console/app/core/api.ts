import { isObject, parseJson, stringifyJson } from './json.js';
import { signOut, token } from './session.js';
import type { Page, Violation } from './types.js';

export type Query = Readonly<
  Record<string, string | number | boolean | readonly string[] | undefined>
>;

export interface Call {
  readonly query?: Query;
  /** A file is sent as it is, and anything else as JSON. */
  readonly body?: unknown;
  readonly signal?: AbortSignal;
  /** In place of the session's. */
  readonly token?: string;
}

/** A refusal by the server, or with status 0 the lack of an answer. */
export class Problem extends Error {
  constructor(
    readonly status: number,
    readonly code: string,
    detail: string,
    readonly errors: readonly Violation[] = [],
    readonly position?: number,
  ) {
    super(detail);
  }
}

export const asProblem = (error: unknown): Problem =>
  error instanceof Problem
    ? error
    : new Problem(0, 'console', error instanceof Error ? error.message : String(error));

/** A path whose parts may hold any character. */
export const path = (...parts: readonly (string | number)[]): string =>
  parts.map((part) => encodeURIComponent(part).replaceAll('%3A', ':')).join('/');

export function queryString(query: Query): string {
  const pairs = Object.entries(query).flatMap(([name, value]) =>
    value === undefined ? [] : [[name, String(value)]],
  );
  const text = new URLSearchParams(pairs).toString().replaceAll('%2C', ',');
  return text && `?${text}`;
}

export async function send(method: string, route: string, call: Call = {}): Promise<Response> {
  const { query = {}, body, signal } = call;
  const isJson = body !== undefined && !(body instanceof Blob);
  const request = new Request(`api/v1/${route}${queryString(query)}`, {
    method,
    signal,
    cache: 'no-store',
    body: isJson ? stringifyJson(body) : body,
    headers: {
      Authorization: `Bearer ${call.token ?? token.peek()}`,
      ...(body !== undefined && {
        'Content-Type': isJson ? 'application/json' : 'application/octet-stream',
      }),
    },
  });
  const response = await fetch(request).catch((error: unknown) => {
    if (signal?.aborted) throw error;
    throw new Problem(0, 'unreachable', 'The server does not answer. Check that it is running.');
  });
  if (response.ok) return response;
  const problem = await problemIn(response);
  if (problem.status === 401 && call.token === undefined) signOut(problem.message);
  throw problem;
}

async function problemIn(response: Response): Promise<Problem> {
  const { status, statusText, headers } = response;
  const body = headers.get('Content-Type')?.includes('json') && parseJson(await response.text());
  if (!isObject(body) || typeof body.detail !== 'string' || typeof body.code !== 'string')
    return new Problem(status, 'http', `The server answered ${status} ${statusText}.`);
  const errors = body.errors as readonly Violation[] | undefined;
  const position = Number(headers.get('Strata-Position'));
  return new Problem(status, body.code, body.detail, errors, position);
}

export async function api<T>(method: string, route: string, call?: Call): Promise<T> {
  return parseJson(await (await send(method, route, call)).text()) as T;
}

export const get = <T>(route: string, query?: Query, signal?: AbortSignal): Promise<T> =>
  api<T>('GET', route, { query, signal });

export const list = <T>(route: string, query?: Query, signal?: AbortSignal): Promise<Page<T>> =>
  get<Page<T>>(route, query, signal);

export const largestPage = 10_000;
