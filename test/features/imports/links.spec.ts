import assert from 'node:assert/strict';
import { ciid, startServer } from '../../support/server.js';

const [graz, vienna, linz] = [1, 2, 3].map(ciid);
const id = (name) => ({ identifier: name, type: 'text', id: true });
const to = (identifier, trait, more = {}) => ({
  identifier,
  predicate: identifier,
  direction: 'out',
  traitHints: [trait],
  ...more,
});

const traits = [
  {
    id: 'site',
    attributes: [
      { ...id('slug'), name: 'site.slug' },
      { identifier: 'code', type: 'integer' },
    ],
    relations: [to('hosts', 'host', { predicate: 'site', direction: 'in' })],
  },
  {
    id: 'rack',
    attributes: [{ identifier: 'name', name: 'rack.name', type: 'text', required: true }],
    relations: [to('site', 'site', { predicate: 'stands_in', min: 1, max: 1 })],
  },
  {
    id: 'host',
    attributes: [id('hostname'), { identifier: 'cost', type: 'double' }],
    relations: [to('rack', 'rack', { max: 1 }), to('site', 'site', { max: 1 }), to('uses', 'host')],
  },
];

describe('Relations by name', () => {
  let api, layers, top, low;
  let count = 0;
  before(async () => {
    api = await startServer();
    await api.post('apply', { traits });
  });
  after(() => api.close());
  beforeEach(async () => {
    [top, low] = [`top${++count}`, `low${count}`];
    layers = `layers=${top},${low}`;
    await api.post('apply', { layers: [{ id: top }, { id: low }] });
    await api.set(low, {
      [graz]: { 'site.slug': 'graz', __name: 'Graz', code: 316 },
      [vienna]: { 'site.slug': 'vienna', __name: 'Vienna, West', code: 1 },
    });
  });

  const csv = { 'content-type': 'text/csv' };
  const table = (query = '', trait = 'host', layer = top) =>
    `import/table?${layers}&writeLayer=${layer}&trait=${trait}${query}`;
  const load = (file, ...how) => api.post(table(...how), file, csv);
  const refused = (file, ...how) => api.refused(422, 'POST', table(...how), file, csv);
  const grid = (route, query = '') =>
    `grids/trait:host/${route}?${layers}&writeLayer=${top}${query}`;
  const hosts = async (query = '') => {
    const { items } = await api.get(`entities/host?${layers}&sort=hostname${query}`);
    return Object.fromEntries(
      items.map((each) => [each.entity.hostname, { ...each.entity, ciid: each.ciid }]),
    );
  };
  const all = async (field) => Object.values(await hosts()).map((each) => each[field]);

  it('links by data ID, else by name, or by CIID, and stores no stray text', async () => {
    const file = `hostname,Site\na,graz\nb,"Vienna,\u00a0West"\nc,${graz.toUpperCase()}\nd,\n`;
    await load(file);
    assert.deepEqual(await all('site'), [[graz], [vienna], [graz], []]);
    const { attributes } = await api.get(`cis/${(await hosts()).a.ciid}?${layers}`);
    assert.deepEqual(Object.keys(attributes), ['hostname']);
    assert.equal((await load(file)).changes, 0);
    const { summary, cis } = await load('hostname,site\na,\nb,graz\n', '&dryRun=true');
    assert.equal(summary.updated, 2);
    assert.deepEqual(cis[0].cells, { site: { before: 'Graz', after: null } });
  });

  it('prefers a data ID to a name', async () => {
    await api.set(low, { [linz]: { 'site.slug': 'linz', __name: 'graz' } });
    await load('hostname,site\na,graz\n');
    assert.deepEqual(await all('site'), [[graz]]);
  });

  it('looks by the field that the header names', async () => {
    await load('hostname,site.slug\na,graz\n');
    await load('hostname,site.code\nb,1\n');
    await load('hostname,Where\nc,316\n', '&map=Where:site.code');
    assert.deepEqual(await all('site'), [[graz], [vienna], [graz]]);
  });

  it('names the row, the column and the value of each bad link, and writes nothing', async () => {
    await api.set(low, { [linz]: { 'site.slug': 'linz', __name: 'Graz' } });
    const head = await api.head();
    const { errors } = await refused('hostname,site,cost\na,Graz,1\nb,graz,x\nc,rome,1\n');
    assert.deepEqual(
      errors.map(({ row, column }) => [row, column]),
      [
        [2, 'site'],
        [3, 'cost'],
        [4, 'site'],
      ],
    );
    assert.match(errors[0].message, /2 match the site "Graz"/);
    assert.match(errors[2].message, /no site "rome".*createRelated/);
    assert.match((await refused('hostname,uses\na,a\n')).detail, /itself/);
    assert.match((await refused('hostname,site\na,"[""graz"",""vienna""]"\n')).detail, /at most 1/);
    assert.match(
      (await refused(`hostname,site\na,${ciid(99)}\n`, '&createRelated=true')).detail,
      /no site/,
    );
    assert.equal(await api.head(), head);
  });

  it('takes lists, and targets that come later in the file', async () => {
    await load('hostname,uses\na,"b, c"\nb,"x, y"\nc,"[""a""]"\n"x, y",\n');
    const { a, b, c, 'x, y': x } = await hosts();
    assert.deepEqual([a.uses, b.uses, c.uses], [[b.ciid, c.ciid].sort(), [x.ciid], [a.ciid]]);
    assert.equal((await load('hostname,uses\na,c\n')).changes, 1);
  });

  it('sets an incoming relation, and warns if the other end has too many', async () => {
    await load('hostname\na\nb\n');
    await load('slug,hosts\ngraz,a|b\n', '', 'site');
    assert.deepEqual(await all('site'), [[graz], [graz]]);
    const { warnings } = await load('slug,hosts\nvienna,a\n', '', 'site');
    assert.deepEqual(
      warnings.map(({ code }) => code),
      ['relation.too-many'],
    );
  });

  it('creates what is missing once, and a rack in each site that has one of the name', async () => {
    const file = 'hostname,rack,site\na,R1,graz\nb,R1,rome\nc,R1,rome\nd,,rome\n';
    assert.deepEqual((await load(file, '&createRelated=true')).related, { site: 1, rack: 2 });
    assert.deepEqual(Object.keys(await hosts("&filter=rack.site.slug = 'rome'")), ['b', 'c']);
    assert.equal((await load(file, '&createRelated=true')).changes, 0);
    assert.equal((await load('hostname,rack\na,R1\n')).changes, 0);
    assert.match((await refused('hostname,rack\ne,R1\n')).detail, /2 match.*"rack.site"/);
    assert.match(
      (await refused('hostname,rack\ne,R2\n', '&createRelated=true')).detail,
      /"rack.site"/,
    );
    assert.match(
      (await refused('hostname,rack,site\ne,R1,vienna\n')).detail,
      /"R1" with site "Vienna/,
    );
    await load('hostname,rack,rack.site\ne,R1,graz\n');
    const { a, e } = await hosts();
    assert.deepEqual(e.rack, a.rack);
  });

  it('imports an export with no change, and an edited link as just that', async () => {
    await load(
      'hostname,site,rack\na,graz,R1\nb,vienna,R1\nc,graz,R2\nd,graz,\n',
      '&createRelated=true',
    );
    const file = await api.get(`grids/trait:host/export?${layers}`);
    const back = (text) => api.post(grid('import'), text, csv);
    assert.equal((await back(file)).changes, 0);
    assert.equal((await load(file)).changes, 0);
    assert.equal((await back(file.replace('d,,,Graz', 'd,,,vienna'))).changes, 2);
    assert.equal((await back(file)).changes, 2);
    const { c } = await hosts();
    const { changes, summary } = await back(file.replace('a,,R1', 'a,,R2'));
    assert.deepEqual([changes, summary.updated, (await hosts()).a.rack], [2, 1, c.rack]);
  });

  it('goes by the edited one of several columns that show a related CI', async () => {
    await load('hostname,site\na,graz\n');
    const header = 'hostname,>site:site.slug,>site:code\n';
    assert.match((await refused(`${header}a,graz,1\n`)).detail, /no site with/);
    await load(`${header}a,vienna,316\n`);
    assert.deepEqual(await all('site'), [[vienna]]);
    await load(`${header}a,,1\n`);
    assert.deepEqual(await all('site'), [[]]);
  });

  it('links in the edit of a grid, and tells of a link that changed meanwhile', async () => {
    const { position } = await load('hostname\na\n');
    const rows = async (cells) => [{ ciid: (await hosts()).a.ciid, cells }];
    for (const [cells, site] of [
      [{ site: 'graz' }, [graz]],
      [{ '>site:__name': 'Vienna, West' }, [vienna]],
      [{ 'site.code': 316 }, [graz]],
      [{ '>site:__name': vienna }, [vienna]],
      [{ site: [{ slug: 'graz' }] }, [graz]],
      [{ '>site:__name': null }, []],
      [{ site: [vienna] }, [vienna]],
    ]) {
      await api.patch(grid('rows'), { rows: await rows(cells) });
      assert.deepEqual(await all('site'), [site]);
    }
    await api.refused(409, 'PATCH', grid('rows'), { position, rows: await rows({ site: 'graz' }) });
    await api.patch(grid('rows', '&createRelated=true'), { rows: await rows({ site: 'rome' }) });
    assert.equal((await api.get(`entities/site?${layers}`)).total, 3);
  });

  it('lets fields stand for a CIID in entity writes', async () => {
    const path = (rest = '', query = '') =>
      `entities/host${rest}?${layers}&writeLayer=${top}${query}`;
    const made = await api.post(path(), { hostname: 'a', site: [{ slug: 'graz' }] });
    assert.deepEqual(made.entity.site, [graz]);
    await api.put(path(), [
      { hostname: 'b', uses: [{ hostname: 'c' }, made.ciid] },
      { hostname: 'c' },
    ]);
    assert.equal((await hosts()).b.uses.length, 2);
    const set = (query, slug) => [
      path(`/${made.ciid}/relations/site`, query),
      { ciids: [{ slug }] },
    ];
    assert.deepEqual((await api.put(...set('', 'vienna'))).entity.site, [vienna]);
    await api.refused(422, 'PUT', ...set('', 'rome'));
    assert.equal((await api.put(...set('&createRelated=true', 'rome'))).changes, 4);
    const bad = (site) => api.refused(422, 'PATCH', path(`/${made.ciid}`), { site });
    assert.match((await bad({ slug: 'oslo' })).detail, /^site: There is no site with slug "oslo"/);
    assert.match((await bad([{ slgu: 'graz' }])).detail, /"slgu".*slug/);
    await bad([{}]);
  });

  it('masks the one target that a lower layer holds, and gives it back', async () => {
    await load('hostname,site\na,graz\n', '', 'host', low);
    const path = `entities/host/${(await hosts()).a.ciid}?${layers}&writeLayer=${top}`;
    const writes = [
      (site) => api.patch(path, { site: [site] }),
      (site) => api.patch(path, { site: { ciid: site } }),
      (site) => load(`hostname,site\na,${site}\n`),
    ];
    for (const write of writes) {
      const { changes, warnings } = await write(vienna);
      assert.deepEqual([changes, warnings, await all('site')], [2, [], [[vienna]]]);
      assert.deepEqual([(await write(graz)).changes, await all('site')], [2, [[graz]]]);
    }
    assert.equal((await load('hostname,site\na,\n')).warnings[0].code, 'relation.remains');
    await load('hostname,site\nb,graz\n');
    assert.match(
      (await refused('hostname,site\nb,vienna\n', '', 'host', low)).detail,
      /Another layer/,
    );
  });

  it('warns of an archived target, which keeps its links and takes no new ones', async () => {
    const old = ciid(7);
    await api.set(low, { [old]: { 'site.slug': 'old' } });
    await load('hostname,site\na,old\nb,graz\n');
    await api.post(`cis/${old}/archive`);
    const { warnings } = await load('hostname,site\na,old\nb,old\n', '&createRelated=true');
    assert.deepEqual(
      warnings.map(({ code, ci }) => [code, ci]),
      Array(2).fill(['relation.inactive-ci', old]),
    );
    assert.deepEqual(await all('site'), [[old], [graz]]);
  });

  it('renames and skips headers, whatever they hold', async () => {
    const map = encodeURIComponent('Host: name:hostname,Cost, net:cost,Notes:,"a:b,c":');
    await load('Host: name,"Cost, net",Notes,Notes,"a:b,c"\na,2.5,x,y,z\n', `&map=${map}`);
    const { attributes } = await api.get(`cis/${(await hosts()).a.ciid}?${layers}`);
    assert.deepEqual(Object.keys(attributes).sort(), ['cost', 'hostname']);
    assert.match((await refused('hostname,Notes\na,x\n', '&map=Ntoes:')).detail, /"Ntoes".*Notes/);
    await api.refused(400, 'POST', table('&map=Notes'), 'hostname\na\n', csv);
    await api.post(grid('import', '&map=Name:hostname,Place:site'), 'Name,Place\na,graz\n', csv);
    assert.deepEqual(await all('site'), [[graz]]);
  });

  it('gives values their types when a file is imported again with a trait', async () => {
    const file = 'no,watts,on\n007,12.5,yes\n8,n/a,no\n';
    await api.post(`import/table?writeLayer=${top}&key=no`, file, csv);
    const types = Object.entries({ no: 'integer', watts: 'double', on: 'boolean' });
    const attributes = types.map(([identifier, type]) => ({
      identifier,
      type,
      id: identifier === 'no',
    }));
    await api.put('traits/lamp', { attributes });
    assert.equal((await load(file, '', 'lamp')).summary.updated, 2);
    const { items } = await api.get(`entities/lamp?${layers}&sort=no`);
    assert.deepEqual(
      items.map(({ entity }) => entity),
      [
        { no: 7, watts: 12.5, on: true },
        { no: 8, watts: null, on: false },
      ],
    );
  });

  it('reads one currency throughout a column, and the texts that mean empty', async () => {
    await load('hostname,cost\na,$12.58\nb,"-$1,299.50"\nc,($3)\nd,N/A\ne,4\n', '&empty=n/a,-');
    assert.deepEqual(await all('cost'), [12.58, -1299.5, -3, null, 4]);
    await load('hostname;cost\na;1.299,50 €\nb;1.299\u00a0€\n');
    assert.deepEqual((await all('cost')).slice(0, 2), [1299.5, 1299]);
    assert.match((await refused('hostname,cost\na,$1\nb,2 €\n')).detail, /\$ and €/);
    assert.match((await refused('hostname,cost\na,n/a\n')).detail, /"empty" option/);
    await refused('hostname,cost\na,7200 RPM\n');
  });

  it('shows a repeated key with both rows, and the columns that are unique', async () => {
    const { detail } = await refused('hostname,Serial,os\na,1,x\nb,2,x\na,3,y\n');
    assert.match(detail, /Rows 2 and 4 .*"a".* unique: "Serial"\.$/);
  });
});
