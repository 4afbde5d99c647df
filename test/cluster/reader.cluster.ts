import assert from 'node:assert/strict';
import { startMongo } from '../stand-ins/mongodb/server.js';
import { clientWith, reads } from '../support/access.js';
import { runCli } from '../support/cli.js';
import { both, model } from '../support/estate.js';
import { ciid } from '../support/server.js';
import { atLeast, caughtUp, eventually, useNodes } from './nodes.js';
import { useMongo } from './servers.js';

const hosts = `entities/host?${both}`;
const pinned = {
  ...model,
  views: [{ id: 'live', layers: ['manual', 'discovery'], traits: ['host'] }],
};
const namesIn = ({ items }) => items.map(({ entity }) => entity.hostname);

describe('A reader node', () => {
  const nodes = useNodes();
  const newDatabase = useMongo();

  async function pair(mongoDbUrl = newDatabase(), options = {}) {
    const full = await nodes.start({ mongoDbUrl });
    const reader = await nodes.start({ role: 'reader', mongoDbUrl, ...options });
    await full.post('apply', pinned);
    await full.set(
      'manual',
      Object.fromEntries([1, 2, 3, 4].map((n) => [ciid(n), { hostname: `web${n}` }])),
    );
    await caughtUp(reader, full);
    return { full, reader };
  }

  it('runs as "strata serve --role reader", and says what it needs', async () => {
    const mongoDbUrl = newDatabase();
    const full = await nodes.start({ mongoDbUrl });
    const [refused, reader] = await Promise.all([
      runCli(['serve', '--role', 'reader']),
      nodes.spawn({ STRATA_MONGODB_URL: mongoDbUrl }, ['--role', 'reader']),
    ]);
    assert.match(refused.stderr, /needs STRATA_MONGODB_URL/);
    await full.post('apply', pinned);
    const { position } = await full.set('manual', { [ciid(1)]: { hostname: 'web1' } });
    assert.deepEqual(namesIn(await reader.get(hosts, atLeast(position))), ['web1']);
    assert.equal((await reader.get('/health')).role, 'reader');
    assert.match(await reader.get('/metrics'), /^strata_mongodb_lag_seconds /m);
    assert.equal((await reader.close()).status, 0);
  });

  it('has the permissions of a full node, and follows their changes', async () => {
    const { full, reader } = await pair();
    const user = await clientWith(full, reads('manual'));
    async function bothAnswer(status, token) {
      const headers = atLeast(await full.head());
      const [expected, actual] = await Promise.all(
        [full, reader].map((node) => node.as(token).send('GET', hosts, undefined, headers)),
      );
      assert.deepEqual([actual.status, actual.text], [status, expected.text]);
    }
    await bothAnswer(403, user.token);
    await user.grant(reads('manual', 'discovery'));
    await bothAnswer(200, user.token);
    await user.revoke();
    for (const token of [user.token, 'made-up', '']) await bothAnswer(401, token);
  });

  it('sends to a full node what it cannot answer', async () => {
    const { reader } = await pair();
    const requests = [
      ['GET', `${hosts}&at=1`],
      ['GET', `entities/host/${ciid(1)}?${both}&at=2026-03-01T08:00:00Z`],
      ['GET', 'entities/host?layers=manual'],
      ['GET', 'entities/host?layers=discovery,manual'],
      ['GET', `entities/site?${both}`],
      ['GET', `${hosts}&expand=site`],
      ['GET', `${hosts}&filter=site.slug='rome'`],
      ['GET', `${hosts}&filter=site:object.slug='rome'`],
      ['GET', `entities/host/events?${both}`],
      ['GET', `entities/host/summary?${both}&groupBy=site.slug`],
      ['GET', `entities/host/trend?${both}&every=1d`],
      ['GET', `entities/host/spans?${both}`],
      ['GET', `cis/${ciid(1)}?${both}`],
      ['PUT', `${hosts}&writeLayer=manual`, { hostname: 'web5' }],
      ['POST', '/graphql', { query: '{ __typename }' }],
    ];
    for (const [method, path, body] of requests) {
      const { code, detail } = await reader.refused(400, method, path, body);
      assert.equal(code, 'reader.ask-full-node', path);
      assert.match(detail, /Ask a full node/);
    }
  });

  it('lists by status, and reads an archived entity with the ETag of a full node', async () => {
    const { full, reader } = await pair();
    await full.post(`cis/${ciid(2)}/archive`);
    await caughtUp(reader, full);
    assert.deepEqual(namesIn(await reader.get(hosts)), ['web1', 'web3', 'web4']);
    assert.deepEqual(namesIn(await reader.get(`${hosts}&status=archived`)), ['web2']);
    const [expected, actual] = await Promise.all(
      [full, reader].map((node) => node.send('GET', `entities/host/${ciid(2)}?${both}`)),
    );
    assert.deepEqual(
      [actual.text, actual.headers.get('etag')],
      [expected.text, expected.headers.get('etag')],
    );
  });

  it('goes on through the pages while others write', async () => {
    const { full, reader } = await pair();
    const sorted = `${hosts}&sort=-hostname&limit=2`;
    const { next } = await reader.get(sorted);
    for (const change of [
      { [ciid(5)]: { hostname: 'web5' } },
      { [ciid(5)]: { hostname: null }, [ciid(3)]: { hostname: null } },
    ]) {
      const { position } = await full.set('manual', change);
      assert.deepEqual(namesIn(await reader.get(`${sorted}&cursor=${next}`, atLeast(position))), [
        'web2',
        'web1',
      ]);
    }
  });

  it('fills a descending page although an entity leaves while it is read', async () => {
    const mongo = await startMongo();
    nodes.kept({ close: () => mongo.stop() });
    const { reader } = await pair(mongo.url);
    const answer = mongo.answer.bind(mongo);
    const deletes = [{ q: { _id: ciid(4) }, limit: 1 }];
    mongo.answer = (request) => {
      const given = answer(request);
      if (request.find && request.sort) answer({ delete: request.find, deletes, $db: request.$db });
      return given;
    };
    const page = await reader.get(`${hosts}&sort=-hostname&limit=2`);
    assert.deepEqual(namesIn(page), ['web3', 'web2']);
    assert.notEqual(page.next, null);
  });

  it('never reads a collection with the definitions of another', async () => {
    const { full, reader } = await pair();
    const [hostname, ...others] = model.traits[1].attributes;
    let [isOver, answers] = [false, 0];
    const reading = [0, 1].map(async () => {
      for (; !isOver; answers++) {
        assert.deepEqual(namesIn(await reader.get(`${hosts}&filter=hostname>'web2'`)), [
          'web3',
          'web4',
        ]);
      }
    });
    const changing = async () => {
      for (const place of [1, 2, 3, 4, 0, 2]) {
        await full.put('traits/host', { attributes: others.toSpliced(place, 0, hostname) });
        await caughtUp(reader, full);
      }
    };
    await Promise.all([...reading, changing().finally(() => (isOver = true))]);
    assert.ok(answers > 0);
  });

  it('refuses a list in which an entity is too large for MongoDB', async () => {
    const { full, reader } = await pair();
    const long = 'x'.repeat(4_000_000);
    await full.set('manual', { [ciid(1)]: { os: long, owner: long } });
    await caughtUp(reader, full);
    for (const path of [`${hosts}&filter=os=NULL`, `entities/host/${ciid(1)}?${both}`]) {
      assert.match(
        (await reader.refused(400, 'GET', path)).detail,
        /too large for MongoDB. Ask a full node/,
      );
    }
    await reader.get(`entities/host/${ciid(2)}?${both}`);
    const { position } = await full.set('manual', { [ciid(1)]: { os: null, owner: null } });
    assert.equal((await reader.get(hosts, atLeast(position))).total, 4);
  });

  it('stops answering once the projection is too old, and before there is one', async () => {
    const early = await nodes.start({ role: 'reader', mongoDbUrl: newDatabase() });
    assert.match((await early.refused(503, 'GET', hosts)).detail, /Start a full node/);

    let aheadMs = 0;
    const clock = { now: () => (Date.now() + aheadMs) * 1000 };
    const { full, reader } = await pair(newDatabase(), { clock });
    await full.close();
    assert.equal((await reader.get(hosts)).total, 4);
    aheadMs = 31_000;
    for (const path of [hosts, '/health'])
      assert.equal((await reader.refused(503, 'GET', path)).code, 'reader.stale');
  });

  it('breaks a stream off and answers 503 when MongoDB fails, and recovers', async () => {
    const mongo = await startMongo();
    nodes.kept({ close: () => mongo.stop() });
    const { full, reader } = await pair(`${mongo.url}/?serverSelectionTimeoutMS=500`);
    mongo.failCommand('cut-before', 'getMore');
    await full.set(
      'manual',
      Object.fromEntries(
        Array.from({ length: 600 }, (_, n) => [ciid(n + 1), { hostname: `web${n}` }]),
      ),
    );
    await caughtUp(reader, full);
    await assert.rejects(reader.get(hosts, { accept: 'application/x-ndjson' }), /terminated/);

    await mongo.goAway();
    assert.equal((await reader.refused(503, 'GET', hosts)).code, 'reader.unavailable');
    await eventually(() => reader.refused(503, 'GET', '/health'));
    await mongo.comeBack();
    assert.equal((await eventually(() => reader.get(hosts))).total, 600);
  });
});
