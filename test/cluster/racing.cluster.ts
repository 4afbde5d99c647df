import assert from 'node:assert/strict';
import { Refusal } from '../../src/domain/refusal.js';
import { Store } from '../../src/write/store.js';
import { startEventStore } from '../stand-ins/eventstore/server.js';
import { clientWith, reads } from '../support/access.js';
import { both, model } from '../support/estate.js';
import { scratchFolder } from '../support/scratch.js';
import { ciid } from '../support/server.js';
import { atLeast, caughtUp, eventually, useNodes, wholeState } from './nodes.js';
import { useEventStore } from './servers.js';

const hosts = `entities/host?${both}&writeLayer=manual`;

describe('Several full nodes', () => {
  const nodes = useNodes();
  const newLog = useEventStore();

  async function cluster(count, eventStoreUrl = newLog()) {
    const all = await Promise.all(
      Array.from({ length: count }, () => nodes.start({ eventStoreUrl })),
    );
    await all[0].post('apply', model);
    return all;
  }

  /** Makes a node deaf to the writes of others, as one whose subscription lags is. */
  const deafen = (node) => node.strata.app.get(Store).following.unsubscribe();

  it('race on the same data IDs, and end with no duplicate and identical states', async () => {
    const all = await cluster(3);
    const names = Array.from({ length: 30 }, (_, number) => `web${number}`);
    for (const hostname of names.slice(0, 15)) {
      const answers = await Promise.all(all.map((node) => node.send('POST', hosts, { hostname })));
      assert.deepEqual(answers.map(({ status }) => status).sort(), [201, 409, 409]);
    }
    const receipts = await Promise.all(
      names.flatMap((hostname) =>
        all.map((node, index) => node.put(hosts, { hostname, cpu: index + 1 })),
      ),
    );
    assert.equal(new Set(receipts.map((receipt) => receipt.ciid)).size, names.length);
    assert.equal(new Set(receipts.map((receipt) => receipt.position)).size, receipts.length);

    const newest = atLeast(Math.max(...receipts.map(({ position }) => position)));
    const { items } = await all[0].get(`entities/host?${both}&sort=hostname`, newest);
    assert.deepEqual(
      items.map(({ entity }) => entity.hostname),
      names,
    );
    const states = await Promise.all(all.map((node) => wholeState(node, 'host', both, newest)));
    assert.deepEqual(states, [states[0], states[0], states[0]]);
  });

  it('let a caller read a write, with a token, that another node has just made', async () => {
    const [first, second] = await cluster(2);
    for (let round = 1; round <= 10; round++) {
      const { token } = await clientWith(first, reads('manual', 'discovery'));
      const { position } = await first.post(hosts, { hostname: `web${round}` });
      const page = await second.as(token).get(`entities/host?${both}`, atLeast(position));
      assert.equal(page.total, round);
    }
  });

  it('give up on a position that does not come, and carry nothing out', async () => {
    const [node] = await cluster(1);
    const problem = await node.refused(503, 'POST', hosts, { hostname: 'web' }, atLeast(99));
    assert.equal(problem.code, 'position.not-reached');
    assert.equal(await node.head(), 1);
  });

  it('decide no-ops, dry runs, refusals and repeats on the newest state, even on a node that lags', async () => {
    const [first, lagging] = await cluster(2);
    await caughtUp(lagging, first);
    deafen(lagging);
    const web = { hostname: 'web', cpu: 1 };
    await lagging.put(hosts, web);

    await first.put(hosts, { ...web, cpu: 2 });
    assert.equal((await lagging.put(hosts, web)).changes, 1);
    await first.put(hosts, { ...web, cpu: 3 });
    assert.equal((await lagging.put(`${hosts}&dryRun=true`, { ...web, cpu: 3 })).changes, 0);
    await first.put('layers/fresh', {});
    await lagging.set('fresh', { [ciid(1)]: { a: 1 } });

    for (const [key, cpu] of [
      ['changes', 4],
      ['changes nothing', 4],
    ]) {
      const headers = { 'Idempotency-Key': key };
      const receipt = await first.put(hosts, { ...web, cpu }, headers);
      await first.put(hosts, { hostname: key });
      assert.deepEqual(await lagging.put(hosts, { ...web, cpu }, headers), receipt);
    }
  });

  it('repeat a catch-up that failed, without waiting for another write', async () => {
    const [first, second] = await cluster(2);
    await caughtUp(second, first);
    const { log } = second.strata.app.get(Store);
    log.read = () => {
      delete log.read;
      throw new Refusal('unavailable', 'log.unavailable', 'The store is away for a moment.');
    };
    const { position } = await first.post(hosts, { hostname: 'web' });
    assert.equal((await second.get(`entities/host?${both}`, atLeast(position))).total, 1);
    assert.ok(!Object.hasOwn(log, 'read'));
  });

  it('go on reading while the store is away, and apply a write of unknown outcome once', async () => {
    const store = await startEventStore();
    nodes.kept({ close: () => store.stop() });
    const [first, second] = await cluster(2, store.url);
    await caughtUp(second, first);
    const insert = ['POST', hosts, { hostname: 'web' }, { 'Idempotency-Key': 'once' }] as const;
    store.failAppend('away-after');
    assert.equal((await first.refused(503, ...insert)).code, 'log.outcome-unknown');
    assert.equal(
      (await first.refused(503, 'POST', hosts, { hostname: 'db' })).code,
      'log.unavailable',
    );
    assert.equal((await first.get(`entities/host?${both}`)).position, 1);

    await store.comeBack();
    for (const node of [second, first]) {
      assert.equal((await eventually(() => node.ok(...insert))).position, 2);
    }
    assert.equal((await first.get(`entities/host?${both}`)).total, 1);
  });

  it('refuse to start with an admin token of their own making beside another', async () => {
    const options = { eventStoreUrl: newLog(), adminToken: undefined };
    const data = scratchFolder();
    const first = await nodes.start({ ...options, data });
    await assert.rejects(
      nodes.start(options),
      /Set STRATA_ADMIN_TOKEN to the same value on every node/,
    );
    const { adminToken } = first.strata.settings;
    await first.close();
    for (const again of [{ data }, { adminToken }]) {
      await (await nodes.start({ ...options, ...again })).as(adminToken).get('layers');
    }
  });
});
