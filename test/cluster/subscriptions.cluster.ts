import assert from 'node:assert/strict';
import { Dispatcher } from '../../src/features/subscriptions/webhooks/dispatcher.js';
import { Receiver, secret } from '../features/subscriptions/support.js';
import { eventually, subscribe } from '../support/event-stream.js';
import { ciid, startServer } from '../support/server.js';
import { useEventStore } from './servers.js';

describe('Subscriptions on two nodes', () => {
  const newLog = useEventStore();
  let nodes, receiver;
  beforeEach(async () => {
    const options = { eventStoreUrl: newLog(), webhookAllow: '127.0.0.1' };
    nodes = [await startServer(options), await startServer(options)];
    receiver = await new Receiver().start();
    await nodes[0].put('layers/manual', {});
  });
  afterEach(async () => {
    await Promise.all(nodes.map((node) => node.close()));
    receiver.stop();
  });
  const write = async (node, cpu) => (await node.set('manual', { [ciid(1)]: { cpu } })).position;

  it('stream on one node what the other writes, from a position that it has just given', async () => {
    const stream = await subscribe(nodes[1], `events?after=${await write(nodes[0], 1)}`);
    const messages = await stream.upTo(await write(nodes[0], 2));
    assert.deepEqual(
      messages.map(({ id }) => id),
      [3],
    );
  });

  it('deliver a webhook from one node, and from the other once that has stopped', async () => {
    const { position } = await nodes[0].put('webhooks/ops', { url: receiver.url, secret });
    const positions = [];
    for (let cpu = 0; cpu < 6; cpu++) positions.push(await write(nodes[cpu % 2], cpu));
    for (const node of nodes) {
      const status = () => node.get('webhooks/ops/status', { 'strata-min-position': position });
      await eventually(async () => (await status()).delivered === positions.at(-1));
    }
    const holders = nodes.filter((node) => node.strata.app.get(Dispatcher).progress('ops'));
    assert.equal(holders.length, 1);
    await holders[0].close();
    positions.push(
      await write(
        nodes.find((node) => node !== holders[0]),
        99,
      ),
    );
    await receiver.got(positions.at(-1));
    assert.deepEqual(receiver.positions, positions);
  });
});
