import assert from 'node:assert/strict';
import { setTimeout } from 'node:timers/promises';
import { startEventStore } from '../stand-ins/eventstore/server.js';
import { ciid } from '../support/server.js';
import { atLeast, eventually, useNodes } from './nodes.js';
import { useEventStore } from './servers.js';

const model = {
  layers: [{ id: 'manual' }, { id: 'discovery' }],
  traits: [{ id: 'file', attributes: [{ identifier: 'path', type: 'text', required: true }] }],
};
const ingest = 'ingest/genericJSON/data?writeLayerID=discovery';
const files = 'entities/file?layers=discovery&limit=1';
const count = 5000;

/** Its values alone take over 50 MB, so that the changeset is as large as the request. */
function document() {
  const text = (name, value) => ({ name, value: { type: 'Text', values: [value] } });
  const cis = Array.from({ length: count }, (_, number) => ({
    tempID: `${number}`,
    idMethod: { type: 'ByData', attributes: ['path'] },
    attributes: [text('path', `/etc/${number}`), text('content', `${number} `.padEnd(10_500, 'x'))],
  }));
  return JSON.stringify({ cis, relations: [] });
}

describe('A 50 MB ingest', function () {
  this.timeout(240_000);
  const nodes = useNodes();
  const newLog = useEventStore();

  it('appears whole on every node, while small writes go on', async () => {
    const env = { STRATA_EVENTSTORE_URL: newLog() };
    const [writer, other] = await Promise.all([nodes.spawn(env), nodes.spawn(env)]);
    await other.get('/health', atLeast((await writer.post('apply', model)).position));
    let [isOver, smallWrites] = [false, 0];
    const totals = new Set();
    const meanwhile = [
      () => other.set('manual', { [ciid(1)]: { beat: ++smallWrites } }),
      ...[writer, other].map((node) => async () => totals.add((await node.get(files)).total)),
    ].map(async (act) => {
      for (; !isOver; await setTimeout(25)) await act();
    });
    try {
      const { position, changes } = await writer.post(ingest, document());
      assert.ok(changes >= 2 * count);
      assert.ok(position > 2, 'small writes came before it');
      totals.add((await eventually(() => other.get(files, atLeast(position)))).total);
      assert.equal((await other.get(`${files}&at=${position - 1}`)).total, 0);
    } finally {
      isOver = true;
      await Promise.all(meanwhile);
    }
    assert.deepEqual([...totals], [0, count]);
  });

  it('leaves nothing behind if its node is killed half way', async () => {
    const store = await startEventStore();
    nodes.kept({ close: () => store.stop() });
    const writer = await nodes.spawn({ STRATA_EVENTSTORE_URL: store.url });
    await writer.post('apply', model);
    let staged = 0;
    const isHalfWay = (request) => /-staged-/.test(request.append ?? '') && ++staged === 25;
    store.faults.add(
      'cut-after',
      (request) => isHalfWay(request) && writer.process.child.kill('SIGKILL'),
      1,
    );
    await assert.rejects(writer.post(ingest, document()), /fetch failed/);
    assert.ok(staged >= 25);

    const next = await nodes.start({ eventStoreUrl: store.url });
    const { position, total } = await next.get(files);
    assert.deepEqual([position, total], [1, 0]);
    assert.equal((await next.set('manual', { [ciid(1)]: { beat: 1 } })).position, 2);
  });
});
