import assert from 'node:assert/strict';
import { setTimeout } from 'node:timers/promises';
import { Receiver, secret } from '../features/subscriptions/support.js';
import { startEventStore } from '../stand-ins/eventstore/server.js';
import { startMongo } from '../stand-ins/mongodb/server.js';
import { ciid } from '../support/server.js';
import { eventually, projected, useNodes } from './nodes.js';

describe('An idle cluster', function () {
  this.timeout(180_000);
  const nodes = useNodes();

  it('appends nothing, with a webhook and a projection, even while MongoDB is away', async () => {
    const [store, mongo] = await Promise.all([startEventStore(), startMongo()]);
    const receiver = await new Receiver().start();
    nodes.kept({ close: () => Promise.all([store.stop(), mongo.stop(), receiver.stop()]) });
    const options = { eventStoreUrl: store.url, mongoDbUrl: mongo.url, webhookAllow: '127.0.0.1' };
    const [first, second] = await Promise.all([nodes.start(options), nodes.start(options)]);
    await first.put('layers/manual', {});
    await first.put('webhooks/ops', { url: receiver.url, secret });
    await receiver.got((await second.set('manual', { [ciid(1)]: { cpu: 1 } })).position);
    await projected(second);

    const appended = () =>
      [...store.database.streams.values()].reduce((sum, { events }) => sum + events.length, 0);
    // Longer than a lease that is renewed by the clock could go without a write.
    async function staysQuiet() {
      const before = appended();
      await setTimeout(8000);
      assert.equal(appended(), before);
    }
    await eventually(staysQuiet, 60_000);
    await mongo.goAway();
    await eventually(staysQuiet, 60_000);
    await mongo.comeBack();
    await first.set('manual', { [ciid(1)]: { cpu: 2 } });
    await projected(first);
  });
});
