import assert from 'node:assert/strict';
import { request } from 'node:http';
import { setImmediate } from 'node:timers/promises';
import { Actor } from '../../src/domain/actor.js';
import { Effort, currentEffort, effortLimits } from '../../src/domain/effort.js';
import { regexTest } from '../../src/domain/patterns.js';
import { forEach } from '../../src/domain/work.js';
import { Feeds } from '../../src/features/subscriptions/feeds/feeds.js';
import { cooperate } from '../../src/platform/cooperate.js';
import { WritePipeline } from '../../src/write/pipeline.js';
import { graphqlOf } from '../features/graphql/support.js';
import { eventually } from '../support/event-stream.js';
import { ciid, startServer } from '../support/server.js';

const numbers = (count) => Array.from({ length: count }, (_, index) => index + 1);

describe('The count of steps', () => {
  const spender = { name: 'the generator "g"', mend: 'Mend it.' };
  const counted = (work) => cooperate(work, { effort: new Effort(), throwIfAborted() {} });
  const runs = (count, steps, earned = 0) =>
    forEach(numbers(count), () => currentEffort().spend(spender, steps, earned));

  it('lets cheap runs, and those that their inputs justify, be as many as they are', async () => {
    const effort = new Effort();
    for (let block = 0; block < 1000; block++)
      effort.during(() => {
        for (let run = 0; run < 5000; run++) effort.spend(spender, effortLimits.free, 0);
        effort.spend(spender, 1_000_000, 1_000_000);
      });
    assert.doesNotThrow(() => effort.requireLeft());
  });

  it('refuses slow runs just past the limit', () => {
    const effort = new Effort();
    const steps = effortLimits.free + effortLimits.costly / 20_000;
    const run = () => effort.during(() => effort.spend(spender, steps, 0));
    numbers(20_000).forEach(run);
    assert.throws(run, /300,000,000 steps.*"g" is slow.*Mend it/);
  });

  it('refuses work that caught the refusal and went on', async () => {
    const swallow = () => assert.throws(() => currentEffort().waste(spender, 1e9));
    await assert.rejects(counted(forEach([1], swallow)), { code: 'limit.exceeded' });
  });

  it('bounds each stretch without a pause where no request counts', async () => {
    const burn = () => currentEffort().waste(spender, effortLimits.wasted);
    burn();
    assert.throws(burn, { code: 'limit.exceeded' });
    await setImmediate();
    burn();
  });

  it('makes a loop pause after each slow item', () => {
    assert.equal([...runs(10, 100_000)].length, 10);
  });

  it('stops a pattern that is slow on a long text, and only that one', async () => {
    let seed = 1;
    const random = () => ((seed = (seed * 48_271) % 2_147_483_647) % 7 ? 'a' : 'b');
    const text = numbers(4_000_000).map(random).join('');
    const slow = regexTest('a[ab]{1000}[cd]');
    assert.equal(regexTest('^[ab]{1000}')(text), true);
    assert.throws(() => slow(text), /the pattern "a\[ab\].*4,000,000 characters/);
    await setImmediate();
    assert.deepEqual([slow(`${'a'.repeat(1001)}c`), slow('ac')], [true, false]);
  });
});

describe('The work of a request', () => {
  const hosts = 6000;
  const hostname = { identifier: 'hostname', type: 'text', required: true, id: true };
  const slow = { identifier: 'slow', type: 'text' };
  const peer = { identifier: 'peer', predicate: 'peer', direction: 'out', traitHints: ['node'] };
  const logged = [];
  const keep = ({ err }) => err && logged.push(err);
  const logger = { debug() {}, info() {}, warn: keep, error: keep, isLevelEnabled: () => false };
  let api, pipeline, hook;

  before(async () => {
    api = await startServer({ logger });
    pipeline = api.strata.app.get(WritePipeline);
    pipeline.addPreHook((_events, _draft, write) => hook?.(write));
    await api.post('apply', {
      generators: [
        // It reads a value of each CI's own, so that no failure is remembered for another.
        {
          id: 'runaway',
          attributeName: 'slow',
          template: 'x = attributes.hostname\nwhile true\nend',
        },
      ],
      layers: [{ id: 'scan' }, { id: 'rules', generators: ['runaway'] }],
      traits: [
        { id: 'host', attributes: [hostname, slow] },
        { id: 'node', attributes: [{ ...hostname, identifier: 'node' }], relations: [peer] },
      ],
    });
    await api.set(
      'scan',
      Object.fromEntries(numbers(hosts).map((n) => [ciid(n), { hostname: `h${n}` }])),
    );
    const nodes = numbers(12).map(ciid);
    await api.set('scan', Object.fromEntries(nodes.map((ci) => [ci, { node: ci }])));
    const changes = nodes.flatMap((from) =>
      nodes
        .filter((to) => to !== from)
        .map((to) => ({ op: 'relate', from, predicate: 'peer', to })),
    );
    await api.post('changesets', { layer: 'scan', changes });
  });
  afterEach(() => (hook = undefined));
  after(() => api.close());

  const namesTheCause = /20,000,000 steps.*generator "runaway".*Mend its template/;
  const note = (value, query?) => api.set('scan', { [ciid(1)]: { note: value } }, query);
  const noteNow = async () => (await api.get(`cis/${ciid(1)}?layers=scan`)).attributes.note.value;

  /** Holds the first write that reaches the hooks, until `release`. */
  function holdNext() {
    const held = { write: undefined, release: undefined };
    hook = (write) => {
      hook = undefined;
      held.write = write;
      return new Promise((resolve) => (held.release = resolve));
    };
    return held;
  }

  /** Sends a request, and gives the function that hangs up. */
  function begin(method, path, body, headers = {}) {
    const call = request(`${api.url}/api/v1/${path}`, {
      method,
      headers: {
        authorization: `Bearer ${api.token}`,
        'content-type': 'application/json',
        ...headers,
      },
    });
    call.on('error', () => undefined).end(JSON.stringify(body));
    return () => void call.destroy();
  }

  it('is refused for a list sorted by a runaway generator, and a page of it is served', async () => {
    const problem = await api.refused(413, 'GET', 'entities/host?layers=rules,scan&sort=slow');
    assert.match(problem.detail, namesTheCause);
    assert.equal((await api.get('entities/host?layers=rules,scan')).items.length, 100);
  });

  it('is refused in GraphQL too', async () => {
    const query =
      '{ traitEntities(layers: ["scan", "rules"]) { host { all { entity { slow } } } } }';
    await graphqlOf(api).error(namesTheCause, query);
  });

  it('is refused for a dry run over that generator, which a write overtakes', async () => {
    const order = [];
    const trait = { attributes: [hostname, { ...slow, required: true }] };
    const dry = api
      .refused(413, 'PUT', 'traits/other?dryRun=true&layers=rules,scan', trait)
      .finally(() => order.push('dry run'));
    await eventually(() => pipeline.dryWorkers.size > 0);
    await note('meanwhile');
    order.push('write');
    assert.match((await dry).detail, namesTheCause);
    assert.deepEqual(order, ['write', 'dry run']);
  });

  it('lets writes and other dry runs pass any dry run, which keeps its own moment', async () => {
    const [held, position] = [holdNext(), await api.head()];
    const dry = note('dry', '?dryRun=true');
    await eventually(() => held.write);
    await note('real');
    assert.equal((await note('other', '?dryRun=true')).position, position + 1);
    held.release();
    assert.deepEqual([(await dry).position, await noteNow()], [position, 'real']);
  });

  for (const dryRun of [true, false]) {
    it(`ends a ${dryRun ? 'dry run' : 'write'} whose caller leaves while it is decided`, async () => {
      const caller = new AbortController();
      const write = {
        actor: new Actor('admin', 'all'),
        origin: 'test',
        dryRun,
        signal: caller.signal,
      };
      const endless = pipeline.commit(write, function* () {
        caller.abort(new Error('gone'));
        for (;;) yield;
      });
      await assert.rejects(endless, /gone/);
    });
  }

  for (const [what, headers, left] of [
    ['drops a waiting write whose caller has gone', {}, 'first'],
    ['keeps one whose caller can come back with a key', { 'idempotency-key': 'k' }, 'second'],
  ]) {
    it(what, async () => {
      await note('before');
      const held = holdNext();
      const first = note('first');
      await eventually(() => held.write);
      const changes = [{ op: 'set', ci: ciid(1), name: 'note', value: 'second' }];
      const sockets = [];
      const server = api.strata.app.getHttpServer();
      server.once('request', ({ socket }) => sockets.push(socket));
      const leave = begin('POST', 'changesets', { layer: 'scan', changes }, headers);
      await eventually(() => pipeline.waiting === 2);
      leave();
      await eventually(() => sockets[0].destroyed);
      held.release();
      await first;
      await eventually(() => pipeline.waiting === 0);
      assert.equal(await noteNow(), left);
    });
  }

  it('ends for an event stream whose last reader has gone', async () => {
    const feeds = api.strata.app.get(Feeds);
    const source = {
      open: function* () {
        for (;;) yield;
      },
    };
    const feed = { number: -1, purges: 0, source, opened: new Map() };
    const readers = [new AbortController(), new AbortController()];
    let isEnded = false;
    const ended = Promise.allSettled(
      readers.map(({ signal }) => feeds.message(feed, 1, 0, 1000, signal)),
    ).finally(() => (isEnded = true));
    readers[0].abort();
    await api.head();
    assert.equal(isEnded, false);
    readers[1].abort();
    assert.deepEqual(
      (await ended).map(({ status }) => status),
      ['rejected', 'rejected'],
    );
  });

  it('is bounded for a pinned view, which leaves the rest to its readers', async () => {
    await api.put('views/pinned', { layers: ['rules', 'scan'], traits: ['host'] });
    await eventually(() => logged.some((err) => namesTheCause.test(err.message)));
    await api.delete('views/pinned');
  });

  it('is refused for GraphQL that goes round in relations, with its depth', async () => {
    const hops = (count) =>
      count === 0 ? 'ciid' : `entity { peer_as_node { ${hops(count - 1)} } }`;
    const query = (count) =>
      `{ traitEntities(layers: ["scan"]) { node { all { ${hops(count)} } } } }`;
    const gql = graphqlOf(api);
    assert.equal((await gql.one(query(3))).node.all.length, 12);
    const { extensions } = await gql.error(/7 lists deep.*500,000.*Follow fewer/, query(6));
    assert.equal(extensions.code, 'limit.exceeded');
  });
});
