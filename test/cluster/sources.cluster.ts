import assert from 'node:assert/strict';
import { machine, machinesIn, recordsPlugin, run } from '../features/sources/support.js';
import { atLeast, eventually, useNodes } from './nodes.js';
import { useEventStore } from './servers.js';

describe('Sources on two nodes', () => {
  const { start } = useNodes();
  const newLog = useEventStore();
  let nodes;
  beforeEach(async () => {
    const options = { eventStoreUrl: newLog(), plugins: [recordsPlugin] };
    nodes = [await start(options), await start(options)];
  });
  const web = [machine({ serial: 'A1' })];

  it('give a machine one CI when each takes a report of it at once', async () => {
    await nodes[0].post('apply', { sources: ['a', 'b'].map((id) => ({ id, format: 'records' })) });
    const [a, b] = await Promise.all([run(nodes[0], 'a', web), run(nodes[1], 'b', web)]);
    assert.equal(a.matches[0].ciid, b.matches[0].ciid);
  });

  it('expire a CI once, and go on when the node that did has stopped', async () => {
    await nodes[0].put('sources/a', { format: 'records', expireAfter: '1s' });
    const expire = async (node) => {
      const { position } = await run(node, 'a', web);
      await eventually(async () => assert.deepEqual(await machinesIn(node, 'a'), []));
      const { items } = await node.get(`changesets?from=${position + 1}`, atLeast(position + 1));
      assert.deepEqual(
        items.map(({ origin }) => origin),
        ['expiry'],
      );
    };
    await expire(nodes[0]);
    await nodes[0].close();
    await expire(nodes[1]);
  });
});
