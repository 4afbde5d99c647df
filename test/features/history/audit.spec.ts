import assert from 'node:assert/strict';
import { clientWith, reads, writes } from '../../support/access.js';
import { withEstate } from '../../support/estate.js';
import { ciid } from '../../support/server.js';

const [a, b] = [1, 2].map(ciid);
const day = 86_400e6;
const positionsOf = async (client, query = '') =>
  (await client.get(`changesets?${query}`)).items.map(({ position }) => position);

describe('The audit trail', () => {
  let now;
  beforeEach(() => (now = Date.parse('2026-03-01T08:00:00Z') * 1000));
  const t = withEstate({ clock: { now: () => now } });

  it('keeps a create, an edit and a delete for 400 days and through a restart', async () => {
    const query = 'layers=manual&writeLayer=manual';
    const ann = await clientWith(t.api, writes('manual'), { name: 'ann' });
    const made = await ann.post(`entities/host?${query}&message=new`, { hostname: 'web1' });
    await t.api.patch(`entities/host/${made.ciid}?${query}`, { hostname: 'web2' });
    await ann.delete(`entities/host/${made.ciid}?${query}`);
    now += 400 * day;
    t.api = await t.api.restart();
    const { items } = await t.api.get(`cis/${made.ciid}/history?attribute=hostname`);
    assert.deepEqual(
      items.map(({ type, actor, before, value }) => [type, actor === 'ann', before, value]),
      [
        ['AttributeRemoved', true, 'web2', null],
        ['AttributeSet', false, 'web1', 'web2'],
        ['AttributeSet', true, null, 'web1'],
      ],
    );
    const { position, time, message, origin, changeset } = items[2];
    assert.deepEqual(
      [position, time, message, origin, changeset],
      [made.position, made.time, 'new', 'rest', made.changeset],
    );
  });

  it('filters changesets by position, time, actor, layer, CI and attribute', async () => {
    const ann = await clientWith(t.api, writes('manual'), { name: 'ann' });
    now += day;
    const first = await t.api.set('discovery', { [a]: { os: 'debian' } });
    now += day;
    const second = await ann.set('manual', { [b]: { os: 'bsd', cpu: 2 } }, '?message=why');
    await t.api.relate('manual', b, 'runs_on', a);
    for (const [query, expected] of Object.entries({
      '': [6, 5, 4, 3, 2, 1],
      'from=4&to=5': [5, 4],
      'from=7': [],
      'from=6&to=99': [6],
      'at=2': [2, 1],
      [`from=${first.time}&to=${second.time}`]: [5, 4],
      'from=2026-03-02T09:00:00Z': [6, 5],
      'actor=ann': [5],
      'layers=manual': [6, 5],
      'layers=__okconfig': [3, 2, 1],
      [`ci=${a}`]: [6, 4],
      [`ci=${a}&attribute=os`]: [4],
      'attribute=os&layers=manual': [5],
    }))
      assert.deepEqual(await positionsOf(t.api, query), expected, query);
    const { time, changeset: id } = second;
    const header = { position: 5, id, time, actor: 'ann', origin: 'rest', message: 'why' };
    for (const key of [5, id]) {
      const expected = {
        ...header,
        actorId: `token:${ann.tokenId}`,
        changes: 2,
        layers: ['manual'],
      };
      assert.deepEqual(await t.api.get(`changesets/${key}`), expected);
    }
    for (const bad of ['?from=2026-03-01', '?ci=web1', '?actor=a&actor=b', '/first'])
      await t.api.refused(400, 'GET', `changesets${bad}`);
    for (const unknown of ['?layers=manuel', '/0', '/7/events'])
      await t.api.refused(404, 'GET', `changesets${unknown}`);
    await t.api.refused(404, 'GET', `cis/${ciid(9)}/history`);
  });

  it('pages changesets and events while others write', async () => {
    const cis = Object.fromEntries(Array.from({ length: 25 }, (_, n) => [ciid(n + 1), { n }]));
    await t.api.set('manual', cis);
    const walk = async (path, field) => {
      const seen = [];
      for (let cursor = ''; cursor !== null;) {
        const page = await t.api.get(`${path}&cursor=${cursor}`);
        seen.push(...page.items.map((item) => item[field]));
        await t.api.set('manual', { [a]: { n: seen.length + 100 } });
        cursor = page.next;
      }
      return seen;
    };
    assert.deepEqual(await walk('changesets?limit=1', 'position'), [2, 1]);
    assert.deepEqual(await walk('changesets/2/events?limit=10', 'ci'), Object.keys(cis));
    const lines = await t.api.send('GET', 'changesets/2/events', undefined, {
      accept: 'application/x-ndjson',
    });
    assert.equal(lines.text.trim().split('\n').length, 25);
  });

  it('shows definitions before and after, also of a layer that is gone', async () => {
    await t.api.put('layers/old', { color: '#111111' });
    await t.api.put('layers/old', { color: '#222222' });
    await t.api.set('old', { [a]: { os: 'bsd' } });
    await t.api.set('old', { [a]: { os: null } });
    await t.api.delete('layers/old');
    assert.deepEqual((await t.api.get('changesets/3/events')).items, [
      {
        type: 'LayerDefined',
        id: 'old',
        value: { color: '#222222' },
        before: { color: '#111111' },
      },
    ]);
    assert.deepEqual(await positionsOf(t.api, 'layers=old'), [5, 4]);
    const query = `layers=__okconfig&at=3&filter=${encodeURIComponent("id = 'old'")}`;
    const [layer] = (await t.api.get(`entities/__meta.config.layer?${query}`)).items;
    assert.deepEqual(await positionsOf(t.api, `ci=${layer.ciid}`), [6, 3, 2]);
  });

  it('shows a caller nothing of what they may not read', async () => {
    const bob = await clientWith(t.api, reads('manual'));
    await t.api.set('discovery', { [a]: { key: 'secret' } }, '?message=secret');
    await t.api.post('changesets', {
      changes: [
        { op: 'set', layer: 'discovery', ci: a, name: 'key', value: 'secret too' },
        { op: 'set', layer: 'manual', ci: a, name: 'os', value: 'bsd' },
      ],
    });
    const list = await bob.get('changesets');
    assert.deepEqual(
      list.items.map(({ position, changes, layers }) => [position, changes, layers]),
      [
        [5, 1, ['manual']],
        [1, 3, []],
      ],
    );
    assert.equal(list.total, 2);
    assert.deepEqual(await positionsOf(bob, 'attribute=key'), []);
    for (const path of ['changesets/5/events', `cis/${a}/history`, 'diff?from=0'])
      assert.doesNotMatch(JSON.stringify(await bob.get(path)), /secret|discovery/);
    for (const path of ['2', '3/events', '4']) await bob.refused(404, 'GET', `changesets/${path}`);
    await bob.refused(403, 'GET', 'changesets?layers=discovery');
    const [token] = (await t.api.get('changesets/3/events')).items;
    assert.deepEqual(Object.keys(token.value).sort(), ['name', 'roles']);
  });

  it('keeps nothing of a purged CI but the record of its purge', async () => {
    await t.api.set('manual', { [a]: { note: 'secret' } }, '?message=secret');
    await t.api.set('manual', { [a]: { note: 'secret too' }, [b]: { os: 'bsd' } });
    await t.api.relate('manual', b, 'runs_on', a);
    assert.match(JSON.stringify(await t.api.get('diff?from=1&to=4')), /secret/);
    await t.api.post(`cis/${a}/purge`);

    assert.deepEqual(await positionsOf(t.api), [5, 3, 1]);
    const emptied = await t.api.get('changesets/2');
    assert.deepEqual([emptied.changes, emptied.message], [0, null]);
    assert.deepEqual((await t.api.get('changesets/2/events')).items, []);
    await t.api.refused(404, 'GET', 'changesets/2/events?layers=discovery');
    const { items } = await t.api.get(`cis/${a}/history`);
    assert.deepEqual(
      items.map(({ type }) => type),
      ['CiPurged'],
    );
    for (const path of ['changesets/3/events', `cis/${b}/history`, 'diff?from=1&to=4'])
      assert.doesNotMatch(JSON.stringify(await t.api.get(path)), new RegExp(`secret|${a}`));
    const refusal = await t.api.refused(422, 'POST', 'changesets/5/revert?force=true');
    assert.equal(refusal.code, 'revert.irreversible');
    assert.equal((await t.api.post('changesets/3/revert')).changes, 1);
  });
});
