import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { cliJson } from '../support/cli.js';
import { scratchFolder } from '../support/scratch.js';
import { describeWithShared, sharedPath } from '../support/shared.js';
import { caughtUp, useNodes } from './nodes.js';
import { useEventStore, useMongo } from './servers.js';

const netbox = (name) => readFileSync(sharedPath('data/netbox-demo', name));
const layers = 'layers=manual,netbox';
const traits = ['netbox_object', 'site', 'device', 'named_device', 'interface', 'ip_address'];
const stream = (node, path) => node.get(path, { accept: 'application/x-ndjson' });

/** Each trait at each position, by number and by time, with the events and differences between. */
async function pastAnswers(node, head) {
  const { items } = await node.get('changesets');
  const changesets = items.filter(({ position }) => position <= head);
  const answers = new Map([['changesets', JSON.stringify(changesets)]]);
  for (const { position, time } of changesets) {
    const paths = [
      ...traits.map((trait) => `entities/${trait}?${layers}&at=${position}`),
      `entities/device?${layers}&at=${time}`,
      `changesets/${position}/events`,
      `diff?${layers}&from=${position - 1}&to=${position}`,
    ];
    for (const path of paths) answers.set(path, await stream(node, path));
  }
  return answers;
}

async function assertUnchanged(node, head, expected) {
  const actual = await pastAnswers(node, head);
  assert.deepEqual([...actual.keys()], [...expected.keys()]);
  for (const [path, text] of expected) assert.ok(actual.get(path) === text, `${path} has changed`);
}

/** Backs one store up and restores it into another, with the real commands. */
async function move(from, to) {
  const file = join(scratchFolder(), 'estate.backup');
  const run = (command, { data = scratchFolder(), eventStoreUrl = '' }) =>
    cliJson([...command, '--data', data], { env: { STRATA_EVENTSTORE_URL: eventStoreUrl } });
  await run(['backup', file], from);
  await run(['restore', file], to);
}

describeWithShared('The NetBox estate', function () {
  this.timeout(240_000);
  const nodes = useNodes();
  const [newLog, newDatabase] = [useEventStore(), useMongo()];

  it('moves from embedded to cluster and back with every past answer unchanged', async () => {
    const embedded = await nodes.start({});
    await embedded.post('apply', netbox('model.json'));
    for (const release of ['3.0', '3.1', '3.2']) {
      await embedded.post(
        'ingest/genericJSON/data?writeLayerID=netbox',
        netbox(`release-${release}.json`),
      );
    }
    const first = await pastAnswers(embedded, 4);
    assert.equal(first.get(`entities/interface?${layers}&at=3`).trim().split('\n').length, 1554);

    const stores = { eventStoreUrl: newLog(), mongoDbUrl: newDatabase() };
    await move(embedded.options, stores);
    const cluster = await nodes.start(stores);
    await assertUnchanged(cluster, 4, first);
    await cluster.put('views/estate', {
      layers: ['manual', 'netbox'],
      traits: ['site', 'interface'],
    });
    const reader = await nodes.start({ role: 'reader', mongoDbUrl: stores.mongoDbUrl });
    await caughtUp(reader, cluster);
    assert.ok(
      (await stream(reader, `entities/interface?${layers}`)) ===
        first.get(`entities/interface?${layers}&at=4`),
    );

    const data = scratchFolder();
    await move(stores, { data });
    const back = await nodes.start({ data });
    await assertUnchanged(back, 4, first);
    assert.deepEqual(await back.get('changesets'), await cluster.get('changesets'));
  });
});
