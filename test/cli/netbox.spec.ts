import assert from 'node:assert/strict';
import { cliJson, serveCli } from '../support/cli.js';
import { scratchFolder } from '../support/scratch.js';
import { describeWithShared, sharedPath } from '../support/shared.js';

const file = (name) => sharedPath('data/netbox-demo', name);
const layers = 'manual,netbox';
const port = "netbox_id = 'dcim.interface:1026'";

// The figures of that folder's README.
const releases = [
  { name: '3.0', cis: 1629, relations: 1714, traits: [63, 50, 1113, 0], juniper: 5 },
  {
    name: '3.1',
    cis: 2110,
    relations: 2181,
    traits: [72, 50, 1554, 30],
    juniper: 13,
    label: 'xe-0/0/8 (10gbase-x-sfpp)',
    changes: { added: 481, removed: 0 },
  },
  {
    name: '3.2',
    cis: 2313,
    relations: 2213,
    traits: [72, 50, 1586, 180],
    juniper: 13,
    label: 'xe-0/1/0 (10gbase-x-sfpp)',
    changes: { added: 235, removed: 32, renamed: 48 },
  },
];

describeWithShared('Three NetBox releases, loaded through the command line', function () {
  this.timeout(180_000);
  const data = scratchFolder();
  const receipts: { position: number; time: string }[] = [];
  let server;

  const load = ({ name }) =>
    cliJson(['import', file(`release-${name}.json`), '--layer', 'netbox'], { server });
  const list = (path, query) =>
    server.get(`${path}?${new URLSearchParams({ layers, ...query }).toString()}`);

  async function checkFigures(
    { cis, relations, traits, juniper, label }: (typeof releases)[number],
    at?,
  ) {
    const moment = at === undefined ? {} : { at };
    const total = async (path, query = {}) =>
      (await list(path, { limit: 1, ...moment, ...query })).total;
    assert.equal(await total('cis'), cis);
    const ids = ['device', 'named_device', 'interface', 'ip_address'];
    assert.deepEqual(await Promise.all(ids.map((id) => total(`entities/${id}`))), traits);
    assert.equal(await total('entities/device', { filter: "manufacturer = 'Juniper'" }), juniper);
    const sinceStart = await list('diff', {
      from: 0,
      ...(at !== undefined && { to: at }),
      limit: 10_000,
    });
    const outgoing = sinceStart.items
      .flatMap((item) => item.relations)
      .filter(({ direction }) => direction === 'out');
    assert.equal(outgoing.length, relations);
    if (!label) return;
    assert.equal(
      (await list('entities/interface', { filter: port, ...moment })).items[0].entity.label,
      label,
    );
  }

  async function checkHistory() {
    for (const [index, release] of releases.entries()) {
      await checkFigures(release, receipts[index].position);
      await checkFigures(release, receipts[index].time);
      if (!release.changes) continue;
      const [from, to] = [receipts[index - 1].position, receipts[index].position];
      const { items } = await list('diff', { from, to, limit: 10_000 });
      const count = (kind) => items.filter(({ change }) => change === kind).length;
      const renamed = items.filter(
        ({ change, attributes }) => change === 'changed' && attributes.__name,
      ).length;
      assert.deepEqual(
        { added: count('added'), removed: count('removed'), renamed },
        { renamed, ...release.changes },
      );
    }
  }

  before(async () => {
    server = await serveCli(['--data', data]);
    await cliJson(['apply', file('model.json')], { server });
    for (const release of releases) {
      receipts.push(await load(release));
      await checkFigures(release);
    }
  });
  after(() => server.close());

  it('give every figure as of each release, by position and by time', checkHistory);

  it('give them again after kill -9', async () => {
    await server.close('SIGKILL');
    server = await serveCli(['--data', data]);
    await checkFigures(releases[2]);
    await checkHistory();
  });

  it('are not changed by a repeated ingest', async () => {
    const head = await server.head();
    const { changes, changeset, warnings } = await load(releases[2]);
    assert.deepEqual([changes, changeset, warnings, await server.head()], [0, null, [], head]);
  });

  it('read as they did after a generator and a trait are edited', async () => {
    const input = `
generators:
  - { id: interface_label, attributeName: interface.label, template: 'attributes["interface.type"]' }
traits:
  - id: named_device
    parents: [device]
    attributes: [{ identifier: name, name: device.name, required: true, minLength: 200 }]
`;
    await cliJson(['apply', '-'], { server, input });
    const label = async (...more) =>
      (await cliJson(['query', 'interface', '--filter', port, ...more], { server })).items[0].entity
        .label;
    assert.equal(await label(), '10gbase-x-sfpp');
    assert.equal(await label('--at', receipts[1].time), releases[1].label);
    assert.equal((await list('entities/named_device', {})).total, 0);
    await checkHistory();
  });
});
