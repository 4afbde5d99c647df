import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { mapEntry, mapOption } from '../../../src/platform/tables/header-map.js';
import { runCli } from '../../support/cli.js';
import { seeded } from '../../support/property.js';
import { scratchFolder } from '../../support/scratch.js';
import { startServer, withServer } from '../../support/server.js';
import { describeWithShared, sharedPath } from '../../support/shared.js';

const csv = { 'content-type': 'text/csv' };
const fileOf = (header, count, row) =>
  [header, ...Array.from({ length: count }, (_, n) => row(n))].join('\r\n');

// These have the headers and spellings of each tool's export. The rows are made up.
const netbox = fileOf(
  'Name,Status,Tenant,Site,Location,Rack,Role,Manufacturer,Type,IP Address,ID,Region,Serial number,Position (U),Tags,Created,Comments',
  30,
  (n) =>
    `${n % 10 ? `sw${n}` : ''},${n % 3 ? 'Active' : 'Planned'},,DC ${n % 3},${n % 2 ? 'Row 1' : ''},${n < 28 ? `R${n % 2}` : ''},Switch,Cisco,C9200,10.0.0.${n}/24,${n + 1},Europe,00${n},${n}.0,"edge,lab",2026-03-0${1 + (n % 9)} 08:15,"two\nlines"`,
);
const snipeIt = fileOf(
  '\uFEFFCompany,Asset Name,Asset Tag,Model,Model No.,Serial,Purchased,Cost,Order Number,Location,Default Location,Warranty Expires,Requestable,MAC Address',
  20,
  (n) =>
    `"Acme, Inc.",${n % 2 ? `Laptop ${n}` : ''},${1000 + n},XPS,9310,S${n},01/0${1 + (n % 9)}/2025,${n ? `"$1,2${n % 10}0.50"` : 'n/a'},0${n},Office ${n % 3},Office 0,03/31/2027,${n % 2 ? 'Yes' : 'No'},00-1A-2B-3C-4D-${10 + n}`,
);
const rvTools = fileOf(
  'VM,Powerstate,Template,CPUs,Memory,Primary IP Address,Network #1,In Use MiB,Creation date,HW version,Datacenter,Cluster,Host,OS according to the configuration file',
  24,
  (n) =>
    `vm${n % 12},powered${n % 4 ? 'On' : 'Off'},False,${2 + n},"4,096",${n % 2 ? `fe80::${n}` : ''},VM Network,${n + 1}12,2024/05/13 10:00:0${n % 10},19,DC${n < 12 ? 1 : 2},Prod,esx${n < 12 ? 1 : 2}${n % 2}.example.com,Other Linux (64-bit)`,
);

describe('A proposal for a table', function () {
  this.timeout(30_000);
  const context = withServer(startServer);
  const propose = (file, query = '') =>
    context.api.post(`import/table/proposal?${query}`, file, csv);
  const load = (file, { parameters }) =>
    context.api.post(`import/table?${new URLSearchParams(parameters)}`, file, csv);
  const total = async (trait, filter = '') =>
    (
      await context.api.get(
        `entities/${trait}?layers=imported&filter=${encodeURIComponent(filter)}`,
      )
    ).total;

  /** Applies and imports as proposed, and gives what was found in each column. */
  async function follow(file, query = '') {
    const proposal = await propose(file, query);
    assert.deepEqual((await context.api.post('apply', proposal)).warnings, []);
    const { parameters, columns, table } = proposal.import;
    const { summary, warnings } = await load(file, proposal.import);
    assert.deepEqual([summary.created, warnings], [table.rows, []]);
    assert.equal(await total(parameters.trait), table.rows);
    if (!parameters.append) assert.equal((await load(file, proposal.import)).changes, 0);
    const describe = ({ use, link, choices, format, type, isArray }) =>
      `${use === 'key' ? 'key ' : ''}${link ? `>${link.trait}` : (choices ?? format ?? type ?? use)}${isArray ? '[]' : ''}`;
    return {
      ...proposal.import,
      found: Object.fromEntries(columns.map((each) => [each.header, describe(each)])),
    };
  }

  it('models a table of NetBox, and makes the same proposal again', async () => {
    const { found, parameters } = await follow(netbox, 'name=netbox_devices (1).csv');
    assert.equal(parameters.trait, 'netbox_device');
    assert.equal(
      Object.values(found).join(' '),
      'text Active,Planned text >site >location >rack >role >manufacturer text ip key integer >region text double text[] datetime multiline_text',
    );
    assert.deepEqual(
      [await total('site'), await total('rack'), await total('location')],
      [3, 6, 3],
    );
    assert.equal(await total('netbox_device', "rack.site.name = 'DC 1'"), 9);
    assert.equal(await total('netbox_device', "site.region.name = 'Europe'"), 30);
    const again = await propose(netbox, 'name=netbox_devices.csv');
    assert.equal((await context.api.post('apply', again)).changes, 0);
    assert.equal((await load(netbox, again.import)).changes, 0);
  });

  it('models a table of Snipe-IT', async () => {
    const { found, parameters } = await follow(snipeIt);
    assert.equal(
      Object.values(found).join(' '),
      '>company text key text text text text date double text >location >location date boolean mac',
    );
    assert.deepEqual(
      [parameters.trait, parameters.empty, parameters.dateFormat],
      ['asset', 'n/a', 'mdy'],
    );
    assert.equal(await total('asset', "cost = 1210.5 AND purchased = '2025-01-02'"), 1);
    assert.deepEqual([await total('location'), await total('company')], [3, 1]);
  });

  it('models a table of RVTools, whose names are unique only in a datacenter', async () => {
    const { found, parameters } = await follow(rvTools, 'name=RVTools_tabvInfo.csv');
    assert.equal(
      Object.values(found).join(' '),
      'key text poweredOff,poweredOn boolean integer integer ip text integer datetime text >datacenter >cluster >host text',
    );
    assert.equal(parameters.key, 'vm.vm,vm.datacenter_name');
    assert.equal(await total('vm', "memory = 4096 AND host.cluster.datacenter.name = 'DC2'"), 12);
    assert.equal(await total('cluster'), 2);
  });

  it('links to what exists and to other rows, and overlaps no trait', async () => {
    await follow('Name,Site,Rack\nsw1,Graz,R1\nsw2,Linz,R1\n', 'trait=switch');
    await context.api.put('traits/pc', {
      attributes: [{ identifier: 'name', name: 'server.name', id: true }],
    });
    const file =
      'Name,Site,Rack,Uplink,Needs\na,Graz,R1,sw1,"b, c"\nb,Rome,R1,sw2,c\nc,Rome,,sw1,\n';
    const { found, columns } = await follow(file, 'trait=server');
    assert.equal(Object.values(found).join(' '), 'key text >site >rack >switch >server[]');
    assert.deepEqual(columns[1].link, { trait: 'site', isNew: false, matched: 1, missing: 1 });
    const totals = await Promise.all(['site', 'rack', 'switch', 'pc'].map((each) => total(each)));
    assert.deepEqual(totals, [3, 3, 2, 0]);
  });

  it('adds to the entities that a link made, and keeps the links of an export', async () => {
    await follow('Name,Site,Rack\nsw1,Graz,R1\nsw2,Linz,R1\n', 'trait=switch');
    const racks = 'Name,Site,Height\nR1,Graz,42\nR1,Linz,24\nR2,Linz,42\n';
    const proposal = await propose(racks, 'name=racks.csv');
    await context.api.post('apply', proposal);
    const { summary } = await load(racks, proposal.import);
    assert.deepEqual([summary.created, summary.updated], [1, 2]);
    assert.equal(await total('switch', 'rack.height = 24'), 1);
    const exported = await context.api.get('grids/trait:switch/export?layers=imported');
    const edited = exported.replace('Graz', 'Linz');
    assert.equal((await load(edited, (await propose(edited, 'trait=switch')).import)).changes, 4);
    assert.equal(await total('switch', 'rack.height = 24'), 2);
  });

  it('takes corrections, and says what it could not settle', async () => {
    const file = 'Name,Code,Site,Group,Since,Notes\na,1,x,g,01/02/2024,hi\nb,2,x,g,03/04/2024,ho\n';
    const { found, columns } = await follow(file, 'key=Code&links=Group&map=Notes:,Name:title');
    assert.equal(Object.values(found).join(' '), 'text key text text >group text ignored');
    assert.match(columns[4].note, /"dateFormat"/);
    await context.api.refused(422, 'POST', 'import/table/proposal?key=Nope', file, csv);
    const keyless = await follow('Kind,Site\ncable,x\ncable,x\n', 'trait=stock');
    assert.match(keyless.notes[0], /adds all of them again/);
  });

  it('spells a map so that any header is read back', () => {
    const header = fc
      .string({ unit: fc.constantFrom(...'ab:,"> '), minLength: 1 })
      .filter((text) => text === text.trim() && !/ ,|, |,,/.test(text));
    const entries = fc.array(
      fc.tuple(header, fc.constantFrom('', 'ip', 'site.slug', '>site:__name')),
    );
    const property = fc.property(entries, (given) => {
      const sent = given.map(([from, to]) => mapEntry(from, to)).join();
      assert.deepEqual(mapOption(sent.split(',').filter(Boolean)), given);
    });
    fc.assert(property, seeded(200));
  });
});

describeWithShared('The devices of the NetBox demo as a flat table', function () {
  this.timeout(90_000);
  const context = withServer(startServer);

  it('go into an empty server in three commands', async () => {
    const { api } = context;
    const { cis, relations } = JSON.parse(
      readFileSync(sharedPath('data/netbox-demo/release-3.2.json'), 'utf8'),
    );
    const value = (id, name) =>
      cis.find(({ tempID }) => tempID === id).attributes.find((each) => each.name === name)?.value
        .values[0] ?? '';
    const related = (id, predicate) =>
      value(
        relations.find((each) => each.from === id && each.predicate === predicate).to,
        '__name',
      );
    const rows = cis
      .map(({ tempID }) => tempID)
      .filter((id) => id.startsWith('dcim.device:'))
      .map((id) => [
        id,
        value(id, 'device.name'),
        related(id, 'located_in'),
        related(id, 'mounted_in'),
        value(id, 'device.role'),
      ]);
    const options = { server: api, cwd: scratchFolder() };
    writeFileSync(join(options.cwd, 'devices.csv'), ['id,name,site,rack,role', ...rows].join('\n'));
    const run = async (...words) => {
      const { status, stdout, stderr } = await runCli(words, options);
      assert.equal(status, 0, stderr);
      return stdout;
    };
    writeFileSync(join(options.cwd, 'model.yaml'), await run('import', 'devices.csv', '--propose'));
    await run('apply', 'model.yaml');
    assert.match(
      await run('import', 'devices.csv', '--plan', 'model.yaml'),
      /72 created.*\n.*17 site.* 24 rack/,
    );

    const list = (trait, filter) => api.get(`entities/${trait}?layers=imported&filter=${filter}`);
    const inAkron = rows.filter(([, , site]) => site === 'DM-Akron').length;
    assert.equal((await list('device', "rack.site.name = 'DM-Akron'")).total, inAkron);
    const [rack] = (await list('rack', "site.name = 'DM-Akron'")).items;
    assert.equal((await api.get(`cis/${rack.ciid}/impact?layers=imported`)).total, inAkron);
    assert.equal(
      (await api.get(`cis/${rack.entity.site[0]}/impact?layers=imported`)).total,
      inAkron + 1,
    );
  });
});
