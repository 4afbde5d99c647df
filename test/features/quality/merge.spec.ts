import assert from 'node:assert/strict';
import { clientWith, writes } from '../../support/access.js';
import { ciid, withServer } from '../../support/server.js';
import { machine, machinesIn, run, serverWithSources, uuid } from '../sources/support.js';

const [kept, old, third, rack] = [1, 2, 3, 4].map(ciid);
const layers = 'layers=manual,scan';
const host = {
  id: 'host',
  attributes: [
    { identifier: 'asset', type: 'text', id: true },
    { identifier: 'os', type: 'text' },
  ],
  relations: [{ identifier: 'uses', predicate: 'uses', direction: 'out' }],
};

describe('Merging CIs', function () {
  this.timeout(60_000);
  const context = withServer(async () => {
    const api = await serverWithSources({ one: {}, two: {} });
    await api.post('apply', { layers: [{ id: 'manual' }, { id: 'scan' }], traits: [host] });
    await api.set('manual', {
      [kept]: { asset: 'A1', owner: 'ops' },
      [old]: { asset: 'A2', room: 7 },
      [third]: { asset: 'A3' },
      [rack]: { __name: 'R1' },
    });
    await api.set('scan', { [old]: { os: 'bsd' } });
    await api.relate('scan', old, 'in', rack);
    await api.relate('manual', third, 'uses', old);
    await api.relate('manual', old, 'uses', kept);
    return api;
  });
  const merge = (into, from, query = '') => context.api.post(`cis/${into}/merge${query}`, { from });
  const refused = async (status, into, from) =>
    (await context.api.refused(status, 'POST', `cis/${into}/merge`, { from })).code;
  const read = async (ci, query = '') => {
    const { ciid, attributes, relations } = await context.api.get(`cis/${ci}?${layers}${query}`);
    const values = Object.entries<{ layer; value }>(attributes).map(
      ([name, { layer, value }]) => `${layer} ${name} ${value}`,
    );
    const ends = (list) => list.map((each) => [each.layer, each.predicate, each.ciid]);
    return { ciid, values: values.sort(), out: ends(relations.out), in: ends(relations.in) };
  };

  it('moves each entry in its layer, leaves the past alone, and is undone by a revert', async () => {
    const { api } = context;
    const [before, head] = [[await read(kept), await read(old)], await api.head()];
    const dry = await merge(kept, [old], '?dryRun=true');
    assert.equal(await api.head(), head);
    const receipt = await merge(kept, [old]);
    assert.deepEqual(
      [receipt.position, receipt.changes, receipt.merged],
      [head + 1, dry.events.length, [old]],
    );
    assert.deepEqual(
      receipt.warnings.map(({ code }) => code),
      ['merge.value-dropped', 'merge.relation-dropped'],
    );
    const merged = {
      ciid: kept,
      values: ['manual asset A1', 'manual owner ops', 'manual room 7', 'scan os bsd'],
      out: [['scan', 'in', rack]],
      in: [['manual', 'uses', third]],
    };
    assert.deepEqual([await read(kept), await read(old)], [merged, merged]);
    assert.equal((await api.get(`cis?${layers}`)).total, 3);
    assert.deepEqual([await read(kept, `&at=${head}`), await read(old, `&at=${head}`)], before);
    assert.equal((await merge(kept, [old])).changes, 0);

    const history = await api.get(`cis/${kept}/history`);
    assert.ok(history.items.some((each) => each.ci === old && each.value === 'A2'));
    assert.ok(history.items.some((each) => each.type === 'CiMerged' && each.into === kept));
    assert.deepEqual(await api.get(`cis/${old}/history`), history);
    assert.ok(
      (await api.get(`cis/${kept}/history?at=${head}`)).items.every((each) => each.ci !== old),
    );

    await api.post(`changesets/${receipt.position}/revert`);
    assert.deepEqual([await read(kept), await read(old)], before);
  });

  it('leads reads and writes from the old CIID to the CI that stays', async () => {
    const { api } = context;
    const { position } = await api.set('scan', { [old]: { os: 'aix' } });
    await merge(kept, [old]);
    assert.equal((await api.get(`entities/host/${old}?${layers}`)).ciid, kept);
    assert.equal((await api.get(`cis/${old}/explain?${layers}&trait=host`)).hasTrait, true);
    const query = `{ cis(layers: ["manual"], ciids: ["${old}"]) { id } }`;
    assert.deepEqual((await api.post('/graphql', { query })).data.cis, [{ id: kept }]);
    const write = `${layers}&writeLayer=manual`;
    assert.equal((await api.patch(`entities/host/${old}?${write}`, { os: 'linux' })).ciid, kept);
    assert.equal((await api.patch(`entities/host/${third}?${write}`, { uses: [old] })).changes, 0);
    await api.set('manual', { [old]: { room: null, floor: 2 } });
    await api.relate('manual', rack, 'feeds', old);
    await api.post(`import/table?${write}&key=asset`, `ciid,asset,note\n${old},A1,moved\n`, {
      'content-type': 'text/csv',
    });
    const now = await read(kept);
    assert.deepEqual(
      now.values,
      ['asset A1', 'floor 2', 'note moved', 'os linux', 'owner ops'].map(
        (each) => `manual ${each}`,
      ),
    );
    assert.equal(now.in.length, 2);
    assert.equal((await api.post(`cis/${old}/archive`)).ciid, kept);
    const revert = await api.refused(409, 'POST', `changesets/${position}/revert?force=true`);
    assert.equal(revert.code, 'ci.merged');
  });

  it('follows a chain, which is undone from its end', async () => {
    const { api } = context;
    const before = await read(old);
    const first = await merge(third, [old]);
    assert.equal(await refused(409, kept, [old]), 'ci.merged');
    assert.equal(await refused(422, old, [third]), 'merge.into-itself');
    const second = await merge(kept, [third]);
    assert.equal((await read(old)).ciid, kept);
    assert.ok((await api.get(`cis/${kept}/history`)).items.some(({ value }) => value === 'A2'));
    await api.refused(409, 'POST', `changesets/${first.position}/revert`);
    for (const { position } of [second, first]) await api.post(`changesets/${position}/revert`);
    assert.deepEqual(await read(old), before);
  });

  it('keeps relations to an archived CI, and does not hide a live one', async () => {
    const { api } = context;
    for (const ci of [rack, old]) await api.post(`cis/${ci}/archive`);
    assert.equal(await refused(422, old, [kept]), 'merge.inactive-ci');
    const { position, warnings } = await merge(kept, [old]);
    assert.equal(warnings[0].code, 'merge.status-differs');
    assert.deepEqual((await read(kept)).out, [['scan', 'in', rack]]);
    await api.post(`changesets/${position}/revert`);
    assert.deepEqual((await read(kept)).out, []);
  });

  it('lets a purge take the past of all that was merged', async () => {
    const { api } = context;
    const { position } = await merge(kept, [old]);
    assert.equal((await api.refused(409, 'POST', `cis/${old}/purge`)).code, 'ci.merged');
    await api.post(`cis/${kept}/purge`);
    await api.refused(404, 'GET', `cis/${old}?${layers}&at=${position - 1}`);
    assert.deepEqual(
      (await api.get(`cis/${old}/history`)).items.map(({ type }) => type),
      ['CiPurged'],
    );
    assert.equal(await refused(404, third, [old]), 'ci.unknown');
  });

  it('takes write permission on every layer that it touches, and names none that is hidden', async () => {
    const { api } = context;
    const user = await clientWith(api, writes('manual'));
    const problem = await user.refused(403, 'POST', `cis/${kept}/merge`, { from: [old] });
    assert.doesNotMatch(problem.detail, /scan/);
    await user.refused(403, 'POST', 'quality/duplicates/dismiss', { ciids: [kept, old] });
    const { position } = await user.post(`cis/${old}/merge`, { from: [third] });
    await user.post(`changesets/${position}/revert`);
    assert.equal(await refused(422, kept, [kept]), 'merge.into-itself');
    await refused(400, kept, []);
    await refused(400, kept, ['web01']);
    await api.refused(422, 'POST', 'quality/duplicates/dismiss', { ciids: [kept, kept] });
  });

  const ciidsIn = async (layers) => (await machinesIn(context.api, layers)).map(({ ciid }) => ciid);

  it('holds against later runs, between two sources and within one', async () => {
    const { api } = context;
    const first = [
      machine({ hostname: 'a', uuid: uuid(1) }),
      machine({ hostname: 'b', uuid: uuid(2) }),
    ];
    const second = [machine({ hostname: 'c', uuid: uuid(3) })];
    await run(api, 'one', first);
    await run(api, 'two', second);
    const [a, ...others] = await ciidsIn('one,two');
    const { position } = await merge(a, others);
    for (let round = 0; round < 2; round++) {
      for (const [source, records] of [
        ['two', second],
        ['one', first.toReversed()],
      ]) {
        const { summary } = await run(api, source, records);
        assert.deepEqual([summary.created, summary.removed], [0, 0]);
        assert.deepEqual([await ciidsIn('one'), await ciidsIn('two')], [[a], [a]]);
      }
    }
    await api.post(`changesets/${position}/revert`);
    await run(api, 'one', first);
    await run(api, 'two', second);
    assert.deepEqual(await ciidsIn('one,two'), [a, ...others]);
  });

  it('keeps apart in later runs what a person has told apart', async () => {
    const { api } = context;
    const duplicates = async () => (await api.get('quality/duplicates?layers=one,two')).items;
    await run(api, 'one', [machine({ hostname: 'a', serial: 'S-100' })]);
    await run(api, 'two', [machine({ hostname: 'b' })]);
    const ciids = await ciidsIn('one,two');
    await api.set('two', { [ciids[1]]: { serial: 'S-100' } });
    assert.deepEqual(
      (await duplicates()).map((each) => each.ciids),
      [ciids.toSorted()],
    );
    const { position } = await api.post('quality/duplicates/dismiss', { ciids });
    assert.equal((await api.post('quality/duplicates/dismiss', { ciids })).changes, 0);
    await api.set('two', { [ciids[1]]: { serial: null } });
    for (let round = 0; round < 2; round++) {
      await run(api, 'two', [machine({ hostname: 'b', serial: 'S-100' })]);
      await run(api, 'one', [machine({ hostname: 'a', serial: 'S-100' })]);
      assert.deepEqual(await ciidsIn('one,two'), ciids);
      assert.deepEqual(await duplicates(), []);
    }
    await api.post(`changesets/${position}/revert`);
    assert.equal((await duplicates()).length, 1);
  });
});
