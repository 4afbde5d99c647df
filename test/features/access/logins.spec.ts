import assert from 'node:assert/strict';
import { get } from 'node:http';
import { openStrata } from '../../../src/server/strata.js';
import { clientWith } from '../../support/access.js';
import { serveCli } from '../../support/cli.js';
import { scratchFolder } from '../../support/scratch.js';
import { startServer } from '../../support/server.js';

describe('Failed logins', () => {
  it('are limited for a minute, while valid tokens of the same address work', async () => {
    let ahead = 0;
    const server = await startServer({ clock: { now: () => (Date.now() + ahead) * 1000 } });
    try {
      const user = await clientWith(server, []);
      for (let n = 0; n < 30; n++) await server.as(`wrong-${n}`).refused(401, 'GET', 'whoami');
      const { status, headers } = await server.as('wrong').send('GET', 'whoami');
      assert.equal(status, 429);
      assert.ok(Number(headers.get('retry-after')) > 1);
      assert.equal((await user.get('whoami')).name, user.name);
      assert.equal((await server.get('whoami')).name, 'admin');
      await server.as(null).refused(401, 'GET', 'whoami');
      ahead = 60_000;
      await server.as('wrong').refused(401, 'GET', 'whoami');
    } finally {
      await server.close();
    }
  });
});

describe('--no-auth', () => {
  let server;
  const statusOf = (path, headers) =>
    new Promise((resolve) =>
      get(server.url + path, { headers }, (response) => resolve(response.resume().statusCode)),
    );

  before(async function () {
    this.timeout(60_000);
    server = await serveCli(['--no-auth']);
  });
  after(() => server.close());

  it('needs no token, and judges a request that has one by it', async () => {
    await server.as(null).put('layers/manual', {});
    assert.equal((await server.as(null).get('whoami')).name, 'anonymous');
    await (await clientWith(server, [])).refused(403, 'PUT', 'layers/other', {});
  });

  it('answers only its own names and its own pages', async () => {
    const { port } = new URL(server.url);
    for (const path of ['/api/v1/layers', '/health']) {
      for (const headers of [{ origin: server.url }, { host: `localhost:${port}` }])
        assert.equal(await statusOf(path, headers), 200);
      for (const headers of [
        { host: `example.com:${port}` },
        { host: '127.0.0.1.example.com' },
        { origin: 'https://example.com' },
        { origin: 'http://127.0.0.1:1' },
        { origin: 'null' },
      ])
        assert.equal(await statusOf(path, headers), 403, JSON.stringify(headers));
    }
  });

  it('does not start on another address', async () => {
    const options = { data: scratchFolder(), noAuth: true, host: '0.0.0.0' };
    await assert.rejects(openStrata(options), /--host 127\.0\.0\.1/);
  });
});
