import assert from 'node:assert/strict';
import { brotliCompressSync, deflateSync, gzipSync } from 'node:zlib';
import { clientWith, writes } from '../../support/access.js';
import { checkAnswer, startServer } from '../../support/server.js';
import { machinesIn, uuid } from './support.js';

describe("An agent's report", () => {
  let api, agent;
  before(async () => {
    api = await startServer();
    await api.post('apply', {
      sources: [
        { id: 'agents', format: 'glpi' },
        { id: 'scan', format: 'nmap' },
      ],
    });
    agent = await clientWith(api, writes('agents'));
  });
  after(() => api.close());

  const basic = (token) => `Basic ${btoa(`agent:${token}`)}`;
  const glpi = { 'glpi-agent-id': uuid(9) };
  async function send(body, headers = {}, path = 'sources/agents/agent') {
    const response = await fetch(`${api.url}/api/v1/${path}`, {
      method: 'POST',
      body,
      headers: { authorization: basic(agent.token), ...headers },
    });
    const text = await response.text();
    await checkAnswer('POST', response, text);
    return { status: response.status, text, challenge: response.headers.get('www-authenticate') };
  }
  const prolog =
    '<?xml version="1.0"?>\n<REQUEST><DEVICEID>a</DEVICEID><QUERY>PROLOG</QUERY></REQUEST>';
  const inventory = (name, more = {}, partial = false) =>
    JSON.stringify({
      action: 'inventory',
      deviceid: name,
      partial,
      content: { hardware: { name }, ...more },
    });

  it('takes a token as its password, and no other route does', async () => {
    for (const authorization of ['', basic('wrong')]) {
      const { status, challenge } = await send(prolog, { authorization });
      assert.deepEqual([status, challenge], [401, 'Basic realm="Strata"']);
    }
    const other = await send(inventory('a'), {}, 'sources/agents/runs');
    assert.deepEqual([other.status, other.challenge], [401, 'Bearer']);
    assert.equal((await send(prolog, {}, 'sources/scan/agent')).status, 403);
    assert.match(
      (await send(prolog, { authorization: basic(api.token) }, 'sources/scan/agent')).text,
      /source.not-for-agents/,
    );
  });

  it('is asked for in XML or JSON, and the greeting writes nothing', async () => {
    const head = await api.head();
    assert.match(
      (await send(deflateSync(prolog))).text,
      /<RESPONSE>SEND<\/RESPONSE><PROLOG_FREQ>24</,
    );
    for (const body of [prolog, '{"action": "contact", "deviceid": "a"}'])
      assert.equal(
        (await send(body, glpi)).text,
        '{"status":"ok","expiration":"24h","tasks":{"inventory":{}}}',
      );
    assert.equal(await api.head(), head);
  });

  it('replaces only its own machine, however it is packed', async () => {
    for (const [name, pack] of Object.entries({
      zlib: deflateSync,
      gzip: gzipSync,
      br: brotliCompressSync,
      plain: String,
    })) {
      const { text } = await send(pack(inventory(name, { cpus: [{ thread: 2 }] })), {
        ...glpi,
        'content-type': `application/x-compress-${name}`,
      });
      assert.equal(JSON.parse(text).status, 'ok');
    }
    await send(inventory('br', {}, true), glpi);
    await send(inventory('gzip'), glpi);
    const found = (await machinesIn(api, 'agents')).map(({ hostname, cpus }) => [hostname, cpus]);
    assert.deepEqual(found, [
      ['br', 2],
      ['gzip', null],
      ['plain', 2],
      ['zlib', 2],
    ]);
  });

  it('is refused with its cause when it is cut or too large', async () => {
    const head = await api.head();
    const cut = await send(deflateSync(inventory('a')).subarray(0, 20), glpi);
    assert.deepEqual([cut.status, JSON.parse(cut.text).status], [400, 'error']);
    assert.match((await send(inventory('a').slice(0, 40), glpi)).text, /"message":".*cut off/);
    assert.equal((await send(gzipSync(Buffer.alloc(33 * 2 ** 20), { level: 1 }))).status, 413);
    assert.equal(await api.head(), head);
  });
});
