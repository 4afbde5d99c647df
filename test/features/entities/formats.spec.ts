import assert from 'node:assert/strict';
import { textRow, workbook } from '../../platform/tables/support.js';
import { subscribe } from '../../support/event-stream.js';
import { ciid, startServer } from '../../support/server.js';
import { gridOf } from '../grids/support.js';

const attributes = [
  { identifier: 'name', type: 'text', id: true },
  { identifier: 'ip', type: 'text', format: 'ip' },
  { identifier: 'ips', type: 'text', format: 'ip', isArray: true },
  { identifier: 'mac', format: 'mac' },
  { identifier: 'until', type: 'text', format: 'date' },
  { identifier: 'room', type: 'text' },
];
const traits = [
  { id: 'host', attributes },
  { id: 'app', attributes: [{ identifier: 'code', type: 'text', id: true, ignoreCase: true }] },
  { id: 'nic', attributes: [{ identifier: 'hw', type: 'text', id: true, format: 'mac' }] },
];
const raw = {
  a: { ip: '2001:DB8::A', mac: '00-1A-2B-3C-4D-0A', until: '31.03.2027', room: 'Salle Réseau' },
  b: { ip: '2001:db8:0::10', mac: '001a.2b3c.4d10', until: '2027-04-01' },
  c: { ip: '2001:db8::9', mac: '00:1a:2b:3c:4d:09', until: '25 Dec 2026' },
  d: { ip: '2001:db8::1f', mac: '001A2B3C4D1F', ips: ['::1', '010.000.001.007'] },
  e: { ip: '10.0.0.5/24', ips: ['10.0.2.1'] },
  f: { ip: 'dhcp' },
};

describe('Attributes with a format, and data IDs', () => {
  let api;
  let layer;
  let at;
  let count = 0;
  const id = (name) => ciid(count * 100 + name.charCodeAt(0) - 96);
  const list = async (query, trait = 'host') =>
    (await api.get(`entities/${trait}?layers=${layer}&${new URLSearchParams(query)}`)).items;
  const names = async (query) => (await list(query)).map(({ entity }) => entity.name).join('');
  const found = (filter) => names({ filter, sort: 'name' });
  const csv = { 'content-type': 'text/csv' };
  const importing = (query) => `import/table?${at}&${query}`;
  const graphql = (query) => api.send('POST', '/graphql', { query }).then(({ body }) => body);
  const saveGrid = () => {
    const columns = attributes.map(({ identifier }) => identifier);
    return api.put(`grids/${layer}`, gridOf(columns, { readLayerset: [layer], writeLayer: layer }));
  };
  const codes = ({ warnings }) => warnings.map(({ code }) => code);

  before(async () => {
    api = await startServer();
    await api.post('apply', { traits });
  });
  after(() => api.close());
  beforeEach(async () => {
    layer = `l${++count}`;
    at = `layers=${layer}&writeLayer=${layer}`;
    await api.put(`layers/${layer}`, {});
    const cis = Object.entries(raw).map(([name, rest]) => [id(name), { name, ...rest }]);
    await api.set(layer, Object.fromEntries(cis));
  });

  it('refuses a format or ignoreCase that cannot apply', async () => {
    const misfits = [
      { type: 'integer', format: 'ip' },
      { type: 'text', ignoreCase: true },
      { format: 'mac', oneOf: ['none'] },
    ];
    for (const misfit of misfits) {
      const body = { attributes: [{ identifier: 'x', required: true, ...misfit }] };
      assert.equal((await api.refused(422, 'PUT', 'traits/x', body)).code, 'trait.bad-constraint');
    }
  });

  it('stores one spelling, and names a value that has none', async () => {
    const given = { ips: ['::A', '10.0.0.01'], mac: 'AABB.CCDD.EEFF', until: '1 May 2027' };
    const { events } = await api.put(`entities/host?${at}&dryRun=true`, { name: 'g', ...given });
    for (const stored of [['::a', '10.0.0.1'], 'aa:bb:cc:dd:ee:ff', '2027-05-01'])
      assert.ok(JSON.stringify(events).includes(JSON.stringify(stored)), String(stored));
    const bad = { name: 'g', ips: ['::1', '10.1'] };
    const { errors } = await api.refused(422, 'PUT', `entities/host?${at}`, bad);
    assert.match(errors[0].message, /"10\.1", and must be an IP address/);
  });

  it('reads raw values in that spelling, and takes them back unchanged', async () => {
    const entities = (await list({ sort: 'name' })).map(({ entity }) => entity);
    const { ip, mac, until } = entities[0];
    assert.deepEqual([ip, mac, until], ['2001:db8::a', '00:1a:2b:3c:4d:0a', '2027-03-31']);
    assert.equal(entities[5].ip, null);
    assert.equal((await api.put(`entities/host?${at}`, entities)).changes, 0);
  });

  it('sorts by value', async () => {
    assert.equal(await names({ sort: 'ip' }), 'ecabdf');
    assert.equal(await names({ sort: '-mac' }), 'dbacef');
    assert.equal(await names({ sort: 'until' }), 'cabdef');
    assert.equal(await names({ sort: '-ips' }), 'deabcf');
  });

  it('sorts a long list by value, before and after it is indexed', async () => {
    const hosts = Array.from({ length: 1200 }, (_, n) => [
      ciid(1e6 + n),
      { name: `h${n}`, ip: `::${(((n * 7) % 1200) + 2).toString(16).toUpperCase()}` },
    ]);
    await api.set(layer, Object.fromEntries(hosts));
    for (let round = 0; round < 5; round++) {
      await api.get(`cis?layers=${layer}&sort=ip&limit=1`);
      const items = await list({ sort: 'ip', limit: 13 });
      assert.deepEqual(
        items.slice(8).map(({ entity }) => entity.ip),
        ['::9', '::a', '::b', '::c', '::d'],
      );
    }
  });

  const filters = {
    "mac = '00-1A-2B-3C-4D-10'": 'b',
    "mac IN ('001a.2b3c.4d0a', '001a2b3c4d09')": 'ac',
    "mac > '00:1a:2b:3c:4d:0a'": 'bd',
    "mac LIKE '00-1A-*-1?'": 'bd',
    "ip = '2001:0db8::000a'": 'a',
    "ip = '10.0.0.5'": 'e',
    "ip = '10.0.0.5/16'": '',
    "ip <= '10.0.0.5'": 'e',
    "ip WITHIN '10.0.0.0/24'": 'e',
    "ip within '2001:db8::/124'": 'ac',
    "ip NOT WITHIN '::/0'": 'ef',
    "ips WITHIN '10.0.0.0/23'": 'd',
    "until = '2027-03-31'": 'a',
    "until < '31 March 2027'": 'c',
    "QUERY('001a.2b3c.4d09')": 'c',
    "QUERY('3C-4D-1F')": 'd',
    "QUERY('10.0.0.0/16')": 'de',
    "QUERY('reseau 2027-03-31')": 'a',
  };

  it('filters by value, in a list and in a grid', async () => {
    await saveGrid();
    const inGrid = async (query) => {
      const { text } = await api.send('GET', `grids/${layer}/export?${new URLSearchParams(query)}`);
      return text.match(/(?<=\n)\w(?=,)/g)?.join('') ?? '';
    };
    for (const [filter, expected] of Object.entries(filters)) {
      assert.equal(await found(filter), expected, filter);
      assert.equal(await inGrid({ filter, sort: 'name' }), expected, filter);
    }
    assert.equal(await inGrid({ sort: 'ip' }), 'ecabdf');
    for (const format of ['csv', 'xlsx']) {
      const { bytes } = await api.send('GET', `grids/${layer}/export?format=${format}`);
      assert.equal((await api.post(`grids/${layer}/import`, bytes)).changes, 0);
    }
  });

  it("filters by value with a grid's column filters", async () => {
    const expected = [
      ['system.string', 'mac', '001A.2B3C.4D09', 'c'],
      ['system.select', 'ip', ['2001:DB8::0010'], 'b'],
      ['system.date', 'until', { on: '2027-03-31T00:00:00-08:00' }, 'a'],
      ['system.fulltext', undefined, '00-1a-2b-3c-4d-10', 'b'],
    ];
    await saveGrid();
    for (const [type, key, filterValue, name] of expected) {
      const filters = { columnFilters: [{ type, key, filterValue }] };
      const { items } = await api.post(`grids/${layer}/rows`, { filters });
      assert.deepEqual(
        items.map(({ columns }) => columns[0].value),
        [name],
        String(type),
      );
    }
  });

  it('refuses a literal that no value could equal', async () => {
    const wrong = ["ip = 'web'", "ip WITHIN '10.0.0/8'", "mac WITHIN '::/0'", "until > '2027'"];
    for (const filter of wrong) {
      const path = `entities/host?layers=${layer}&filter=${encodeURIComponent(filter)}`;
      assert.equal((await api.refused(400, 'GET', path)).code, 'filter.wrong-type', filter);
    }
  });

  it('searches all CIs by value, and without accents', async () => {
    const searches = [
      [{ q: 'reseau' }, 'a'],
      [{ q: '"SALLE RE\u0301SEAU"' }, 'a'],
      [{ q: '00:1a:2b:3c:4d:1f' }, 'd'],
      [{ q: '10.0.1.0/24' }, 'd'],
      [{ filter: "ips WITHIN '10.0.1.0/24'" }, 'd'],
    ] as const;
    for (const [query, name] of searches) {
      const { items } = await api.get(`cis?layers=${layer}&${new URLSearchParams(query)}`);
      assert.deepEqual(
        items.map((item) => item.ciid),
        [id(name)],
      );
    }
  });

  it('imports a day as that day in every time zone', async () => {
    const file = 'name,until\nx,2027-03-31\ny,31/03/2027 23:59\nz,01/04/2027\n';
    for (const zone of ['Asia/Tokyo', 'America/Los_Angeles']) {
      await api.post(importing(`trait=host&timeZone=${zone}`), file, csv);
      assert.equal(await found("until = '2027-03-31'"), 'axy');
      assert.equal(await found("until = '2027-04-01'"), 'bz');
    }
  });

  it('imports the day of an xlsx date cell, at any time of that day', async () => {
    const row = (name, serial) =>
      textRow(name).replace('</row>', `<c s="1"><v>${serial}</v></c></row>`);
    const styles = '<cellXfs><xf/><xf numFmtId="14"/></cellXfs>';
    const sheet = textRow('name', 'until') + row('x', 46477) + row('y', 46477.99);
    await api.post(
      importing('trait=host&timeZone=Asia/Tokyo'),
      await workbook({ sheet }, { styles }),
    );
    assert.equal(await found("until = '2027-03-31'"), 'axy');
  });

  it('tells a feed of a subnet what enters it, and nothing of a new spelling', async () => {
    const filter = encodeURIComponent("ip WITHIN '10.0.0.0/24'");
    const stream = await subscribe(api, `entities/host/events?layers=${layer}&filter=${filter}`);
    await api.set(layer, { [id('e')]: { ip: '10.0.0.005/24' }, [id('a')]: { ip: '10.0.1.1' } });
    const { position } = await api.set(layer, { [id('f')]: { ip: '010.0.0.9' } });
    const events = await stream.eventsUpTo(position);
    stream.close();
    assert.deepEqual(
      events.map(({ after }) => [after.name, after.ip]),
      [['f', '10.0.0.9']],
    );
  });

  it('imports lists of addresses, and names the row, column and value of a bad one', async () => {
    await api.post(importing('trait=host'), 'name,ips\na,10.0.0.01 ::B\nb,"::C, ::D"\n', csv);
    const items = await list({ sort: 'name', limit: 2 });
    assert.deepEqual(
      items.flatMap(({ entity }) => entity.ips),
      ['10.0.0.1', '::b', '::c', '::d'],
    );
    const head = await api.head();
    const file = 'name,ip,until\nx,::1,\na,10.0.0.300,\nz,,2027-03-30T15:00:00Z\n';
    const { errors } = await api.refused(422, 'POST', importing('trait=host'), file, csv);
    assert.deepEqual(
      errors.map(({ path }) => path),
      ['row 3, column "ip"', 'row 4, column "until"'],
    );
    assert.match(errors[0].message, /"10\.0\.0\.300"/);
    assert.equal(await api.head(), head);
  });

  it('filters and writes by value over GraphQL', async () => {
    const layers = `layers: ["${layer}"]`;
    const { data } = await graphql(`{ traitEntities(${layers}) { host {
      filtered(filter: { mac: { exact: "001A2B3C4D0A" } }) { entity { name ip } } } } }`);
    const entity = { name: 'a', ip: '2001:db8::a' };
    assert.deepEqual(data.traitEntities.host.filtered, [{ entity }]);
    const insert = (ip) =>
      graphql(`mutation { insertNew_host(${layers}, writeLayer: "${layer}",
        input: { name: "g", ip: "${ip}" }) { ciid } }`);
    assert.match((await insert('web')).errors[0].message, /must be an IP address/);
    await insert('::FF');
    assert.equal((await api.get(`cis?layers=${layer}&filter=ip='::ff'`)).total, 1);
  });

  it('takes other spellings of a data ID for the same one', async () => {
    await api.set(layer, { [id('m')]: { code: 'app01' }, [id('n')]: { hw: 'AABB.CCDD.EEFF' } });
    const cases = [
      ['app', 'code', 'APP01', 'App01', id('m')],
      ['nic', 'hw', 'aa-bb-cc-dd-ee-ff', 'AABBCCDDEEFF', id('n')],
    ];
    for (const [trait, key, one, another, ci] of cases) {
      const path = `entities/${trait}?${at}`;
      const ciids = async (query) => (await list(query, trait)).map((item) => item.ciid);
      assert.deepEqual(await ciids({ filter: `${key} = '${one}'` }), [ci]);
      await api.refused(409, 'POST', path, { [key]: one });
      await api.refused(422, 'PUT', path, [{ [key]: one }, { [key]: another }]);
      await api.post(importing(`trait=${trait}`), `${key}\n${another}\n`, csv);
      await api.put(path, { [key]: one });
      assert.deepEqual(await ciids({}), [ci]);
    }
  });

  it('links by an address in any spelling', async () => {
    const relations = [
      { identifier: 'host', predicate: 'on', direction: 'out', traitHints: ['host'] },
    ];
    await api.put('traits/job', {
      attributes: [{ identifier: 'job', type: 'text', id: true }],
      relations,
    });
    await api.post(importing('trait=job'), 'job,host.mac\nbackup,001A.2B3C.4D0A\n', csv);
    assert.deepEqual((await list({}, 'job'))[0].entity.host, [id('a')]);
  });

  it('warns of a data ID that is blank, or only looks like another', async () => {
    const path = `entities/host?${at}`;
    assert.deepEqual(codes(await api.put(path, [{ name: 'café 1' }, { name: 'café 2' }])), []);
    const twins = [
      'CAFÉ 1',
      'cafe 1',
      'cafe\u0301 1',
      'café\u00a01',
      'ca\u200bfé 1 ',
      '\u0441afé 1',
    ];
    for (const name of twins) {
      const { warnings } = await api.post(`${path}&dryRun=true`, { name });
      assert.deepEqual(codes({ warnings }), ['entity.data-id-look-alike'], name);
      assert.match(warnings[0].message, /looks like name = "caf\\u00e9 1"/);
    }
    for (const name of ['', ' ', '\u200b'])
      assert.deepEqual(codes(await api.post(`${path}&dryRun=true`, { name })), [
        'entity.data-id-blank',
      ]);
    const both = await api.post(importing('trait=host'), 'name\nweb\nWEB\n', csv);
    assert.deepEqual(codes(both), ['entity.data-id-look-alike']);
    assert.deepEqual(codes(await api.put(path, { name: 'WEB', room: '1' })), []);
  });

  it('refuses such a data ID with strictIds', async () => {
    const head = await api.head();
    const path = `entities/host?${at}&strictIds=true`;
    assert.equal(
      (await api.refused(422, 'POST', path, { name: ' ' })).code,
      'entity.data-id-blank',
    );
    const strict = importing('trait=host&strictIds=true');
    const { errors } = await api.refused(422, 'POST', strict, 'name\nnew\nÁ\n', csv);
    assert.deepEqual(
      errors.map(({ path }) => path),
      ['row 3, column "name"'],
    );
    assert.equal(await api.head(), head);
    await api.post(path, { name: 'new' });
  });

  it('shows both fields in GraphQL and __okconfig, and keeps them unless told otherwise', async () => {
    const given = { identifier: 'x', type: 'text', id: true, format: 'mac', ignoreCase: true };
    await api.put('traits/kept', { attributes: [given] });
    const { entity } = (
      await api.get("entities/__meta.config.trait?layers=__okconfig&filter=id='kept'")
    ).items[0];
    assert.match(JSON.stringify(entity), /"format":"mac"/);
    assert.match(JSON.stringify(entity), /"ignoreCase":true/);
    const save = async (more) => {
      const template = `{ name: "x", type: TEXT, isArray: false, isID: true, valueConstraints: [] ${more} }`;
      const { data } =
        await graphql(`mutation { manage_upsertRecursiveTrait(trait: { id: "kept", requiredTraits: [],
        requiredAttributes: [{ identifier: "x", template: ${template} }] }) {
        requiredAttributes { template { format ignoreCase } } } }`);
      return data.manage_upsertRecursiveTrait.requiredAttributes[0].template;
    };
    assert.deepEqual(await save(''), { format: 'MAC', ignoreCase: true });
    assert.deepEqual(await save('format: IP, ignoreCase: null'), {
      format: 'IP',
      ignoreCase: null,
    });
    assert.deepEqual(await save('format: null'), { format: null, ignoreCase: null });
  });

  it('gives inventories an address without its prefix length', async () => {
    const query = `layers=${layer}&filter=name IN ('a', 'e')`;
    const groups = await api.get(`entities/host/prometheus?${query}&target=ip&port=9100`);
    const targets = groups.flatMap(({ targets }) => targets).sort();
    assert.deepEqual(targets, ['10.0.0.5:9100', '[2001:db8::a]:9100']);
    const { _meta } = await api.get(`entities/host/ansible?${query}&host=ip`);
    assert.deepEqual(Object.keys(_meta.hostvars).sort(), ['10.0.0.5', '2001:db8::a']);
  });
});
