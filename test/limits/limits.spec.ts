import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { request } from 'node:http';
import { text as textOf } from 'node:stream/consumers';
import { serveCli } from '../support/cli.js';
import { model } from '../support/estate.js';
import { bodies, cases, clique, definitions, largeCases } from './cases.js';
import { changes, megabytes, repeated, set, times, yaml } from './requests.js';

const isLarge = process.env.STRATA_TEST_LARGE === '1';
const page = readFileSync('docs/reference/limits.md', 'utf8');
const figure = (limit) =>
  new RegExp(`(?<![\\d,])(${limit}|${limit.toLocaleString('en')})(?!,?\\d)`);

/** Gives a suite the real binary with a capped heap. Nothing that a test sends may be written. */
function withCappedServer(heapMegabytes) {
  const context = { api: undefined };
  let head;
  before(async () => {
    const env = { NODE_OPTIONS: `--max-old-space-size=${heapMegabytes}` };
    context.api = await serveCli([], { env });
    await context.api.post('apply', model);
    await context.api.post('apply', definitions);
    head = (await context.api.post('changesets', { layer: 'manual', changes: clique })).position;
  });
  afterEach(async () => assert.equal(await context.api.head(), head));
  after(() => context.api.close('SIGKILL'));
  return context;
}

function refusesEach(context, table) {
  for (const [what, limit, make] of table) {
    it(`refuses more than ${limit.toLocaleString('en')} ${what}`, async () => {
      const { status, body, text } = await context.api.send(...make(limit + 1));
      const told = `${status} ${text.slice(0, 400)}`;
      assert.ok([400, 413, 422].includes(status) || (status === 200 && !body.data), told);
      assert.match(body.detail ?? body.errors[0].message, figure(limit), told);
      assert.ok(text.length < 10_000, 'The refusal echoes the request.');
      assert.ok(figure(limit).test(page), 'docs/reference/limits.md does not have this figure.');
    });
  }
}

/** Starts a request and sends no body yet. */
function begin({ url, token }, method, path, headers = {}) {
  const target = new URL(path, `${url}/api/v1/`);
  const sent = request(target, {
    method,
    headers: { authorization: `Bearer ${token}`, ...headers },
  });
  sent.on('error', () => undefined).flushHeaders();
  const answer = once(sent, 'response').then(async ([response]) => ({
    status: response.statusCode,
    text: await textOf(response),
  }));
  return { sent, answer: answer.finally(() => sent.destroy()) };
}

describe('limits, with a heap of 256 MB', () => {
  const context = withCappedServer(256);
  refusesEach(context, cases);

  for (const [method, path, size] of bodies) {
    it(`refuses more than ${size} MB for ${path} before it is sent`, async () => {
      const length = { 'content-length': megabytes(size) + 1 };
      const { status, text } = await begin(context.api, method, path, length).answer;
      assert.equal(status, 413);
      assert.match(text, new RegExp(`larger than ${size} MB`));
    });
  }

  it('refuses a body of unknown length once it is too large', async () => {
    const { sent, answer } = begin(context.api, 'POST', 'apply');
    sent.write(Buffer.alloc(megabytes(16) + 1, ' '));
    assert.equal((await answer).status, 413);
  });

  it('tells only the first of very many faults in YAML', async () => {
    const commas = (count) => `[${','.repeat(count)}]`;
    for (const sent of [yaml(commas(240_000)), set({ type: 'yaml', value: commas(240_000) })]) {
      const { body } = await context.api.send(...sent);
      assert.match(body.detail, /Malformed YAML: Unexpected , .*line 1, column \d\b/);
    }
  });

  it('refuses headers of more than 128 KB', async () => {
    const header = { long: 'x'.repeat(128 * 1024) };
    assert.equal((await begin(context.api, 'GET', '/health', header).answer).status, 431);
  });

  it('turns large bodies away while others fill the memory, and takes them later', async () => {
    const heavy = changes(repeated(1_000_000, '{}'));
    const answers = await Promise.all(times(6, () => context.api.send(...heavy)));
    for (const { status, headers, body } of answers.filter((each) => each.status !== 400)) {
      assert.deepEqual([status, body.code, headers.get('retry-after')], [503, 'body.busy', '1']);
    }
    assert.equal((await context.api.send(...heavy)).status, 400);
  });
});

(isLarge ? describe : describe.skip)('large limits, with a heap of 1 GB', function () {
  this.timeout(300_000);
  const context = withCappedServer(1024);
  refusesEach(context, largeCases);

  it('refuses 64 MB of empty lists', async () => {
    assert.equal((await context.api.send(...changes(repeated(22e6, '[]')))).status, 413);
  });

  it('refuses an ingest of unknown length past 400 MB', async () => {
    const { sent, answer } = begin(context.api, 'POST', bodies.at(-1)[1]);
    sent.write(Buffer.alloc(megabytes(400) + 1, ' '));
    assert.equal((await answer).status, 413);
  });
});
