import assert from 'node:assert/strict';
import { setTimeout } from 'node:timers/promises';
import fc from 'fast-check';
import { Receiver, secret } from '../features/subscriptions/support.js';
import { startEventStore } from '../stand-ins/eventstore/server.js';
import { startMongo } from '../stand-ins/mongodb/server.js';
import { seeded } from '../support/property.js';
import { atLeast, eventually, projected, useNodes, wholeState } from './nodes.js';

// Without a data ID, so that a write which is applied twice leaves two entities.
const model = {
  layers: [{ id: 'manual' }],
  traits: [{ id: 'note', attributes: [{ identifier: 'text', type: 'text', required: true }] }],
  views: [{ id: 'all', layers: ['manual'], traits: ['note'] }],
};
const notes = 'entities/note?layers=manual';

describe('Nodes that are killed', function () {
  this.timeout(240_000);
  const nodes = useNodes();
  let store, mongo, env;
  beforeEach(async () => {
    [store, mongo] = await Promise.all([startEventStore({ nodes: 3 }), startMongo()]);
    nodes.kept({ close: () => Promise.all([store.stop(), mongo.stop()]) });
    env = {
      STRATA_EVENTSTORE_URL: store.url,
      STRATA_MONGODB_URL: mongo.url,
      STRATA_WEBHOOK_ALLOW: '127.0.0.1',
    };
  });

  it('lose no acknowledged write and apply none twice, with connections cut at random', async () => {
    const all = await Promise.all([0, 1, 2].map(() => nodes.spawn(env)));
    await all[0].post('apply', model);
    const random = fc.sample(fc.noBias(fc.nat(9999)), { ...seeded(), numRuns: 5000 });
    let thrown = 0;
    const pick = (items) => items[random[thrown++ % random.length] % items.length];

    const acknowledged = new Map();
    let [isOver, failures] = [false, 0];
    /** One with a key repeats its write on any node until it is answered. One without sends it once. */
    async function writer(name, hasKey) {
      for (let count = 0; !isOver; count++) {
        const text = `${name} ${count}`;
        const write = async () => {
          const answer = await pick(all)
            .send('POST', notes, { text }, hasKey ? { 'Idempotency-Key': text } : {})
            .catch(() => ({ status: 503 }));
          if (answer.status === 503) failures++;
          return answer;
        };
        let answer = await write();
        while (hasKey && answer.status === 503) answer = await setTimeout(20).then(write);
        if (answer.status === 201) acknowledged.set(text, answer.body);
        else assert.equal(answer.status, 503, answer.text);
        await setTimeout(10);
      }
    }
    const faults = [
      () => store.cutConnections(),
      () => store.endSubscriptions(),
      () => store.changeLeader(),
      () => store.failAppend('cut-before'),
      () => store.failAppend('cut-after'),
      () => store.failAppend('timeout-after'),
      () => mongo.cutConnections(),
    ];
    async function cutter() {
      for (; !isOver; await setTimeout(pick([50, 150, 300]))) await pick(faults)();
    }
    async function killer() {
      for (let kills = 0; kills < 4; kills++) {
        const wanted = acknowledged.size + pick([15, 25, 40]);
        await eventually(() => assert.ok(acknowledged.size >= wanted), 60_000);
        const index = pick([0, 1, 2]);
        await all[index].close('SIGKILL');
        all[index] = await nodes.spawn(env);
      }
    }
    const writers = [true, true, true, true, false, false].map((hasKey, n) =>
      writer(`w${n}`, hasKey),
    );
    await Promise.all([...writers, cutter(), killer().finally(() => (isOver = true))]);
    assert.ok(failures > 0, 'some writes met a fault');

    const { position } = await eventually(() => all[0].put('layers/end', {}));
    const states = await Promise.all(
      all.map((node) =>
        eventually(() => wholeState(node, 'note', 'layers=manual', atLeast(position))),
      ),
    );
    assert.deepEqual(states, [states[0], states[0], states[0]]);
    const stored = states[0][0]
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
    const ciids = new Map(stored.map(({ ciid, entity }) => [entity.text, ciid]));
    assert.equal(ciids.size, stored.length, 'no write was applied twice');
    for (const [text, { ciid }] of acknowledged) assert.equal(ciids.get(text), ciid, text);

    await projected(all[0]);
    const documents = await nodes
      .database(`${mongo.url}/strata`)
      .collection('entities.all.note')
      .find()
      .toArray();
    assert.deepEqual(new Map(documents.map(({ _id, entity }) => [entity.text, _id])), ciids);
  });

  it('leave their webhooks and the projection to another node', async () => {
    const receiver = await new Receiver().start();
    nodes.kept({ close: () => receiver.stop() });
    const holder = await nodes.spawn(env);
    await holder.post('apply', model);
    await holder.put('webhooks/ops', { url: receiver.url, secret });
    const write = async (node, text) => (await node.post(notes, { text })).position;
    const positions = [await write(holder, 'first')];
    await receiver.got(positions[0]);
    await projected(holder);

    const heir = await nodes.spawn(env);
    positions.push(await write(heir, 'second'), await write(holder, 'third'));
    await receiver.got(positions.at(-1));
    assert.deepEqual(receiver.positions, positions);
    assert.equal((await heir.get('/health')).mongodb.isProjecting, false);

    await holder.close('SIGKILL');
    positions.push(await write(heir, 'fourth'));
    await eventually(() => assert.ok(receiver.positions.includes(positions.at(-1))));
    // The last delivery before the kill may be repeated, but none may be missing or out of order.
    assert.deepEqual([...new Set(receiver.positions)], positions);
    await projected(heir);
    const collection = nodes.database(`${mongo.url}/strata`).collection('entities.all.note');
    assert.equal(await collection.countDocuments(), 4);
  });
});
