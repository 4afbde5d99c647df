import assert from 'node:assert/strict';
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Bundle } from '../../src/console/bundle.js';
import { scratchFolder } from '../support/scratch.js';
import { startServer } from '../support/server.js';

describe('Serving the console', () => {
  let server, anybody, folder;

  beforeEach(async () => {
    folder = join(scratchFolder(), 'console');
    server = await startServer();
    anybody = server.as('');
    // Whether build/ holds a bundle depends on whether the browser tests have run.
    Object.assign(server.strata.app.get(Bundle), { folder: pathToFileURL(`${folder}/`) });
  });
  afterEach(() => server.close());

  function build() {
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, 'index.html'), '<title>Strata</title>');
    writeFileSync(join(folder, 'main-ABCD1234.js'), 'start();');
    writeFileSync(join(folder, '..', 'private.txt'), 'private');
  }

  it('says how to build a console that is absent, and finds it afterwards', async () => {
    assert.equal((await anybody.refused(404, 'GET', '/')).code, 'console.not-built');
    build();
    assert.equal(await anybody.get('/'), '<title>Strata</title>');
  });

  it('allows no inline code and no other origin', async () => {
    build();
    const { headers } = await anybody.send('GET', '/');
    const policy = headers.get('content-security-policy');
    assert.match(policy, /^default-src 'none'; script-src 'self';/);
    assert.doesNotMatch(policy, /unsafe|\*|https?:/);
    assert.equal(headers.get('cache-control'), 'no-cache');
  });

  it("tells a page its provider, and lets it call that provider's origins alone", async () => {
    assert.deepEqual(await anybody.get('/console/sign-in'), {});
    const endpoints = {
      token_endpoint: 'http://127.0.0.1:1/token',
      revocation_endpoint: 'https://*;script-src/revoke',
    };
    const provider = createServer((_request, response) => response.end(JSON.stringify(endpoints)));
    await once(provider.listen(0, '127.0.0.1'), 'listening');
    try {
      const origin = `http://127.0.0.1:${(provider.address() as AddressInfo).port}`;
      const issuer = `${origin}/realms/it`;
      server = await server.restart({ oidcIssuer: issuer, oidcClientId: 'web', oidcScope: 'a, b' });
      build();
      Object.assign(server.strata.app.get(Bundle), { folder: pathToFileURL(`${folder}/`) });
      assert.deepEqual(await server.as('').get('/console/sign-in'), {
        provider: { issuer, clientId: 'web', scope: 'openid a b' },
      });
      const policy = (await server.send('GET', '/')).headers.get('content-security-policy');
      assert.ok(policy.includes(`; connect-src 'self' ${origin} http://127.0.0.1:1; `), policy);
    } finally {
      provider.close().closeAllConnections();
    }
  });

  it('lets browsers keep a file that is named by its hash, compressed or not', async () => {
    build();
    for (const encoding of ['gzip', 'identity']) {
      const wanted = { 'accept-encoding': encoding };
      const { headers, text } = await anybody.send(
        'GET',
        '/console/main-ABCD1234.js',
        undefined,
        wanted,
      );
      assert.deepEqual(
        [text, headers.get('content-encoding') ?? 'identity'],
        ['start();', encoding],
      );
      assert.match(headers.get('cache-control'), /immutable/);
      assert.match(headers.get('content-type'), /^text\/javascript/);
    }
  });

  it('serves nothing from outside the bundle', async () => {
    build();
    const { code } = await anybody.refused(404, 'GET', '/console/..%2Fprivate.txt');
    assert.equal(code, 'console.unknown-file');
  });
});
