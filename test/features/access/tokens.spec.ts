import assert from 'node:assert/strict';
import { readFileSync, readdirSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { hashOfSecret } from '../../../src/domain/access/tokens.js';
import { clientWith, manages, reads, writes } from '../../support/access.js';
import { ciid, startServer } from '../../support/server.js';

describe('Tokens and roles', () => {
  let server;
  let ahead = 0;
  const clock = { now: () => (Date.now() + ahead) * 1000 };
  const names = 'entities/named?layers=manual';

  before(async () => {
    server = await startServer({ clock });
    await server.post('apply', { layers: [{ id: 'manual' }, { id: 'other' }, { id: 'big' }] });
  });
  after(() => server.close());

  it('needs read on every layer named, and read and write to write', async () => {
    const user = await clientWith(server, [...reads('manual'), 'ok.layer.other#write']);
    await user.get(names);
    await user.refused(403, 'GET', `${names},other`);
    for (const layer of ['manual', 'other']) {
      const changes = [{ op: 'set', ci: ciid(1), name: 'a', value: 1 }];
      await user.refused(403, 'POST', 'changesets', { layer, changes });
    }
  });

  it('needs ok.management for definitions, which grants no layer', async () => {
    const user = await clientWith(server, writes('manual'));
    await user.refused(403, 'PUT', 'layers/mine', {});
    await user.grant(manages);
    await user.put('layers/mine', {});
    await user.refused(403, 'GET', names);
  });

  it('grants everything to the role __ok_superuser', async () => {
    const { token } = await server.post('tokens', { name: 'backup', roles: ['__ok_superuser'] });
    await server.as(token).get(`${names},other,__okconfig`);
  });

  it('follows a removed role and a revocation at once', async () => {
    const user = await clientWith(server, reads('manual'));
    await user.get(names);
    await server.delete(`roles/${user.role}`);
    await user.refused(403, 'GET', names);
    await user.revoke();
    assert.equal((await user.refused(401, 'GET', names)).code, 'token.invalid');
    await server.refused(404, 'DELETE', `tokens/${user.tokenId}`);
  });

  it('stops accepting a token when it expires', async () => {
    const expires = new Date(Date.now() + ahead + 60_000).toISOString();
    const user = await clientWith(server, reads('manual'), { expires });
    await user.get(names);
    ahead += 60_000;
    assert.equal((await user.refused(401, 'GET', names)).code, 'token.expired');
    const late = await server.post('tokens', { name: 'late', roles: [], expires });
    assert.equal(late.warnings[0].code, 'token.expired');
  });

  it('shows the secret once, stores only its hash, and shows that nowhere', async () => {
    const body = { name: 'once', roles: [] };
    const key = { 'idempotency-key': 'once' };
    const { id, token, position } = await server.post('tokens', body, key);
    const repeat = await server.post('tokens', body, key);
    assert.deepEqual([repeat.id, repeat.token], [id, undefined]);
    assert.equal((await server.post('tokens?dryRun=true', body)).token, undefined);
    assert.deepEqual(await server.get(`tokens/${id}`), { id, ...body });
    const shown = JSON.stringify([
      await server.get('tokens'),
      await server.get(`changesets/${position}/events`),
      await server.get('cis?layers=__okconfig'),
      await server.get('entities/__meta.config.token?layers=__okconfig'),
      await server.delete(`tokens/${id}?dryRun=true`),
    ]);
    assert.ok(shown.includes(id) && !shown.includes(token) && !shown.includes(hashOfSecret(token)));
    const { data } = server.options;
    for (const file of readdirSync(data).filter((name) => !name.endsWith('-shm')))
      assert.ok(!readFileSync(join(data, file)).includes(token), file);
  });

  it('refuses the name of the admin, an unknown role and a time without an offset', async () => {
    for (const name of ['admin', ' Admin ', 'ad\u200bmin'])
      await server.refused(422, 'POST', 'tokens', { name, roles: [] });
    await server.refused(422, 'POST', 'tokens', { name: 'a', roles: ['nobody'] });
    await server.refused(400, 'POST', 'tokens', { name: ' ', roles: [] });
    await server.refused(400, 'POST', 'tokens', { name: 'a', roles: [], expires: '2030-01-01' });
    await server.refused(400, 'POST', 'apply', { tokens: [{ id: 'a', name: 'a', roles: [] }] });
  });

  it('refuses an upload whose token was revoked on the way', async () => {
    const user = await clientWith(server, writes('manual'));
    const headers = { authorization: `Bearer ${user.token}`, 'content-type': 'application/json' };
    const upload = request(`${server.url}/api/v1/changesets`, { method: 'POST', headers });
    const answered = new Promise<number>((resolve) =>
      upload.on('response', (response) => resolve(response.resume().statusCode)),
    );
    upload.write('{"layer": "manual", ');
    await user.get(names);
    await user.revoke();
    upload.end('"changes": []}');
    assert.equal(await answered, 401);
  });

  for (const [loss, lose] of [
    ['its token is revoked', (user) => user.revoke()],
    ['its role loses the layer', (user) => user.grant([])],
  ] as const) {
    it(`breaks off a long list when ${loss}`, async () => {
      const __name = 'x'.repeat(40_000);
      for (const first of [100, 400, 700]) {
        const cis = Array.from({ length: 300 }, (_, index) => [ciid(first + index), { __name }]);
        await server.set('big', Object.fromEntries(cis));
      }
      const user = await clientWith(server, reads('big'));
      const response = await fetch(`${server.url}/api/v1/entities/named?layers=big`, {
        headers: { authorization: `Bearer ${user.token}`, accept: 'application/x-ndjson' },
      });
      assert.equal(response.status, 200);
      await lose(user);
      await assert.rejects(response.text(), /terminated/);
    }).timeout(30_000);
  }

  it('keeps tokens over a restart, and writes under their name', async () => {
    const user = await clientWith(server, writes('manual'), { name: 'scanner' });
    server = await server.restart();
    await server.as(user.token).set('manual', { [ciid(1)]: { __name: 'web' } });
    assert.equal((await server.get('changesets?limit=1')).items[0].actor, 'scanner');
  });
});
