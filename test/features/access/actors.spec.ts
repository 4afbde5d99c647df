import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { backup } from '../../../src/log/backup/backup.js';
import { restore } from '../../../src/log/backup/restore.js';
import { storesFolder } from '../../compatibility/held.js';
import { sampleModel } from '../../compatibility/sample-history.js';
import { readAll, withLog } from '../../log/samples.js';
import { clientWith, reads, writes } from '../../support/access.js';
import { TestProvider } from '../../support/oidc-provider.js';
import { scratchFolder } from '../../support/scratch.js';
import { ciid, startServer } from '../../support/server.js';

const name = 'nightly';
const both = 'layers=pub,secret&writeLayer=pub';
const everything = [...writes('pub'), ...reads('secret', 'other')];
const insert = `mutation { insertNew_host(layers: ["pub", "secret"], writeLayer: "pub", input: {hostname: "new"}) { ciid entity { hostname } } }`;

/** By their keys. The last names no layers, and so answers from all that its caller reads. */
const requests = {
  patch: ['PATCH', `entities/host/${ciid(1)}?${both}`, { os: 'bsd' }],
  unchanged: ['PATCH', `entities/host/${ciid(1)}?${both}`, { os: 'bsd' }],
  create: ['POST', `entities/host?${both}`, { hostname: 'db' }],
  graphql: ['POST', '/graphql', { query: insert }],
  object: ['POST', 'objects?writeLayer=pub', { title: 'a', objectType: 5 }],
};
const send = (client, key) => client.send(...requests[key], { 'idempotency-key': key });

async function fill(server) {
  const attributes = ['hostname', 'os', 'password'].map((identifier) => ({
    identifier,
    type: 'text',
    id: identifier === 'hostname',
  }));
  const layers = ['pub', 'secret', 'other'].map((id) => ({ id }));
  await server.post('apply', { layers, traits: [{ id: 'host', attributes }] });
  await server.set('pub', { [ciid(1)]: { hostname: 'web' } });
  await server.set('secret', { [ciid(1)]: { password: 'hunter2' } });
  const token = await clientWith(server, everything, { name });
  const first = {};
  for (const key of Object.keys(requests)) {
    first[key] = await send(token, key);
    assert.ok(first[key].status < 300, first[key].text);
  }
  assert.match(first['patch'].text, /hunter2/);
  return { token, first };
}

describe('An actor', () => {
  let provider, server;
  const namesake = async (roles = [], sub?) =>
    server.as(await provider.accessToken(roles, { preferred_username: name, sub }));

  async function repeatsAll(client, first) {
    const head = await server.head();
    for (const key of Object.keys(requests))
      assert.equal((await send(client, key)).text, first[key].text, key);
    assert.equal(await server.head(), head);
  }

  async function isRefusedAll(client, keys = Object.keys(requests)) {
    const head = await server.head();
    for (const key of keys) {
      const { status, text } = await send(client, key);
      assert.equal(status, key === 'graphql' ? 400 : 403, text);
      assert.match(text, /lacks the permission/);
    }
    assert.equal(await server.head(), head);
  }

  before(async () => (provider = await TestProvider.start()));
  after(() => provider.close());
  beforeEach(async () => (server = await startServer({ oidcIssuer: provider.issuer })));
  afterEach(() => server.close());

  it('shares no idempotency key with a namesake', async () => {
    const { token, first } = await fill(server);
    await isRefusedAll(await namesake());
    await isRefusedAll(await clientWith(server, [], { name }));
    const second = await clientWith(server, everything, { name });
    assert.notEqual((await send(second, 'object')).body.id, first['object'].body.id);
    await repeatsAll(token, first);
  });

  it('keeps their keys from one JWT to the next', async () => {
    const { token } = await fill(server);
    const first = await send(await namesake([token.role], 'ann'), 'object');
    assert.equal((await send(await namesake([token.role], 'ann'), 'object')).text, first.text);
  });

  it('needs, for a repeat, the permissions that the first request used', async () => {
    const { token, first } = await fill(server);
    await token.grant(writes('pub'));
    await isRefusedAll(token);
    await token.grant(reads('pub', 'secret', 'other'));
    await isRefusedAll(token);
    await token.grant([...writes('pub'), ...reads('secret')]);
    assert.equal((await send(token, 'patch')).text, first['patch'].text);
    await token.grant(everything);
    await repeatsAll(token, first);
  });

  it('is told from a namesake in history, also after a backup', async () => {
    const { token, first } = await fill(server);
    const user = await namesake([token.role], 'ann');
    await user.set('pub', { [ciid(1)]: { os: 'linux' } });
    const ids = [`oidc:${provider.issuer}#ann`, `token:${token.tokenId}`];
    await server.close();
    const [file, data] = [join(scratchFolder(), 'backup'), scratchFolder()];
    await backup({ data: server.options.data }, file);
    await restore({ data }, file);
    server = await startServer({ data });

    const idsAt = async (path) => (await server.get(path)).items.map(({ actorId }) => actorId);
    assert.deepEqual(await idsAt(`cis/${ciid(1)}/history?attribute=os`), ids);
    assert.deepEqual(await idsAt(`changesets?actor=${name}&attribute=os`), ids);
    for (const id of ids) {
      const filter = `attribute=os&actorId=${encodeURIComponent(id)}`;
      assert.deepEqual(await idsAt(`changesets?${filter}`), [id]);
    }
    assert.equal((await server.get('changesets/1')).actorId, 'admin');
    assert.equal((await send(server.as(token.token), 'patch')).text, first['patch'].text);
  });

  describe('of release 0.1.0, which knew only names,', () => {
    it('still has their audit entries and their keys', async () => {
      const held = join(storesFolder, '0.1.0');
      const data = scratchFolder();
      cpSync(join(held, 'data'), data, { recursive: true });
      const { time, position } = (await withLog({ data }, readAll)).find(({ kept }) => kept);
      const answers = JSON.parse(readFileSync(join(held, 'answers.json'), 'utf8'));
      await server.close();
      server = await startServer({ data, clock: { now: () => time + 3600e6 } });

      const { total, items } = await server.get('changesets?actor=admin');
      assert.equal(total, answers.changesets.total);
      assert.ok(items.every((item) => !('actorId' in item)));
      const head = await server.head();
      const key = { 'idempotency-key': 'passing' };
      const model = sampleModel(answers.webhooks.items[0].url, 'fr');
      // The request as it was then.
      for (const later of ['saved-views', 'sources']) delete model[later];
      assert.equal((await server.post('apply', model, key)).position, position);
      await server.refused(422, 'POST', 'apply', { layers: [] }, key);
      assert.equal(await server.head(), head);
    });

    /** Restarts on the same history, as that release stored it. */
    async function downgrade() {
      const hashOf = (...parts) =>
        createHash('sha256').update(JSON.stringify(parts)).digest('base64url');
      await server.close();
      const data = scratchFolder();
      await withLog({ data: server.options.data }, async (source) => {
        const changesets = await readAll(source);
        const { actorId } = changesets.at(-1);
        await withLog({ data }, async (log) => {
          for (const key of Object.keys(requests)) {
            const [now, then] = [hashOf('id', actorId, key), hashOf(name, key)];
            const record = await source.side.get(`idempotency/${now}`);
            const kept = record
              ? JSON.parse(record.value)
              : changesets.find(({ kept }) => kept?.key === now).kept;
            kept.key = then;
            delete kept.permissions;
            if (record) await log.side.put(`idempotency/${then}`, JSON.stringify(kept));
          }
          for (const changeset of changesets) delete changeset.actorId;
          await log.append(0, changesets);
        });
      });
      server = await startServer({ ...server.options, data });
    }

    it('gets a first answer only if it would have been their own', async () => {
      const { token, first } = await fill(server);
      await downgrade();
      await repeatsAll(server.as(token.token), first);
      await isRefusedAll(await namesake());
      const narrow = await clientWith(server, writes('pub'), { name });
      await isRefusedAll(narrow, ['patch', 'unchanged', 'create', 'graphql']);
    });
  });
});
