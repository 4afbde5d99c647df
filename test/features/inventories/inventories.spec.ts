import assert from 'node:assert/strict';
import fc from 'fast-check';
import { asData } from '../../../src/features/inventories/ansible.js';
import { targetOf } from '../../../src/features/inventories/prometheus.js';
import { clientWith, reads } from '../../support/access.js';
import { runCli } from '../../support/cli.js';
import { both, withEstate } from '../../support/estate.js';
import { seeded } from '../../support/property.js';
import { ciid, startServer } from '../../support/server.js';
import { expectedValues, writeAwkwardHosts } from './awkward-hosts.js';

const [a, b, c, d, site] = [1, 2, 3, 4, 5].map(ciid);

describe('Inventories', () => {
  const t = withEstate();
  const ansible = (query = '') => t.api.get(`entities/host/ansible?${both}&${query}`);
  const prometheus = (query) => t.api.get(`entities/host/prometheus?${both}&${query}`);
  beforeEach(async () => {
    await t.api.set('discovery', {
      [a]: { hostname: 'web1', os: 'Debian 12', cpu: 8 },
      [b]: { hostname: 'web2', os: 'bsd', owner: '{{ 6 * 7 }}' },
      [site]: { 'site.slug': 'muc', __name: 'München' },
    });
    await t.api.relate('manual', a, 'located_in', site);
  });

  it('give Ansible hosts, groups and variables', async () => {
    assert.deepEqual(await ansible('host=hostname&groupBy=os,site,site:slug'), {
      all: {
        hosts: ['web1', 'web2'],
        children: ['os_Debian_12', 'os_bsd', 'site_München', 'site_slug_muc'],
      },
      os_Debian_12: { hosts: ['web1'] },
      os_bsd: { hosts: ['web2'] },
      site_München: { hosts: ['web1'] },
      site_slug_muc: { hosts: ['web1'] },
      _meta: {
        strata_skipped: [],
        hostvars: {
          web1: { hostname: 'web1', cpu: 8, os: 'Debian 12', site: [site], strata_ciid: a },
          web2: {
            ...{ hostname: 'web2', os: 'bsd', site: [], strata_ciid: b },
            owner: { __ansible_unsafe: '{{ 6 * 7 }}' },
          },
        },
      },
    });
    assert.deepEqual((await ansible('filter=cpu>4')).all.hosts, ['web1']);
    assert.deepEqual((await ansible('at=1')).all.hosts, []);
    assert.deepEqual((await ansible('host=cpu')).all.hosts, ['8']);
  });

  it('leave out, and name, a host whose name is a template or is taken', async () => {
    await t.api.set('discovery', { [c]: { hostname: '{{ 6 * 7 }}' }, [d]: { hostname: 'web1' } });
    const inventory = await ansible();
    assert.deepEqual(inventory.all.hosts, ['web1', 'web2']);
    assert.deepEqual(
      inventory._meta.strata_skipped.map((each) => each.ciid),
      [c, d],
    );
  });

  it('leave no brace outside an unsafe mark, in any value', () => {
    const text = fc.constantFrom('a', '{', '{{ x }}', '{% x %}', '__ansible_vault', '__proto__');
    const { value } = fc.letrec((tie) => ({
      value: fc.oneof(text, fc.nat(), fc.array(tie('value')), fc.dictionary(text, tie('value'))),
    }));
    const isInert = (item) => {
      if (typeof item !== 'object') return !String(item).includes('{');
      const keys = Object.keys(item);
      if (keys.join() === '__ansible_unsafe') return typeof item.__ansible_unsafe === 'string';
      return keys.every((key) => !/\{|^__ansible/.test(key) && isInert(item[key]));
    };
    fc.assert(
      fc.property(value, (each) => isInert(asData(each))),
      seeded(),
    );
  });

  it('give Prometheus targets and labels', async () => {
    assert.deepEqual(await prometheus('target=hostname&port=9100&labels=cpu,site:slug'), [
      { targets: ['web1:9100'], labels: { cpu: '8', site_slug: 'muc' } },
      { targets: ['web2:9100'], labels: {} },
    ]);
    const ports = await prometheus('port=cpu');
    assert.deepEqual(
      ports.map(({ targets }) => targets),
      [['web1:8'], ['web2']],
    );
    assert.deepEqual(await prometheus('target=owner'), []);
  });

  it('read addresses as people write them', () => {
    for (const [text, target] of [
      [' db.example.org ', 'db.example.org:9100'],
      ['db:9187', 'db:9187'],
      ['192.0.2.7/24', '192.0.2.7:9100'],
      ['2001:db8::1/64', '[2001:db8::1]:9100'],
      ['[::1]:80', '[::1]:80'],
      ...['http://db', 'db/24', 'a b', 'me@db', 'db:99999', '[db]', ''].map((bad) => [bad]),
    ])
      assert.equal(targetOf(text, '9100'), target, text);
  });

  it('refuse unknown fields, bad ports and unreadable layers', async () => {
    for (const query of ['ansible?host=hostnam', 'ansible?groupBy=site:x', 'prometheus?port=0'])
      await t.api.refused(400, 'GET', `entities/host/${query}&${both}`);
    const bob = await clientWith(t.api, reads('manual'));
    for (const format of ['ansible', 'prometheus'])
      await bob.refused(403, 'GET', `entities/host/${format}?${both}`);
  });

  it('come from the command line as from an inventory script', async function () {
    this.timeout(60_000);
    const env = {
      STRATA_INVENTORY_TRAIT: 'host',
      STRATA_INVENTORY_LAYERS: 'manual,discovery',
      STRATA_INVENTORY_GROUP_BY: 'os',
    };
    const [list, host, unknown] = await Promise.all(
      [['--list'], ['--host', 'web2'], ['--host', 'constructor']].map(async (args) =>
        JSON.parse((await runCli(['inventory', ...args], { server: t.api, env })).stdout),
      ),
    );
    assert.deepEqual(list, await ansible('groupBy=os'));
    assert.deepEqual([host, unknown], [list._meta.hostvars.web2, {}]);
  });
});

describe('Inventories of awkward hosts', () => {
  let api;
  before(async () => writeAwkwardHosts((api = await startServer())));
  after(() => api.close());

  it('have no host that shares its name with a group or a host', async () => {
    const { _meta, ...groups } = await api.get(`entities/host/ansible?${both}&groupBy=os`);
    const hosts = ['web1', 'web2', '_meta', 'half\uFFFD'];
    assert.deepEqual(groups, {
      all: { hosts, children: ['os_Debian_12', 'os_bsd', 'os_Ü_'] },
      os_Debian_12: { hosts: ['web1', 'web2'] },
      os_bsd: { hosts: [] },
      os_Ü_: { hosts: ['half\uFFFD'] },
    });
    assert.deepEqual(Object.keys(_meta.hostvars), hosts);
    assert.deepEqual(
      _meta.strata_skipped.map((each) => each.ciid).sort(),
      [0, 3, 4, 7, 8].map(ciid),
    );
    assert.deepEqual(_meta.strata_merged, ['os_Debian_12']);
  });

  it('hold only well-formed text, in names, keys, values and labels', async () => {
    const { text } = await api.send('GET', `entities/host/ansible?${both}&groupBy=os`);
    const inventory = JSON.parse(text, (_key, value) => value?.__ansible_unsafe ?? value);
    assert.deepEqual(inventory._meta.hostvars.web1.facts, expectedValues);
    assert.equal(inventory._meta.hostvars['half\uFFFD'].hostname, 'half\uFFFD');
    const targets = await api.get(`entities/host/prometheus?${both}&target=ciid&labels=os`);
    assert.deepEqual(targets[6].labels, { os: 'Ü\uFFFD' });
  });

  it('come with warnings from the command line', async () => {
    const args = ['inventory', 'host', '--layers', 'discovery', '--group-by', 'os'];
    const { stderr } = await runCli(args, { server: api });
    assert.match(stderr, /same name as the group all[^]*share it: os_Debian_12\n/);
  });
});
