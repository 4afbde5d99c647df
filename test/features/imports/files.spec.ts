import assert from 'node:assert/strict';
import { clientWith, reads } from '../../support/access.js';
import { both } from '../../support/estate.js';
import { ciid } from '../../support/server.js';
import {
  cellsOf,
  db,
  generate,
  gridOf,
  json,
  siteColumn,
  valuesOf,
  web,
  withHosts,
} from '../grids/support.js';

const bytes = (text) => Buffer.from(text, 'latin1');
const placesOf = ({ errors }) => errors.map(({ row, column }) => [row, column]);

describe('Exporting and importing through a grid', () => {
  const context = withHosts();
  const save = (...parts) => context.api.put('grids/hosts', gridOf(...parts));
  const exported = async (query = '') => {
    const response = await context.api.send('GET', `grids/hosts/export?${query}`);
    assert.equal(response.status, 200, response.text);
    return response;
  };
  const linesOf = async (query?) => (await exported(query)).text.slice(1).trimEnd().split('\r\n');
  const load = (file, query = '') => context.api.post(`grids/hosts/import?${query}`, file);
  const refused = (file, query = '') =>
    context.api.refused(422, 'POST', `grids/hosts/import?${query}`, file);

  it('changes nothing for an unchanged export, and one cell for one edit', async () => {
    await generate(context.api, 'fqdn', 'attributes.hostname + ".example"');
    const seen = { type: 'datetime', value: '2026-03-01T08:00:00+01:00' };
    await context.api.set('discovery', { [web]: { up: true, seen, ips: ['a,b', 'c'] } });
    const label = {
      key: 'label',
      type: 'dataobject.advanced',
      config: {
        advancedColumns: ['os', 'cpu'].map((field) => ({ key: 'simpleField', config: { field } })),
      },
    };
    await save(['hostname', 'os', 'up', 'seen', 'ips', 'note', siteColumn, 'fqdn', label]);
    for (const format of ['csv', 'xlsx'])
      assert.equal((await load((await exported(`format=${format}`)).bytes)).changes, 0);
    const { text } = await exported();
    assert.match(text, /,vienna,web\.example,"debian\|4"\r\n/);
    const { events, cis, summary } = await load(text.replace(',rhel,', ',bsd,'), 'dryRun=true');
    assert.equal(events.length, 1);
    const cells = { os: { before: 'rhel', after: 'bsd' } };
    assert.deepEqual(cis, [{ change: 'updated', ciid: db, row: 2, cells }]);
    assert.deepEqual(summary, { created: 0, updated: 1, unchanged: 2, removed: 0 });
  });

  it('does not store a generated value for a new row, and refuses another one', async () => {
    await generate(context.api, 'fqdn', 'attributes.hostname + ".example"');
    await save(['hostname', 'fqdn']);
    assert.equal((await load('hostname,fqdn\nnew,new.example\nnewer,\n')).changes, 2);
    assert.deepEqual(placesOf(await refused('hostname,fqdn\nother,x\n')), [[2, 'fqdn']]);
  });

  it('sorts naturally in pages and exports', async () => {
    const names = ['1/A10', '2/A1', '1/A2', '1/A1'];
    await context.api.set(
      'manual',
      Object.fromEntries(names.map((hostname, n) => [ciid(20 + n), { hostname }])),
    );
    await save(['hostname']);
    const filter = `filter=${encodeURIComponent("hostname LIKE '*/*'")}`;
    const page = (number) =>
      context.api.post(`grids/hosts/rows?${filter}`, {
        filters: { page: number, pageSize: 2, sortFilter: { key: 'hostname' } },
      });
    const ordered = ['1/A1', '1/A2', '1/A10', '2/A1'];
    assert.deepEqual([...valuesOf(await page(1)), ...valuesOf(await page(2))].flat(), ordered);
    assert.deepEqual(await linesOf(filter), ['hostname', ...ordered]);
  });

  it('exports the past, a delimiter and the filters of a request', async () => {
    await save(['hostname', 'cpu']);
    const at = await context.api.head();
    await context.api.set('manual', { [db]: { cpu: 64 } });
    assert.deepEqual(await linesOf(`at=${at}&delimiter=semicolon&sort=-cpu`), [
      'hostname;cpu',
      'db;16',
      'web;4',
      'mail;',
    ]);
    const { headers } = await exported(`at=${at}&format=xlsx`);
    assert.equal(headers.get('content-disposition'), 'attachment; filename="hosts.xlsx"');
    assert.equal(headers.get('strata-position'), String(at));
    const columnFilters = [{ key: 'cpu', type: 'system.integer', filterValue: 64 }];
    const text = await context.api.post('grids/hosts/export', { filters: { columnFilters } });
    assert.equal(text, '\uFEFFhostname,cpu\r\ndb,64\r\n');
  });

  it('writes no formula, and keeps -5 a number', async () => {
    const values = { a: '=1+1', b: '+49 30 1234', c: '@home', d: "'quoted", e: -5, f: '007' };
    await context.api.set('manual', { [web]: values });
    await save(['hostname', ...Object.keys(values)]);
    assert.equal((await linesOf()).at(-1), `web,'=1+1,'+49 30 1234,'@home,'quoted,-5,007`);
    assert.equal((await load((await exported()).bytes)).changes, 0);
  });

  it('adds the CIID where the data ID would not find a row again', async () => {
    await save(['os']);
    assert.equal((await linesOf())[0], 'ciid,os');
    await save(['hostname', 'os']);
    await context.api.set('manual', { [ciid(20)]: { hostname: 'web', os: 'twin' } });
    assert.equal((await linesOf())[0], 'ciid,hostname,os');
    assert.equal((await load((await exported()).bytes)).changes, 0);
  });

  it('matches by CIID, else by data ID, and knows headings in any case', async () => {
    await save(['hostname', { sourceAttributeName: 'cpu', columnDescription: 'Cores' }]);
    const { summary } = await load(`CIID; HostName ;cores\n${web};www;4\n;db;32\n;new;1\n`);
    assert.deepEqual(summary, { created: 1, updated: 2, unchanged: 0, removed: 0 });
    assert.equal((await cellsOf(context.api, web)).hostname.value, 'www');
    assert.equal((await refused('cpu\n4\n')).code, 'table.missing-column');
  });

  it('is all or nothing, and names each row and column', async () => {
    const head = await context.api.head();
    const file = 'hostname,cpu,>located_in:site.slug\nweb,many,graz\ndb,2,\n,3,\ndb,4,\nx,1,\n';
    const problem = await refused(file);
    assert.deepEqual(placesOf(problem), [
      [2, 'cpu'],
      [2, '>located_in:site.slug'],
      [4, 'hostname'],
      [5, 'hostname'],
      [6, 'hostname'],
    ]);
    assert.match(problem.detail, /^row 2, column "cpu": /);
    assert.equal(await context.api.head(), head);
  });

  it('refuses an unknown column unless it is ignored', async () => {
    const file = 'hostname,colour,owner\nweb,red,me\n';
    assert.match((await refused(file)).detail, /no column "colour".*"ignore"/);
    const { changes, columns } = await load(file, 'ignore=colour');
    assert.deepEqual([changes, columns.map(({ use }) => use)], [1, ['key', 'ignored', 'written']]);
  });

  it("holds the grid's rules and permissions", async () => {
    await save(['hostname', 'os'], { writeLayer: 'discovery' });
    assert.match((await refused('hostname,os\ndb,bsd\n')).detail, /higher layer "manual"/);
    const reader = await clientWith(context.api, reads('manual', 'discovery'));
    await reader.refused(403, 'POST', 'grids/hosts/import', 'hostname,os\nweb,debian\n');
    const stranger = await clientWith(context.api, reads('manual'));
    await stranger.refused(403, 'GET', 'grids/hosts/export');
  });

  it('reads dates only where their order is settled', async () => {
    await save(['hostname', 'seen']);
    const file = 'hostname,seen\nweb,2023-12-31\ndb,03/04/2023\nmail,N/A\n';
    const problem = await refused(file);
    assert.deepEqual(placesOf(problem), [
      [3, 'seen'],
      [4, 'seen'],
    ]);
    assert.match(problem.detail, /dateFormat/);
    await load(file.replace('N/A', ''), 'dateFormat=dmy');
    assert.equal((await cellsOf(context.api, db)).seen.value, '2023-04-03T00:00:00.000000Z');
  });

  it('unsets by an empty cell, which a dry run shows, and leaves other columns alone', async () => {
    await context.api.set('manual', {
      [web]: { cfg: json({ a: 1 }) },
      [db]: { cfg: json({ a: 1 }) },
    });
    await save(['hostname', 'owner', 'cfg']);
    const rows = [web, db].map((id) => ({ ciid: id, cells: { owner: 'me' } }));
    assert.equal((await context.api.patch('grids/hosts/rows', { rows })).changes, 2);
    const { cis, columns } = await load('hostname,cfg\nweb,\ndb,"{""a"": 1}"\n', 'dryRun=true');
    assert.deepEqual(
      cis.map(({ cells }) => cells),
      [{ cfg: { before: { a: 1 }, after: null } }],
    );
    assert.deepEqual([columns[1].types, columns[1].emptyCells], [['json'], 1]);
  });
});

describe('Importing a table by a key', () => {
  const context = withHosts();
  const load = (file, query) => context.api.post(`import/table?writeLayer=manual&${query}`, file);
  const refused = (status, file, query) =>
    context.api.refused(status, 'POST', `import/table?writeLayer=manual&${query}`, file);
  const attributesOf = async (id) => {
    const { attributes } = await context.api.get(`cis/${id}?layers=manual`);
    return Object.fromEntries(
      Object.entries<{ value }>(attributes).map(([name, { value }]) => [name, value]),
    );
  };

  it('takes files as people save them', async () => {
    await context.api.set('manual', { [ciid(20)]: { name: 'sw1' } });
    await load(bytes('\xEF\xBB\xBFname,serial\r\nsw1,A1\r\n'), 'key=name');
    await load('name;note\nsw1;"a;b, c"\n', 'key=name');
    await load('name\tmemo\nsw1\t"a;b, c"\n', 'key=name');
    await load(bytes('name,city\nsw1,M\xFCnchen\n'), 'key=name');
    const expected = { name: 'sw1', serial: 'A1', note: 'a;b, c', memo: 'a;b, c', city: 'München' };
    assert.deepEqual(await attributesOf(ciid(20)), expected);
  });

  it('takes accents as the same whether they are composed or not', async () => {
    const [composed, decomposed] = ['Z\u00FCrich', 'Zu\u0308rich'];
    const [first, second] = [
      { city: composed, note: decomposed },
      { city: `${decomposed} 2`, note: composed },
    ];
    await context.api.set('manual', { [ciid(20)]: first, [ciid(21)]: second });
    const file = `city,note\n${decomposed},${composed}\n${composed} 2,${decomposed}\n`;
    assert.equal((await load(file, 'key=city')).changes, 0);

    // Where both spellings exist, each finds its own CI. New text is stored as it is written.
    await context.api.set('manual', { [ciid(22)]: { city: decomposed } });
    assert.equal((await load(file, 'key=city')).changes, 1);
    await load(`city,memo\n${composed},${decomposed}\n`, 'key=city');
    assert.deepEqual(await attributesOf(ciid(20)), { ...first, memo: decomposed });
    assert.deepEqual(await attributesOf(ciid(22)), { city: decomposed, note: composed });
  });

  it('types a column by the trait or the existing attribute, and never by guess', async () => {
    await context.api.set('manual', { [db]: { load: 0.5 } });
    await load('Hostname;CPU;Load;rack\nweb;8;1,5;007\n', `key=hostname&${both}`);
    assert.deepEqual(await attributesOf(web), {
      cpu: 8,
      load: 1.5,
      rack: '007',
      note: '',
      owner: 'ops',
    });
    const { columns } = await load('hostname,seen\nnew,2023-12-31\n', 'trait=host&dryRun=true');
    assert.deepEqual(columns[1].types, ['datetime']);
  });

  it('takes an integer with an exponent only if no digit is lost', async () => {
    await load('hostname,cpu\nweb,1.2800E+02\n', `key=hostname&${both}`);
    assert.equal((await attributesOf(web)).cpu, 128);
    for (const cpu of ['1.2E+02', '1.2855E+02'])
      await refused(422, `hostname,cpu\nweb,${cpu}\n`, `key=hostname&${both}`);
  });

  it('warns of a header that is almost an existing attribute', async () => {
    const { warnings } = await load('hostname,Site Slug\nweb,x\n', `key=hostname&${both}`);
    assert.match(warnings[0].message, /"Site Slug" makes a new attribute. If "site.slug"/);
  });

  it('wants a key that tells one CI', async () => {
    await refused(400, 'os\ndebian\n', '');
    assert.match((await refused(422, 'os\ndebian\n', 'key=oss')).detail, /Did you mean "os"/);
    await context.api.set('manual', {
      [ciid(20)]: { a: '1', b: 'x' },
      [ciid(21)]: { a: '1', b: 'y' },
    });
    assert.equal((await refused(422, 'a,c\n1,z\n', 'key=a')).code, 'table.ambiguous-key');
    await load('a,b,c\n1,y,z\n', 'key=a,b');
    await load(`ciid,d\n${ciid(21)},w\n`, 'key=ciid');
    assert.deepEqual(await attributesOf(ciid(21)), { a: '1', b: 'y', c: 'z', d: 'w' });
  });

  it('refuses a row that lacks the trait or takes a data ID', async () => {
    assert.equal((await refused(422, 'owner\nnobody\n', 'key=owner&trait=host')).errors[0].row, 2);
    const taken = await refused(409, 'owner,hostname\nnobody,web\n', `key=owner&${both}`);
    assert.deepEqual(placesOf(taken), [[2, 'hostname']]);
  });

  it('warns of a row whose CI is archived', async () => {
    await context.api.post(`cis/${web}/archive`);
    const { changes, warnings } = await load('hostname,rack\nweb,r1\n', `trait=host&${both}`);
    assert.deepEqual([changes, warnings[0].code, warnings[0].ci], [1, 'table.retired-ci', web]);
    assert.match(warnings[0].message, /^Row 2 .* is archived/);
  });

  it('stores what a higher layer hides, and warns', async () => {
    const path = `import/table?writeLayer=discovery&key=hostname&${both}`;
    const { changes, warnings } = await context.api.post(path, 'hostname,os\ndb,bsd\n');
    assert.deepEqual([changes, warnings[0].code], [1, 'value.hidden']);
  });

  it('prunes only the CIs of its kind', async () => {
    await load('tag,owner\na,x\nb,y\n', 'key=tag');
    const { summary, changes } = await load('tag,owner\na,x\n', 'key=tag&prune=true');
    assert.deepEqual([summary.removed, changes], [1, 2]);
    assert.equal((await attributesOf(web)).owner, 'ops');
    await load('hostname,cpu\nh1,1\nh2,2\n', 'trait=host');
    assert.equal((await load('hostname\nh1\n', 'trait=host&prune=true')).changes, 2);
    assert.equal((await context.api.get('entities/host?layers=manual')).total, 1);
  });
});
