import assert from 'node:assert/strict';
import { inspect } from 'node:util';
import { both, model } from '../support/estate.js';
import { ciid } from '../support/server.js';
import { describeWithMongod, startMongod, startReplicaSet } from './mongod.js';
import { atLeast, caughtUp, eventually, projected, useNodes } from './nodes.js';

const hosts = `entities/host?${both}`;
const pinned = {
  ...model,
  views: [{ id: 'live', layers: ['manual', 'discovery'], traits: ['host'] }],
};

describeWithMongod('On a real MongoDB', function () {
  this.timeout(180_000);
  const nodes = useNodes();

  async function pair(mongoDbUrl, readerUrl = mongoDbUrl) {
    const full = await nodes.start({ mongoDbUrl });
    const reader = await nodes.start({ role: 'reader', mongoDbUrl: readerUrl });
    await full.post('apply', pinned);
    await full.set('manual', { [ciid(1)]: { hostname: 'web1' } });
    await caughtUp(reader, full);
    return { full, reader };
  }

  async function agree({ full, reader }) {
    await caughtUp(reader, full);
    const all = (node) => node.get(hosts, { accept: 'application/x-ndjson' });
    assert.equal(await eventually(() => all(reader)), await all(full));
  }

  /** Hosts come, change and go, and now and then the trait changes, for as long as `fault` runs. */
  async function writingThrough({ full }, fault) {
    let isOver = false;
    const write = async () => {
      for (let step = 0; !isOver; step++) {
        const hostname = step % 7 === 0 ? null : `web${step % 200}`;
        await full.set('manual', { [ciid(2 + (step % 200))]: { hostname, cpu: step } });
        if (step % 250 > 0) continue;
        const attributes = model.traits[1].attributes.slice(0, 2 + ((step / 250) % 3));
        await full.put('traits/host', { attributes });
      }
    };
    await Promise.all([write(), fault().finally(() => (isOver = true))]);
  }

  /** Waits until the projection holds all that was written before the call. */
  async function advances({ full }) {
    const wanted = (await full.head()) + 20;
    await eventually(async () => assert.ok((await full.get('/health')).mongodb.position > wanted));
  }

  async function withUsers() {
    const mongod = nodes.kept(await startMongod(['--auth']));
    await mongod.command({ createUser: 'root', pwd: 'root', roles: ['root'] });
    const as = (user, password = 'p%40ss') => `mongodb://${user}:${password}@${mongod.host}/strata`;
    const db = nodes.database(`${as('root', 'root')}?authSource=admin`);
    const resource = { db: 'strata', collection: 'entities.live.host' };
    await db.command({
      createRole: 'bi',
      privileges: [{ resource, actions: ['find'] }],
      roles: [],
    });
    for (const role of ['readWrite', 'read', 'bi'])
      await db.command({ createUser: role, pwd: 'p@ss', roles: [role] });
    return as;
  }

  it('the documented roles suffice, and a BI user outlasts a rebuild but sees no token', async () => {
    const as = await withUsers();
    const { full, reader } = await pair(as('readWrite'), as('read'));
    await full.put('traits/host', { attributes: model.traits[1].attributes.slice(0, 2) });
    await agree({ full, reader });
    const bi = nodes.database(as('bi'));
    assert.deepEqual(await bi.collection('entities.live.host').distinct('entity'), [
      { hostname: 'web1', cpu: null },
    ]);
    await assert.rejects(bi.collection('strata.definitions').findOne(), { code: 13 });
    await full.delete('views/live');
    await projected(full);
    assert.equal(await bi.collection('entities.live.host').findOne(), null);
  });

  it('a wrong password blocks no write, and the log names the cause but not the password', async () => {
    const as = await withUsers();
    const env = { STRATA_MONGODB_URL: as('readWrite', 'hunter2') };
    const [full, reader] = await Promise.all([
      nodes.spawn(env),
      nodes.spawn(env, ['--role', 'reader']),
    ]);
    await full.post('apply', pinned);
    assert.equal((await full.get('/health')).mongodb.isReachable, false);
    assert.equal((await reader.refused(503, 'GET', hosts)).code, 'reader.unavailable');
    for (const { process } of [full, reader]) {
      await eventually(() =>
        assert.match(process.stdout + process.stderr, /Authentication failed/),
      );
      assert.doesNotMatch(process.stdout + process.stderr, /hunter2/);
    }
  });

  it('the projection is whole again after the server was killed under writes', async () => {
    const mongod = nodes.kept(await startMongod());
    const estate = await pair(mongod.url);
    await writingThrough(estate, async () => {
      for (let kills = 0; kills < 2; kills++) {
        await advances(estate);
        await mongod.stop();
        await mongod.start();
      }
      await advances(estate);
    });
    await agree(estate);
  });

  it('no document is lost to a restart that falls between two steps', async () => {
    const mongod = nodes.kept(await startMongod(['--journalCommitInterval', '500']));
    // With this patience no call fails, so nothing tells the projector of the restart.
    const estate = await pair(`${mongod.url}/?serverSelectionTimeoutMS=30000&w=1&journal=false`);
    for (const number of [2, 3, 4]) {
      await estate.full.set('manual', { [ciid(number)]: { hostname: `web${number}` } });
      await projected(estate.full);
      await mongod.stop();
      await mongod.start();
    }
    await estate.full.set('manual', { [ciid(1)]: { cpu: 1 } });
    await agree(estate);
  });

  it('the projection follows a replica set through the loss of its primary', async () => {
    const set = nodes.kept(await startReplicaSet());
    await set.primary();
    const estate = await pair(set.url);
    await writingThrough(estate, async () => {
      for (let kills = 0; kills < 2; kills++) {
        await advances(estate);
        const primary = await set.primary();
        await primary.stop();
        await advances(estate);
        await primary.start();
      }
    });
    await agree(estate);
  });

  it('an index serves a data ID, and a first page in any direction', async () => {
    const { url } = nodes.kept(await startMongod());
    const { full, reader } = await pair(url);
    const count = 3000;
    const host = (n) => [ciid(n + 1), { hostname: `web${n + 1}`, cpu: n % 500 }];
    const { position } = await full.set(
      'manual',
      Object.fromEntries(Array.from({ length: count }, (_, n) => host(n))),
    );
    await eventually(() => reader.get('/health', atLeast(position)));
    const db = nodes.database(`${url}/strata`);
    await db.command({ profile: 2, filter: { ns: 'strata.entities.live.host' } });
    const sorts = ['hostname', '-hostname', 'cpu', '-cpu', 'cpu,-hostname'];
    const queries = ["filter=hostname='web7'", ...sorts.map((sort) => `sort=${sort}`)];
    for (const query of queries) {
      const path = `${hosts}&limit=20&${query}`;
      assert.deepEqual(await reader.get(path), await full.get(path));
    }
    const profile = await db.collection('system.profile').find().toArray();
    assert.ok(profile.length >= queries.length);
    for (const { docsExamined = 0, command } of profile)
      assert.ok(
        docsExamined < count / 10,
        `${docsExamined} read for ${inspect(command, { depth: 9 })}`,
      );
  });
});
