import assert from 'node:assert/strict';
import { serveCli } from '../support/cli.js';
import { scratchFolder } from '../support/scratch.js';
import { ciid } from '../support/server.js';
import { megabytes, times } from './requests.js';

const isLarge = process.env.STRATA_TEST_LARGE === '1';
const heapMegabytes = 128;
const serve = (data) =>
  serveCli(['--data', data], { env: { NODE_OPTIONS: `--max-old-space-size=${heapMegabytes}` } });
const set = (ci, name, value) => ({ op: 'set', ci: ciid(ci), name, value });
const range = (count) => Array.from({ length: count }, (_, index) => index);

/** Reads an answer that is too large to keep, and gives its length. */
async function lengthOf({ url, token }, path, ending) {
  const headers = { authorization: `Bearer ${token}` };
  const response = await fetch(`${url}/api/v1/${path}`, { headers });
  assert.equal(response.status, 200);
  let [length, last] = [0, ''];
  for await (const chunk of response.body ?? []) {
    length += chunk.length;
    last = (last + Buffer.from(chunk.subarray(-40)).toString()).slice(-40);
  }
  assert.ok(last.endsWith(ending), last);
  return length;
}

describe(`memory, with a heap of ${heapMegabytes} MB`, function () {
  this.timeout(300_000);
  const data = scratchFolder();
  let api;
  const write = (changes) => api.send('POST', 'changesets', { layer: 'scan', changes });
  const restart = async () => {
    await api.close('SIGKILL');
    api = await serve(data);
  };

  before(async () => {
    api = await serve(data);
    const hostname = { identifier: 'hostname', type: 'text', required: true, id: true };
    await api.post('apply', {
      layers: [{ id: 'scan' }, { id: 'computed', generators: ['banner'] }],
      generators: [
        { id: 'banner', attributeName: 'banner', template: '(attributes.hostname + " – ") * 1200' },
      ],
      traits: [
        { id: 'host', attributes: [hostname, { identifier: 'banner', type: 'text' }] },
        { id: 'report', attributes: [{ identifier: 'report', type: 'text', required: true }] },
      ],
      views: [{ id: 'hosts', layers: ['computed', 'scan'], traits: ['host'] }],
    });
    await write(range(2500).map((ci) => set(ci, 'hostname', `host-${ci}.example.org`)));
  });
  after(() => api.close('SIGKILL'));

  it('streams an inventory that is larger than the heap, from a pinned view of a huge generator', async () => {
    const length = await lengthOf(api, 'entities/host/ansible?layers=computed,scan', '}}}}');
    assert.ok(length > 2500 * 1200 * 22);
    const { text } = await api.send('GET', '/metrics');
    assert.ok(Number(/^strata_memory_views_bytes (\d+)/m.exec(text)?.[1]) < megabytes(48));
  });

  it('refuses a sort whose keys do not fit, and goes on', async () => {
    const path = 'entities/host?layers=computed,scan&limit=1';
    assert.equal((await api.refused(503, 'GET', `${path}&sort=banner`)).code, 'memory.exhausted');
    assert.equal((await api.get(path)).total, 2500);
  });

  it('refuses at once a CSV file and a JSON body that cannot fit', async () => {
    const csv = `key,a,b,c\n${'k1,1,2,3\n'.repeat(1_000_000)}`;
    const head = await api.head();
    const file = await api.refused(413, 'POST', 'import/table?writeLayer=scan&key=key', csv);
    assert.match(file.detail, /^Importing this file needs about \d+ MB/);
    const json = await api.refused(413, 'POST', 'changesets', `[${'[],'.repeat(1_900_000)}[]]`);
    assert.equal(json.code, 'memory.exceeded');
    assert.equal(await api.head(), head);
  });

  it('refuses a small body that repeats a value until no start could replay it', async () => {
    const change = (ci, value) => `- {op: set, ci: ${ciid(ci)}, name: note, value: ${value}}`;
    const changes = range(600).map((ci) => change(ci, ci ? '*a' : `&a ${'x'.repeat(100_000)}`));
    const body = `layer: scan\nchanges:\n${changes.join('\n')}`;
    const yaml = { 'content-type': 'application/yaml' };
    const { detail } = await api.refused(413, 'POST', 'changesets', body, yaml);
    assert.match(detail, /^This changeset needs/);
  });

  (isLarge ? it : it.skip)(
    'sends a page of long stored values that is larger than the heap',
    async () => {
      for (const ci of range(64)) {
        const { status } = await write([set(ci, 'report', `${ci}–`.padEnd(2_000_000, 'x'))]);
        assert.equal(status, 200);
      }
      assert.ok((await lengthOf(api, 'entities/report?layers=scan', 'null}')) > 64 * 2_000_000);
    },
  );

  (isLarge ? it : it.skip)('runs on through a history that is larger than the heap', async () => {
    const fact = (round, ci) => `${round} ${ci}`.padEnd(200, 'x');
    const document = (round) => ({
      type: 'json',
      value: { round, packages: times(400, () => 'a-package') },
    });
    let first;
    for (const round of range(100)) {
      const { status, body } = await write([
        ...range(5000).map((ci) => set(ci % 500, `fact${Math.floor(ci / 500)}`, fact(round, ci))),
        ...range(200).map((ci) => set(ci, 'document', document(round))),
      ]);
      assert.equal(status, 200, body.detail);
      first ??= body.position;
    }
    await restart();
    const { attributes } = await api.get(`cis/${ciid(7)}?layers=scan&at=${first}`);
    assert.equal(attributes.fact0.value, fact(0, 7));
  });

  it('warns, and then refuses only the writes that add to a present which fills it', async () => {
    const note = (ci, mark = '–') => `${ci}${mark}`.padEnd(250, 'x');
    let [next, wasWarned, answer] = [10_000, false, { status: 200, body: { code: '' } }];
    for (; answer.status === 200; next += 2000) {
      const { status, memory } = await api.get('/health');
      wasWarned ||= status === 'ok' && memory.isLow;
      answer = await write(range(2000).map((at) => set(next + at, 'note', note(next + at))));
    }
    assert.deepEqual([answer.status, answer.body.code, wasWarned], [503, 'memory.full', true]);
    const { status, problems } = await api.get('/health');
    assert.deepEqual([status, problems[0].code], ['degraded', 'memory.full']);
    assert.match((await api.send('GET', '/metrics')).text, /^strata_memory_full 1$/m);

    assert.equal((await write([set(10_000, 'note', note(10_000, '—'))])).status, 200);
    assert.equal((await write([{ op: 'remove', ci: ciid(10_001), name: 'note' }])).status, 200);
    await api.delete('views/hosts');
    await api.post('tokens', { name: 'rescue', roles: [] });
    for (const step of [restart, async () => (await api.close(), (api = await serve(data)))]) {
      await step();
      const { attributes } = await api.get(`cis/${ciid(10_000)}?layers=scan`);
      assert.equal(attributes.note.value, note(10_000, '—'));
    }
  });
});
