import { type IncomingMessage, request as httpRequest } from 'node:http';
import { request as httpsRequest } from 'node:https';
import { Readable } from 'node:stream';
import { isList, isRecord, jsonDepthMax, parseJson, stringifyJson } from '../../domain/json.js';
import type { Violation } from '../../domain/refusal.js';
import { Failure } from '../failure.js';

/** A list is sent with commas between its items. What is undefined is left out. */
export type Query = Readonly<
  Record<string, string | number | boolean | readonly string[] | undefined>
>;

export interface Call {
  readonly query?: Query;
  /** Bytes are sent as they are, and anything else as JSON. */
  readonly body?: unknown;
  readonly headers?: Readonly<Record<string, string>>;
  readonly signal?: AbortSignal;
  readonly onUpload?: (sent: number, total: number) => void;
}

export interface Page<T> {
  readonly position: number;
  readonly total: number;
  readonly items: readonly T[];
  readonly next: string | null;
}

const uploadChunk = 1024 * 1024;

/** An answer wraps values that may be as deep as a request allows. */
export const parseAnswer = (text: string): unknown => parseJson(text, 4 * jsonDepthMax);

/**
 * Calls one server. A path without a leading slash is under /api/v1. It is built on node:http, as
 * `fetch` gives up on an answer or a quiet stream after five minutes.
 */
export class Client {
  constructor(
    readonly url: string,
    private readonly token?: string,
  ) {}

  async json<T>(method: string, path: string, call?: Call): Promise<T> {
    const text = await this.textOf(await this.open(method, path, call));
    try {
      return parseAnswer(text || 'null') as T;
    } catch {
      throw new Failure(`${this.url} did not answer in JSON. Is it a Strata server?`);
    }
  }

  /** Every item of a list, as it arrives. */
  async stream<T>(
    path: string,
    query?: Query,
  ): Promise<{ position: number; items: AsyncIterable<T> }> {
    const headers = { accept: 'application/x-ndjson' };
    const response = await this.open('GET', path, { query, headers });
    const lines = this.lines(response);
    async function* items() {
      for await (const line of lines) if (line) yield parseAnswer(line) as T;
    }
    return { position: Number(response.headers['strata-position']), items: items() };
  }

  /** The raw response, once its status is known to be good. A problem is thrown as a `Failure`. */
  async open(method: string, path: string, call: Call = {}): Promise<IncomingMessage> {
    const response = await this.send(method, path, call);
    const { statusCode: status = 0, statusMessage = '' } = response;
    if (status < 300) return response;
    const isProblem = response.headers['content-type']?.includes('problem+json');
    const text = await this.textOf(response);
    const problem = isProblem ? parseAnswer(text) : undefined;
    if (!isRecord(problem) || typeof problem.detail !== 'string') {
      throw new Failure(`${this.url} answered ${status} ${statusMessage}.`, [], { status });
    }
    const errors = isList(problem.errors) ? (problem.errors as readonly Violation[]) : [];
    const advice = status === 401 ? ' The command line takes it from STRATA_TOKEN.' : '';
    throw new Failure(problem.detail + advice, errors, { ...problem, status });
  }

  /** The lines of a response, empty ones included. */
  async *lines(response: IncomingMessage): AsyncIterable<string> {
    let rest = '';
    for await (const chunk of this.chunks<string>(response.setEncoding('utf8'))) {
      const lines = chunk.split('\n');
      lines[0] = rest + (lines[0] ?? '');
      rest = lines.pop() ?? '';
      yield* lines;
    }
    if (rest) yield rest;
  }

  /** The body of a response. One that breaks off is a `Failure`, so it never passes for whole. */
  async *chunks<T = Buffer>(response: IncomingMessage): AsyncIterable<T> {
    try {
      yield* response as AsyncIterable<T>;
    } catch {
      throw new Failure(`The answer from ${this.url} broke off.`);
    }
  }

  private async textOf(response: IncomingMessage): Promise<string> {
    let text = '';
    for await (const chunk of this.chunks<string>(response.setEncoding('utf8'))) text += chunk;
    return text;
  }

  private send(method: string, path: string, call: Call): Promise<IncomingMessage> {
    const url = new URL(`${this.url}${path.startsWith('/') ? '' : '/api/v1/'}${path}`);
    for (const [name, value] of Object.entries(call.query ?? {})) {
      if (value !== undefined) url.searchParams.set(name, String(value));
    }
    const { body, signal } = call;
    const bytes =
      body === undefined || body instanceof Uint8Array ? body : Buffer.from(stringifyJson(body));
    const headers = {
      ...(this.token && { authorization: `Bearer ${this.token}` }),
      ...(bytes && { 'content-type': 'application/json', 'content-length': bytes.length }),
      ...call.headers,
    };
    return new Promise((resolve, reject) => {
      const start = url.protocol === 'https:' ? httpsRequest : httpRequest;
      const request = start(url, { method, headers, signal }, (response) => {
        // A server that refuses early reads no more, and the upload would keep the process alive.
        response.once('close', () => request.writableFinished || request.destroy());
        resolve(response);
      });
      request.on('error', (error) => reject(this.unreachable(error, method)));
      if (bytes) Readable.from(inParts(bytes, call.onUpload), { highWaterMark: 1 }).pipe(request);
      else request.end();
    });
  }

  private unreachable({ code, message }: NodeJS.ErrnoException, method: string): Failure {
    if (code === 'ECONNREFUSED') {
      return new Failure(`Nothing answers at ${this.url}. Is the server running?`);
    }
    if (code !== 'ECONNRESET' && code !== 'EPIPE') {
      return new Failure(`Cannot reach ${this.url}: ${message}.`);
    }
    const doubt = method === 'GET' ? '' : ' The write was stored either whole or not at all.';
    return new Failure(`The connection to ${this.url} broke before an answer came.${doubt}`);
  }
}

function* inParts(bytes: Uint8Array, onUpload: Call['onUpload']): Iterable<Uint8Array> {
  for (let sent = 0; sent < bytes.length; sent += uploadChunk) {
    yield bytes.subarray(sent, sent + uploadChunk);
    onUpload?.(Math.min(sent + uploadChunk, bytes.length), bytes.length);
  }
}
