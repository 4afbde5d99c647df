import assert from 'node:assert/strict';
import { once } from 'node:events';
import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { serveCli } from '../support/cli.js';
import { eventually, subscribe } from '../support/event-stream.js';
import { scratchFolder } from '../support/scratch.js';
import { ciid, startServer } from '../support/server.js';
import { Counter, checkAll, createLayer } from './load.js';

const pages = 40;

describe('A server that gets SIGTERM', () => {
  let server;
  let data;
  afterEach(() => server.close('SIGKILL'));

  async function start(drainSeconds) {
    data = scratchFolder();
    server = await serveCli(['--data', data, '--drain-seconds', drainSeconds]);
    await createLayer(server);
    await server.put('traits/page', { attributes: [{ identifier: 'text', required: true }] });
    // More than the buffers of a connection hold.
    const page = { text: 'x'.repeat(500_000) };
    for (let n = 0; n < pages; n++) await server.set('scan', { [ciid(9e9 + n)]: page });
  }

  function open(method, path, headers) {
    const authorization = `Bearer ${server.token}`;
    const options = { method, headers: { authorization, ...headers }, agent: false };
    const call = request(`${server.url}/api/v1/${path}`, options).on('error', () => undefined);
    return { call, response: once(call, 'response').then(([response]) => response) };
  }

  /** Sends half of a write. */
  async function beginUpload() {
    const headers = { 'content-type': 'application/json', expect: '100-continue' };
    const { call, response } = open('PUT', 'layers/late', headers);
    await once(call, 'continue');
    call.write('{"description":');
    return { response, finish: () => call.end('"slow"}') };
  }

  /** Gives a response that nobody reads yet. */
  function beginDownload() {
    const { call, response } = open('GET', 'entities/page?layers=scan', {
      accept: 'application/x-ndjson',
    });
    call.end();
    return response;
  }

  it('refuses new requests, finishes those in flight, ends its streams and exits with 0', async () => {
    await start(50);
    const stream = await subscribe(server, 'events');
    const [upload, download] = [await beginUpload(), await beginDownload()];
    const counters = [1, 1, 1, 1, 2000].map((size, index) => new Counter(index, size));
    const load = Promise.all(counters.map((counter) => counter.run(server)));
    await eventually(() => counters[0].receipts.length > 2);

    const ended = server.close();
    for (const { status, body } of await load)
      assert.deepEqual([status, body.code], [503, 'server.stopping']);
    await server.refused(503, 'GET', '/health');
    upload.finish();
    const receipt = JSON.parse(await text(await upload.response));
    assert.equal((await text(download)).trim().split('\n').length, pages);
    assert.equal((await ended).status, 0);
    await eventually(() => stream.isEnded);
    assert.equal(stream.comments.at(-1), ': closed server.stopping');

    server = await startServer({ data });
    assert.equal(await server.head(), receipt.position);
    assert.equal(receipt.position, 3 + pages + counters.flatMap(({ receipts }) => receipts).length);
    await checkAll(server, counters);
  });

  it('refuses an upload and cuts a download that outlast the time for it', async () => {
    await start(1);
    const [upload, download] = [await beginUpload(), await beginDownload()];
    download.on('error', () => undefined);
    const { status, stderr } = await server.close();
    assert.equal(status, 0);
    assert.doesNotMatch(stderr, /"level":(50|"error")/);
    const refusal = await upload.response;
    assert.deepEqual(
      [refusal.statusCode, JSON.parse(await text(refusal)).code],
      [503, 'server.stopping'],
    );
    await assert.rejects(text(download));

    server = await startServer({ data });
    await server.refused(404, 'GET', 'layers/late');
  });
});
