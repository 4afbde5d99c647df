import { isObject, parseJson, stringifyJson } from './json.js';
import { randomUuid } from './random.js';
import { bearerToken, endSession } from './session.js';
import type { Page, Violation } from './types.js';

export type Query = Readonly<
  Record<string, string | number | boolean | readonly string[] | undefined>
>;

export interface Call {
  readonly query?: Query;
  /** A file or a form is sent as it is, and anything else as JSON. */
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

  /** Of a write that may or may not have been stored. Sending it again is safe. */
  get isUnknownOutcome(): boolean {
    return this.code === 'outcome-unknown';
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

/** The routes that read, though they take a body. */
const postedReads = /^(grids\/[^/]+\/(rows|export)|.*\/(proposal|preview))$/;

const isWrite = (method: string, route: string, { query }: Call) =>
  method !== 'GET' && !query?.dryRun && !(method === 'POST' && postedReads.test(route));

export const send = (method: string, route: string, call: Call = {}): Promise<Response> =>
  isWrite(method, route, call) ? write(method, route, call) : exchange(method, route, call);

interface Attempt {
  readonly key: string;
  readonly call: Call;
}

/** The writes whose answers were lost, by what they ask for. */
const unanswered = new Map<string, Attempt>();

const isFile = (body: unknown) => body instanceof Blob || body instanceof FormData;

/** A write whose answer was lost goes out again as it was, so the server makes it only once. */
async function write(method: string, route: string, call: Call): Promise<Response> {
  const { body, query } = call;
  // A message that was reworded meanwhile does not make it another write.
  const asked = stringifyJson([method, route, { ...query, message: undefined }, body]);
  const earlier = unanswered.get(asked);
  const attempt =
    earlier && (!isFile(body) || earlier.call.body === body)
      ? earlier
      : { key: randomUuid(), call };
  try {
    const again = { ...call, query: attempt.call.query };
    const response = await exchange(method, route, again, attempt.key);
    // The connection can also break in the middle of the answer.
    await response.clone().arrayBuffer();
    // After another write, the same request is meant anew.
    unanswered.clear();
    return response;
  } catch (error) {
    const { status, message } = asProblem(error);
    if (status >= 400 && status < 500) throw error;
    unanswered.set(asked, attempt);
    const cause = status === 0 ? 'The answer did not arrive.' : message;
    const detail = `It is unknown whether this was saved. ${cause} Try again: it will not be saved twice.`;
    throw new Problem(status, 'outcome-unknown', detail);
  }
}

interface Content {
  readonly type: string;
  readonly body: Blob | string;
}

/** A browser gives a form a new boundary each time, and a repeat must be the same bytes. */
const encodedForms = new WeakMap<FormData, Content>();

async function contentOf(body: unknown): Promise<Content> {
  if (body instanceof Blob) return { type: 'application/octet-stream', body };
  if (!(body instanceof FormData)) return { type: 'application/json', body: stringifyJson(body) };
  const encoded = new Response(body);
  const type = encoded.headers.get('Content-Type') ?? '';
  const content = encodedForms.get(body) ?? { type, body: await encoded.blob() };
  encodedForms.set(body, content);
  return content;
}

async function exchange(method: string, route: string, call: Call, key?: string) {
  const { query = {}, body, signal } = call;
  const content = body === undefined ? undefined : await contentOf(body);
  const request = new Request(`api/v1/${route}${queryString(query)}`, {
    method,
    signal,
    cache: 'no-store',
    body: content?.body,
    headers: {
      Authorization: `Bearer ${call.token ?? (await bearerToken())}`,
      ...(key && { 'Idempotency-Key': key }),
      ...(content && { 'Content-Type': content.type }),
    },
  });
  const response = await fetch(request).catch((error: unknown) => {
    if (signal?.aborted) throw error;
    throw new Problem(0, 'unreachable', 'The server does not answer. Check that it is running.');
  });
  if (response.ok) return response;
  const problem = await problemIn(response);
  if (problem.status === 401 && call.token === undefined) endSession(problem.message);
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
