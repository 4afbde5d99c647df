import assert from 'node:assert/strict';
import { clientWith, reads, writes } from '../../support/access.js';
import { both, withEstate } from '../../support/estate.js';
import { ciid } from '../../support/server.js';

const [a, b, c] = [1, 2, 3].map(ciid);
const valuesOf = async (api, ci, layers = 'manual') => {
  const { attributes } = await api.get(`cis/${ci}?layers=${layers}`);
  return Object.fromEntries(Object.keys(attributes).map((name) => [name, attributes[name].value]));
};

describe('Reverting a changeset', () => {
  const t = withEstate();
  const revert = ({ position }, query = '') => `changesets/${position}/revert${query}`;

  it('undoes one change, keeps later ones, and is a changeset of its own', async () => {
    await t.api.set('manual', { [a]: { a: 1 } });
    const first = await t.api.set('manual', { [a]: { a: 2 } });
    await t.api.set('manual', { [a]: { b: 9 } });
    const preview = await t.api.post(revert(first, '?dryRun=true'));
    assert.deepEqual([preview.events[0].before, preview.events[0].value], [2, 1]);
    const undone = await t.api.post(revert(first));
    assert.deepEqual([undone.position, undone.changes], [5, 1]);
    assert.deepEqual(await valuesOf(t.api, a), { a: 1, b: 9 });
    assert.equal((await t.api.get('changesets/5')).message, 'Revert changeset 3');
    assert.equal((await t.api.post(revert(first))).changes, 0);
    await t.api.post(revert(undone));
    assert.deepEqual(await valuesOf(t.api, a), { a: 2, b: 9 });
  });

  it('brings a deleted entity back with its id and its two relations', async () => {
    await t.api.put('traits/app', {
      attributes: [{ identifier: 'app', required: true }],
      relations: [{ identifier: 'hosts', predicate: 'runs_on', direction: 'out' }],
    });
    await t.api.set('manual', { [b]: { hostname: 'web1' }, [c]: { hostname: 'web2' } });
    const query = 'layers=manual&writeLayer=manual';
    const made = await t.api.post(`entities/app?${query}`, { app: 'shop', hosts: [b, c] });
    await t.api.post(revert(await t.api.delete(`entities/app/${made.ciid}?${query}`)));
    assert.deepEqual((await t.api.get('entities/app?layers=manual')).items, [
      { ciid: made.ciid, entity: { app: 'shop', hosts: [b, c] } },
    ]);
  });

  it('takes back all the steps of a life cycle call, unless another has followed', async () => {
    await t.api.set('manual', { [a]: { os: 'bsd' } });
    const statusOf = async () => (await t.api.get(`cis/${a}?layers=manual`)).status;
    const deleted = await t.api.post(`cis/${a}/delete`);
    const [{ change, status }] = (await t.api.get('diff?from=2')).items;
    assert.deepEqual([change, status], ['removed', { before: 'normal', after: 'deleted' }]);
    const restored = await t.api.post(revert(deleted));
    assert.equal(await statusOf(), 'normal');
    await t.api.post(`cis/${a}/archive`);
    const { conflicts } = await t.api.refused(409, 'POST', revert(restored));
    assert.deepEqual(conflicts, [{ ci: a, expected: 'normal', current: 'archived' }]);
    const bob = await clientWith(t.api, reads('manual'));
    await bob.refused(403, 'POST', revert(restored));
    await t.api.post(revert(restored, '?force=true'));
    assert.equal(await statusOf(), 'deleted');
  });

  it('lists what was overwritten since and writes nothing, unless forced', async () => {
    const first = await t.api.set('manual', { [a]: { os: 'bsd', cpu: 2, owner: 'ann' } });
    await t.api.set('manual', { [a]: { os: 'debian', cpu: null, owner: 'bob' } });
    const problem = await t.api.refused(409, 'POST', revert(first));
    assert.deepEqual(problem.conflicts, [
      { layer: 'manual', ci: a, name: 'os', expected: 'bsd', current: 'debian' },
      { layer: 'manual', ci: a, name: 'owner', expected: 'ann', current: 'bob' },
    ]);
    assert.equal(problem.errors.length, 2);
    assert.equal(await t.api.head(), 3);
    assert.equal((await t.api.post(revert(first, '?force=true'))).warnings.length, 2);
    assert.deepEqual(await valuesOf(t.api, a), {});
  });

  it('sees a write that is committed in the same group', async () => {
    const first = await t.api.set('manual', { [a]: { os: 'bsd' } });
    await Promise.all([
      t.api.set('manual', { [a]: { os: 'debian' } }),
      t.api.send('POST', revert(first)),
    ]);
    assert.deepEqual(await valuesOf(t.api, a), { os: 'debian' });
  });

  it('undoes definitions through their usual checks', async () => {
    const attributes = [{ identifier: 'x', required: true }];
    const made = await t.api.put('traits/base', { attributes });
    const child = await t.api.put('traits/child', { parents: ['base'], attributes: [] });
    assert.equal((await t.api.refused(409, 'POST', revert(made))).code, 'trait.in-use');
    const removed = await t.api.post(revert(child));
    await t.api.post(revert(made));
    assert.equal((await t.api.refused(422, 'POST', revert(removed))).code, 'trait.unknown');
    await t.api.set('manual', { [a]: { os: 'bsd' } });
    const problem = await t.api.refused(409, 'POST', revert({ position: 1 }));
    assert.equal(problem.code, 'layer.not-empty');
  });

  it('refuses token changes', async () => {
    const bob = await clientWith(t.api, reads('manual'));
    for (const position of [await t.api.head(), (await bob.revoke()).position]) {
      const problem = await t.api.refused(422, 'POST', revert({ position }, '?force=true'));
      assert.equal(problem.code, 'revert.irreversible');
    }
  });

  it('takes write permission on all that the changeset wrote', async () => {
    const set = (layer) => ({ op: 'set', layer, ci: a, name: 'os', value: layer });
    const written = await t.api.post('changesets', { changes: ['manual', 'discovery'].map(set) });
    const bob = await clientWith(t.api, writes('manual'));
    assert.doesNotMatch((await bob.refused(403, 'POST', revert(written))).detail, /discovery/);
    await bob.grant([...writes('manual'), ...reads('discovery')]);
    await bob.refused(403, 'POST', revert(written));
    await bob.refused(403, 'POST', revert({ position: 1 }));
    await bob.grant(writes('manual', 'discovery'));
    assert.equal((await bob.post(revert(written))).changes, 2);
  });
});

describe('Merging a what-if layer', () => {
  const t = withEstate();
  let since;
  beforeEach(async () => {
    await t.api.put('layers/plan', {});
    await t.api.set('discovery', { [a]: { os: 'bsd', cpu: 2 }, [b]: { cpu: 1 }, [c]: { cpu: 1 } });
    await t.api.relate('discovery', a, 'runs_on', b);
    since = (await t.api.set('manual', { [a]: { owner: 'ann', note: 'old' } })).position;
    await t.api.post('changesets', {
      layer: 'plan',
      changes: [
        { op: 'set', ci: a, name: 'owner', value: 'bob' },
        { op: 'mask', ci: a, name: 'os' },
        { op: 'maskRelation', from: a, predicate: 'runs_on', to: b },
        { op: 'relate', from: a, predicate: 'runs_on', to: c },
      ],
    });
  });

  it('gives what reading through it gave, masks included, and can be reverted', async () => {
    const staged = await t.api.head();
    await t.api.set('manual', { [b]: { note: 'elsewhere' } });
    const planned = await t.api.get(`diff?${both}&toLayers=plan,manual,discovery`);
    assert.deepEqual(planned.items[0].attributes, {
      os: { before: 'bsd', after: null },
      owner: { before: 'ann', after: 'bob' },
    });
    const merged = await t.api.post('layers/plan/merge', { into: 'manual', since });
    assert.deepEqual([merged.position, merged.changes], [staged + 2, 8]);
    assert.deepEqual((await t.api.get(`diff?${both}&from=${staged + 1}`)).items, planned.items);
    assert.equal((await t.api.get('cis?layers=plan')).total, 0);
    await t.api.post(`changesets/${merged.position}/revert`);
    assert.deepEqual(await valuesOf(t.api, a, 'plan'), { owner: 'bob' });
    assert.equal((await t.api.get(`diff?${both}&from=${staged + 1}`)).total, 0);
  });

  it('lists what changed in the target since, and only warns without a moment', async () => {
    await t.api.set('manual', { [a]: { owner: null, note: 'new' } });
    const problem = await t.api.refused(409, 'POST', 'layers/plan/merge', {
      into: 'manual',
      since,
    });
    assert.deepEqual(problem.conflicts, [
      { layer: 'manual', ci: a, name: 'owner', expected: 'ann', current: null },
    ]);
    const { warnings } = await t.api.post('layers/plan/merge', { into: 'manual' });
    assert.deepEqual(
      warnings.map(({ code, name }) => [code, name]),
      [['merge.overwritten', 'owner']],
    );
  });

  it('refuses a target that cannot take it', async () => {
    await t.api.refused(422, 'POST', 'layers/plan/merge', { into: 'plan' });
    await t.api.refused(422, 'POST', 'layers/plan/merge', { into: '__okconfig' });
    await t.api.refused(404, 'POST', 'layers/plan/merge', { into: 'manuel' });
    await t.api.refused(400, 'POST', 'layers/plan/merge', { into: 'manual', since: 99 });
    const bob = await clientWith(t.api, [...writes('plan'), ...reads('manual')]);
    await bob.refused(403, 'POST', 'layers/plan/merge', { into: 'manual' });
  });
});
