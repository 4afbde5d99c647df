import assert from 'node:assert/strict';
import { Projector } from '../../projections/mongodb/projector.js';
import { MongoStore } from '../../projections/mongodb/store.js';
import { startMongo } from '../stand-ins/mongodb/server.js';
import { clientWith, reads } from '../support/access.js';
import { model } from '../support/estate.js';
import { append, timelineOf } from '../support/histories.js';
import { ciid } from '../support/server.js';
import { eventually, projected, useNodes } from './nodes.js';
import { useMongo } from './servers.js';

const view = { layers: ['manual', 'discovery'], traits: ['host', 'site'] };
const owner = (template) => ({ attributeName: 'owner', template });

describe('The MongoDB projection', () => {
  const nodes = useNodes();
  const newDatabase = useMongo();

  /** A node on SQLite, with one host in a pinned view. */
  async function estate(mongoDbUrl = newDatabase()) {
    const api = await nodes.start({ mongoDbUrl });
    await api.post('apply', { ...model, views: [{ id: 'live', ...view }] });
    await api.set('discovery', {
      [ciid(1)]: { hostname: 'web1' },
      [ciid(9)]: { 'site.slug': 'rome' },
    });
    await api.relate('discovery', ciid(1), 'located_in', ciid(9));
    await projected(api);
    const db = nodes.database(mongoDbUrl);
    const hosts = db.collection('entities.live.host');
    const entities = async () => {
      await projected(api);
      return (await hosts.find().sort({ _id: 1 }).toArray()).map(({ entity }) => entity);
    };
    const names = async () => (await db.listCollections().toArray()).map(({ name }) => name).sort();
    return { api, db, hosts, entities, names };
  }

  async function faultyEstate() {
    const mongo = await startMongo();
    nodes.kept({ close: () => mongo.stop() });
    return { mongo, ...(await estate(`${mongo.url}/strata`)) };
  }

  it('holds one indexed document for each entity, with native types', async () => {
    const { api, hosts } = await estate();
    const seen = { type: 'datetime', value: '2026-03-01T09:00:00.123456+01:00' };
    const { position } = await api.set('manual', { [ciid(1)]: { cpu: 2n ** 60n + 1n, seen } });
    await projected(api);
    assert.deepEqual(await hosts.find().project({ _content: 0, _etag: 0, _keys: 0 }).toArray(), [
      {
        _id: ciid(1),
        status: 'normal',
        position,
        entity: {
          hostname: 'web1',
          cpu: 2n ** 60n + 1n,
          os: null,
          owner: null,
          seen: new Date('2026-03-01T08:00:00.123Z'),
          site: [ciid(9)],
        },
      },
    ]);
    const indexed = (await hosts.indexes()).flatMap(({ key }) => Object.keys(key));
    for (const path of ['status', 'entity.hostname', 'entity.site'])
      assert.ok(indexed.includes(path), path);
  });

  it('follows a generated value that comes from a related CI, and a changed generator', async () => {
    const { api, entities, names } = await estate();
    await api.put('generators/owner', owner('(related ">" "located_in")[0]["site.slug"]'));
    await api.put('layers/manual', { generators: ['owner'] });
    assert.equal((await entities())[0].owner, 'rome');
    await api.set('discovery', { [ciid(9)]: { 'site.slug': 'oslo' } });
    assert.equal((await entities())[0].owner, 'oslo');
    await api.put('generators/owner', owner('"nobody"'));
    assert.equal((await entities())[0].owner, 'nobody');
    assert.deepEqual(await names(), [
      'entities.live.host',
      'entities.live.site',
      'strata.definitions',
      'strata.state',
    ]);
  });

  it('drops entities that leave, and the collections of what is no longer pinned', async () => {
    const { api, db, entities, names } = await estate();
    await db.collection('entities.of_a_user').insertOne({});
    await api.set('discovery', { [ciid(1)]: { hostname: null }, [ciid(2)]: { hostname: 'web2' } });
    assert.deepEqual(
      (await entities()).map(({ hostname }) => hostname),
      ['web2'],
    );
    await api.delete('views/live');
    await projected(api);
    assert.deepEqual(await names(), ['entities.of_a_user', 'strata.definitions', 'strata.state']);
  });

  it('keeps nothing of a purged CI, and no token outside its own collection', async () => {
    const { api, db, hosts, names } = await estate();
    const { token } = await clientWith(api, reads('manual'));
    await api.post(`cis/${ciid(9)}/purge`);
    await projected(api);
    assert.deepEqual((await hosts.findOne()).entity.site, []);
    for (const name of await names()) {
      const documents = await db.collection(name).find().toArray();
      const text = JSON.stringify(documents, (_, value) => (typeof value === 'bigint' ? 0 : value));
      for (const gone of ['rome', ciid(9), token])
        assert.ok(!text.includes(gone), `${gone} in ${name}`);
      assert.equal(text.includes('TokenDefined'), name === 'strata.definitions');
    }
  });

  it('rebuilds what was dropped, and what another log has left', async () => {
    const mongoDbUrl = newDatabase();
    const { api, db, hosts } = await estate(mongoDbUrl);
    for (const drop of [() => hosts.drop(), () => db.dropDatabase()]) {
      await drop();
      await eventually(async () => assert.equal(await hosts.countDocuments(), 1));
    }
    await projected(api);
    await api.close();
    const other = await nodes.start({});
    await other.post('apply', { ...model, views: [{ id: 'live', ...view }] });
    for (const number of [2, 3, 4])
      await other.set('manual', { [ciid(number)]: { hostname: 'db' } });
    nodes.kept(await other.restart({ mongoDbUrl }));
    await eventually(async () => assert.deepEqual(await hosts.distinct('entity.hostname'), ['db']));
  });

  it('projects again what a restore of the database has turned back', async () => {
    const { mongo, api, db, hosts, entities } = await faultyEstate();
    const state = await db.collection('strata.state').findOne();
    await api.set('manual', { [ciid(2)]: { hostname: 'web2' } });
    await projected(api);
    const run = (command) => assert.equal(mongo.answer({ ...command, $db: 'strata' }).n, 1);
    run({ delete: hosts.collectionName, deletes: [{ q: { _id: ciid(2) }, limit: 1 }] });
    run({ update: 'strata.state', updates: [{ q: { _id: 'state' }, u: state }] });
    await api.set('manual', { [ciid(3)]: { hostname: 'web3' } });
    assert.deepEqual(
      (await entities()).map(({ hostname }) => hostname),
      ['web1', 'web2', 'web3'],
    );
  });

  it('blocks no write while MongoDB is away, shows the lag, and catches up', async () => {
    const { mongo, api, entities } = await faultyEstate();
    await mongo.goAway();
    for (const cpu of [1, 2, 3]) await api.set('manual', { [ciid(1)]: { cpu } });
    await eventually(async () => {
      const { status, mongodb } = await api.get('/health');
      assert.deepEqual([status, mongodb.isReachable, mongodb.lagChangesets], ['ok', false, 3]);
    });
    assert.match(await api.get('/metrics'), /^strata_mongodb_lag_changesets 3$/m);
    await mongo.comeBack();
    assert.equal((await entities())[0].cpu, 3n);
  });

  it('serves the old collection until the new one is whole, whatever fails on the way', async () => {
    const { mongo, api, hosts, entities, names } = await faultyEstate();
    mongo.failCommand('cut-after', 'insert', { collection: /building/ });
    mongo.failCommand('cut-after', 'renameCollection');
    const { attributes } = model.traits[1];
    await api.put('traits/host', { attributes: attributes.slice(0, 2) });
    const counts = new Set();
    await eventually(async () => {
      counts.add(await hosts.countDocuments());
      assert.equal((await api.get('/health')).mongodb.lagChangesets, 0);
    });
    assert.deepEqual([...counts], [1]);
    assert.deepEqual(await entities(), [{ hostname: 'web1', cpu: null }]);
    assert.ok(!(await names()).some((name) => name.includes('building')));
  });

  it('lets a server stop while MongoDB is silent', async () => {
    const { mongo, api } = await faultyEstate();
    mongo.silent = true;
    await api.set('manual', { [ciid(1)]: { cpu: 1 } });
    await api.close();
    await assert.rejects(api.head());
    mongo.silent = false;
  });

  it('undoes the late writes of a node that was frozen past its lease', async () => {
    const store = nodes.kept(new MongoStore(newDatabase()));
    const name = (number, value) => ({
      type: 'AttributeSet',
      layer: 'top',
      ci: ciid(number),
      name: 'a',
      value,
    });
    const start = [
      { type: 'LayerDefined', id: 'top', definition: {} },
      {
        type: 'TraitDefined',
        id: 't',
        definition: { attributes: [{ identifier: 'a', name: 'a', required: true }] },
      },
      { type: 'ViewDefined', id: 'v', definition: { layers: ['top'], traits: ['t'] } },
    ];
    const timelines = [timelineOf([start]), timelineOf([start])];
    const [frozen, heir] = timelines.map(
      (each) => new Projector(store, each, new AbortController().signal),
    );
    await frozen.takeOver();
    await frozen.step(new Date());
    for (const each of timelines) append(each, [name(1, 'old'), name(2, 'gone')]);
    append(timelines[1], [
      name(1, 'new'),
      { type: 'AttributeRemoved', layer: 'top', ci: ciid(2), name: 'a' },
    ]);
    await heir.takeOver();
    await heir.step(new Date());

    const values = async () => (await store.entities('entities.v.t').distinct('entity.a')).sort();
    await assert.rejects(frozen.step(new Date()), /taken over/);
    assert.deepEqual(await values(), ['gone', 'new']);
    await frozen.confess();
    await heir.step(new Date());
    assert.equal((await heir.step(new Date())).position, 3);
    assert.deepEqual(await values(), ['new']);
  });

  it('waits for the disks of a majority in every write, whatever the URL says', async () => {
    const mongo = await startMongo();
    nodes.kept({ close: () => mongo.stop() });
    const [answer, concerns] = [mongo.answer.bind(mongo), new Map()];
    mongo.answer = (request) => {
      const [name] = Object.keys(request);
      if (/^(insert|update|delete|findAndModify|createIndexes|renameCollection|drop)$/.test(name))
        concerns.set(`${name} ${JSON.stringify(request.writeConcern)}`, request.writeConcern);
      return answer(request);
    };
    const { api } = await estate(`${mongo.url}/strata?w=1&journal=false`);
    await api.set('manual', { [ciid(1)]: { cpu: 1 } });
    await projected(api);
    await api.delete('views/live');
    await projected(api);
    assert.ok(concerns.size >= 6, [...concerns.keys()].join());
    for (const [name, concern] of concerns)
      assert.deepEqual(concern, { w: 'majority', j: true }, name);
  });

  it('refuses a malformed URL without repeating its password', async () => {
    await assert.rejects(
      nodes.start({ mongoDbUrl: 'mongodb://strata:hunter@2@127.0.0.1:port/strata' }),
      ({ message }) =>
        /STRATA_MONGODB_URL is not valid/.test(message) && !message.includes('hunter'),
    );
  });
});
