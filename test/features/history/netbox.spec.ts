import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { startServer } from '../../support/server.js';
import { describeWithShared, sharedPath } from '../../support/shared.js';

const file = (name) => readFileSync(sharedPath('data/netbox-demo', name));

describeWithShared('History on the NetBox demo estate', () => {
  let api;
  const positions = {};
  const diff = (query) => api.get(`diff?layers=netbox&limit=10000&${query}`);

  before(async function () {
    this.timeout(60_000);
    api = await startServer();
    await api.post('apply', file('model.json'));
    for (const release of ['3.0', '3.1', '3.2']) {
      const path = 'ingest/genericJSON/data?readLayerIDs=netbox&writeLayerID=netbox';
      positions[release] = (await api.post(path, file(`release-${release}.json`))).position;
    }
  });
  after(() => api.close());

  it('shows 235 added, 32 removed and 48 renamed CIs from 3.1 to 3.2', async () => {
    const { items } = await diff(`from=${positions['3.1']}&to=${positions['3.2']}`);
    const those = (change) => items.filter((item) => item.change === change);
    const renamed = those('changed').filter(({ attributes }) => attributes.__name);
    assert.deepEqual(
      [those('added').length, those('removed').length, renamed.length],
      [235, 32, 48],
    );
    const labels = renamed.map(({ attributes }) => attributes['interface.label']);
    const label = { before: 'xe-0/0/8 (10gbase-x-sfpp)', after: 'xe-0/1/0 (10gbase-x-sfpp)' };
    assert.ok(labels.some((each) => each?.before === label.before && each.after === label.after));
  });

  it('has an empty diff to 3.1 once the ingest of 3.2 is reverted', async () => {
    const ingest = await api.get(`changesets/${positions['3.2']}`);
    const reverted = await api.post(`changesets/${ingest.position}/revert`);
    assert.equal(reverted.changes, ingest.changes);
    assert.deepEqual((await diff(`from=${positions['3.1']}`)).items, []);
    assert.equal((await api.get('cis?layers=netbox')).total, 2110);
  });
});
