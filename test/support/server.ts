import assert from 'node:assert/strict';
import { parseJson, stringifyJson } from '../../src/domain/json.js';
import { openStrata } from '../../src/server/strata.js';
import { Contract } from './contract.js';
import { scratchFolder } from './scratch.js';

export const adminToken = 'admin-token-for-tests';

/** A readable CIID that sorts as its number does. */
export const ciid = (number) => `00000000-0000-4000-8000-${String(number).padStart(12, '0')}`;

let contract;

/** From a server of its own, so that no test finds a request that it did not make. */
async function readContract() {
  const server = await startServer();
  const document = await fetch(`${server.url}/docs-json`).then((response) => response.json());
  await server.close();
  return new Contract(document);
}

/** Fails unless a `fetch` response with this text fits the OpenAPI document. So must `sent`, if it was accepted. */
export async function checkAnswer(method, { url, status, headers }, text, sent?) {
  const { pathname, search } = new URL(url);
  const answer = { status, type: headers.get('content-type'), text };
  (await (contract ??= readContract())).check({ method, path: pathname + search, sent }, answer);
}

/** Calls one server. A path without a leading slash is under /api/v1. */
export class Client {
  constructor(
    readonly url,
    readonly token = adminToken,
  ) {}

  as(token) {
    return new Client(this.url, token);
  }

  /** Gives `{status, headers, text, body}`, whatever the status. A text or a buffer is sent as it is. */
  async send(method, path, body?, headers = {}) {
    const isRaw = body === undefined || typeof body === 'string' || body instanceof Uint8Array;
    const request = {
      method,
      body: isRaw ? body : stringifyJson(body),
      headers: {
        ...(this.token && { authorization: `Bearer ${this.token}` }),
        ...(body !== undefined && { 'content-type': 'application/json' }),
        ...headers,
      },
    };
    const response = await fetch(
      `${this.url}${path.startsWith('/') ? '' : '/api/v1/'}${path}`,
      request,
    );
    const bytes = Buffer.from(await response.arrayBuffer());
    const text = bytes.toString();
    const sent = { type: request.headers['content-type'], body: request.body };
    if (!response.redirected) await checkAnswer(method, response, text, sent);
    const isJson = /[/+]json/.test(response.headers.get('content-type') ?? '') && text !== '';
    return {
      status: response.status,
      headers: response.headers,
      bytes,
      text,
      body: isJson ? parseJson(text, 256) : undefined,
    };
  }

  /** Gives the body, and fails unless the request succeeds. */
  async ok(method, path, body?, headers?) {
    const response = await this.send(method, path, body, headers);
    assert.ok(response.status < 300, `${method} ${path}: ${response.status} ${response.text}`);
    return response.body ?? response.text;
  }

  /** Gives the problem, and fails unless the request is refused with that status. */
  async refused(status, method, path, body?, headers?) {
    const response = await this.send(method, path, body, headers);
    assert.equal(response.status, status, `${method} ${path}: ${response.status} ${response.text}`);
    assert.match(response.headers.get('content-type'), /application\/problem\+json/);
    return response.body;
  }

  get = (path, headers?) => this.ok('GET', path, undefined, headers);
  post = (path, body?, headers?) => this.ok('POST', path, body, headers);
  put = (path, body?, headers?) => this.ok('PUT', path, body, headers);
  patch = (path, body?, headers?) => this.ok('PATCH', path, body, headers);
  delete = (path, body?, headers?) => this.ok('DELETE', path, body, headers);

  /** Writes `{CIID: {name: value}}` into a layer as one changeset. Null removes. */
  set(layer, cis, query = '') {
    const changes = Object.entries(cis).flatMap(([ci, attributes]) =>
      Object.entries(attributes).map(([name, value]) =>
        value === null ? { op: 'remove', ci, name } : { op: 'set', ci, name, value },
      ),
    );
    return this.post(`changesets${query}`, { layer, changes });
  }

  relate(layer, from, predicate, to, op = 'relate') {
    return this.post('changesets', { layer, changes: [{ op, from, predicate, to }] });
  }

  async head() {
    return (await this.get('/health')).position;
  }
}

/** A real server in this process, on a free loopback port, with a client that is its admin. */
export class TestServer extends Client {
  constructor(
    url,
    readonly strata,
    readonly options,
  ) {
    super(url);
  }

  close() {
    return this.strata.close();
  }

  /** Stops it, and gives a new server on the same data. */
  async restart(options = {}) {
    await this.close();
    return startServer({ ...this.options, ...options });
  }
}

export async function startServer(given = {}, open = openStrata) {
  const options = { data: scratchFolder(), port: 0, adminToken, logLevel: 'error', ...given };
  const strata = await open(options);
  return new TestServer(await strata.listen(), strata, options);
}

/** Gives each test of a suite the server that `start` gives, as `context.api`, and closes it after. */
export function withServer(start) {
  const context = { api: undefined };
  beforeEach(async () => {
    context.api = await start();
  });
  afterEach(() => context.api.close());
  return context;
}
