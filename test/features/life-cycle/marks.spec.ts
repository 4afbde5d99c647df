import assert from 'node:assert/strict';
import { ciid, startServer } from '../../support/server.js';
import { byData, candidate, host } from '../ingest/support.js';

const [graz, linz, web, db, stray] = [1, 2, 3, 4, 5].map(ciid);
const only = (code, { warnings }) => warnings.filter((each) => each.code === code);

describe('Labels, and the marks of archived and deleted CIs', () => {
  let api, linked;
  const get = (path) => api.get(`${path}${path.includes('?') ? '&' : '?'}layers=a`);
  const labels = async (path) => (await get(path)).items.map(({ label }) => label);

  before(async () => {
    api = await startServer();
    const id = (identifier) => ({ identifier, type: 'text', id: true });
    const link = (identifier, direction, hint) => ({
      identifier,
      predicate: 'in',
      direction,
      traitHints: [hint],
    });
    await api.post('apply', {
      layers: [{ id: 'a' }, { id: 'secret' }],
      traits: [
        { id: 'site', attributes: [id('slug')], relations: [link('hosts', 'in', 'host')] },
        { id: 'host', attributes: [id('hostname')], relations: [link('site', 'out', 'site')] },
      ],
      roles: [{ id: 'a', permissions: ['ok.layer.a#read', 'ok.layer.a#write'] }],
    });
    await api.set('a', {
      [graz]: { slug: 'graz', __name: 'Graz' },
      [linz]: { slug: 'linz' },
      [web]: { hostname: 'web' },
      [db]: { hostname: 'db' },
      [stray]: { note: 'x' },
    });
    await api.set('secret', { [stray]: { __name: 'classified' } });
    await api.relate('a', web, 'in', linz);
    linked = (await api.relate('a', db, 'in', graz)).position;
    await api.post(`cis/${linz}/delete`);
    await api.post(`cis/${db}/archive`);
    await api.post(`cis/${stray}/archive`);
  });
  after(() => api.close());

  it('calls a CI by its name, else by a data ID', async () => {
    const read = await Promise.all([graz, web, stray].map((ci) => get(`cis/${ci}`)));
    assert.deepEqual(
      read.map(({ label }) => label),
      ['Graz', 'web', null],
    );
    assert.deepEqual(await labels('cis?q=web'), ['web']);
    assert.deepEqual(await labels('diff?from=1'), ['Graz', 'web']);
    assert.deepEqual(await labels(`cis/${linz}/impact`), ['web']);
    const [related, named] = (await get(`cis/${web}/history`)).items;
    assert.deepEqual([related.fromLabel, related.toLabel, named.label], ['web', 'linz', 'web']);
    assert.equal((await get(`changesets/${linked}/events?labels=true`)).items[0].toLabel, 'Graz');
  });

  it('marks them in expansions, relations, diffs and impact', async () => {
    const site = await get(`entities/site/${graz}?expand=hosts`);
    assert.deepEqual([site.status, site.entity.hosts[0].status], [undefined, 'archived']);
    assert.equal((await get(`entities/site/${linz}`)).status, 'deleted');
    const expected = { predicate: 'in', ciid: linz, layer: 'a', label: 'linz', status: 'deleted' };
    assert.deepEqual((await get(`cis/${web}`)).relations.out, [expected]);
    assert.equal((await get('diff?from=1')).items[1].relations[0].status, 'deleted');
    assert.equal(
      (await get(`cis/${graz}/impact?status=normal,archived`)).items[0].status,
      'archived',
    );
  });

  it('marks them in the related columns of a grid', async () => {
    const columns = [{ key: '>in:slug' }, { key: 'site' }, { key: 'hostname' }];
    const { items } = await api.post('grids/trait:host/rows?layers=a', { columns });
    assert.deepEqual(
      items[0].columns.map(({ status }) => status),
      ['deleted', 'deleted', undefined],
    );
  });

  it('makes no group or label of them in an inventory, and says so', async () => {
    const { all, _meta } = await get('entities/host/ansible?groupBy=site,site:slug');
    assert.deepEqual(
      [all.children, _meta.strata_inactive],
      [[], [{ ciid: linz, label: 'linz', status: 'deleted' }]],
    );
    assert.deepEqual((await get('entities/host/prometheus?labels=site:slug'))[0].labels, {
      __meta_strata_inactive: linz,
    });
  });

  it('warns once of each write to them, even one that changes nothing', async () => {
    const receipts = [
      await api.set('a', { [db]: { os: 'aix', cpu: 1 } }, '?dryRun=true'),
      await api.put('entities/host?layers=a&dryRun=true', { hostname: 'db' }),
      await api.put('entities/host?layers=a&dryRun=true', [{ hostname: 'db' }]),
      await api.post('ingest/genericJSON/data?writeLayerID=a&dryRun=true', { cis: [host('db')] }),
    ];
    for (const receipt of receipts) {
      const found = only('ci.inactive', receipt).filter(({ ci }) => ci === db);
      assert.deepEqual(
        found.map(({ label, status }) => [label, status]),
        [['db', 'archived']],
      );
      assert.match(found[0].message, /\("db"\) is archived/);
    }
  });

  it('names them in refusals', async () => {
    const { detail } = await api.refused(409, 'POST', 'entities/host?layers=a', { hostname: 'db' });
    assert.ok(detail.includes(`${db} ("db", archived)`), detail);
  });

  it('takes no label from a layer that the caller may not read', async () => {
    const { token } = await api.post('tokens', { name: 'a', roles: ['a'] });
    const told = async (client) =>
      JSON.stringify([
        await client.set('a', { [stray]: { note: 'y' } }, '?dryRun=true'),
        await client.get(`cis/${stray}/history?layers=a`),
      ]);
    assert.match(await told(api), /classified/);
    assert.doesNotMatch(await told(api.as(token)), /classified/);
  });

  it('warns the first ingest of CIs that share their identity', async () => {
    const pc = (tempId, serial) => candidate(tempId, { serial }, { idMethod: byData('serial') });
    const cis = [
      pc('one', 'To be filled by O.E.M.'),
      pc('two', 'S1'),
      pc('three', 'To be filled by O.E.M.'),
    ];
    const receipt = await api.post('ingest/genericJSON/data?writeLayerID=secret&dryRun=true', {
      cis,
    });
    const [warning, ...more] = only('ingest.shared-identity', receipt);
    assert.deepEqual([warning.path, more, receipt.candidates.created], ['cis[2]', [], 3]);
    assert.match(warning.message, /"serial" = "To be filled by O.E.M.", with "one"/);
  });
});
