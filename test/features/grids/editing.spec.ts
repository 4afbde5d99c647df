import assert from 'node:assert/strict';
import { clientWith, reads, writes } from '../../support/access.js';
import { both } from '../../support/estate.js';
import { ciid } from '../../support/server.js';
import { cellsOf, db, generate, gridOf, json, mail, web, withHosts } from './support.js';

const edit = (id, cells, position?) => ({ position, rows: [{ ciid: id, cells }] });
const placeOf = ({ errors }) => errors.map(({ row, ciid, column }) => [row, ciid, column]);

describe('Editing a grid', () => {
  const context = withHosts();
  const patch = (body, query = '') => context.api.patch(`grids/hosts/rows${query}`, body);
  const refused = (status, body) => context.api.refused(status, 'PATCH', 'grids/hosts/rows', body);
  const save = (...parts) => context.api.put('grids/hosts', gridOf(...parts));

  it("writes to the column's layer, else the grid's", async () => {
    await save(['owner', { sourceAttributeName: 'cpu', writeLayer: 'discovery' }]);
    assert.equal((await patch(edit(db, { owner: 'dba', cpu: 32 }))).changes, 2);
    const { owner, cpu } = await cellsOf(context.api, db);
    assert.deepEqual([owner.layer, cpu.layer, cpu.value], ['manual', 'discovery', 32]);
  });

  it('needs write on the layer that is really written', async () => {
    await save(['owner', { sourceAttributeName: 'cpu', writeLayer: 'discovery' }]);
    const user = await clientWith(context.api, [...writes('manual'), ...reads('discovery')]);
    const { owner, cpu } = await cellsOf(user, db);
    assert.deepEqual([owner.editable, cpu.editable], [true, false]);
    assert.match(cpu.reason, /may not write to the layer "discovery"/);
    await user.refused(403, 'PATCH', 'grids/hosts/rows', edit(db, { owner: 'dba', cpu: 32 }));
    assert.equal((await user.patch('grids/hosts/rows', edit(db, { owner: 'dba' }))).changes, 1);
  });

  it('refuses read-only, related and unknown columns, and places each error', async () => {
    const related = { key: '>located_in:site.slug' };
    await save(['owner', { sourceAttributeName: 'os', writeLayer: '' }, related]);
    const head = await context.api.head();
    const cells = { owner: 'x', os: 'bsd', [related.key]: 'graz', colour: 'red' };
    assert.deepEqual(placeOf(await refused(422, edit(web, cells))), [
      [0, web, 'os'],
      [0, web, related.key],
      [0, web, 'colour'],
    ]);
    assert.equal(await context.api.head(), head);
  });

  it('makes a cell read-only while a higher layer holds or masks it', async () => {
    await save(['os', 'cpu'], { writeLayer: 'discovery' });
    await context.api.post('changesets', {
      layer: 'manual',
      changes: [{ op: 'mask', ci: db, name: 'cpu' }],
    });
    const { os, cpu } = await cellsOf(context.api, db);
    assert.equal(os.reason, 'The higher layer "manual" holds the value.');
    assert.equal(cpu.reason, 'The higher layer "manual" masks the value.');
    assert.equal((await refused(422, edit(db, { os: 'bsd', cpu: 2 }))).errors.length, 2);
    assert.equal((await patch(edit(web, { os: 'bsd' }))).changes, 1);
  });

  it('refuses an edit that a generator hides, or would hide afterwards', async () => {
    await generate(context.api, 'owner', 'if attributes.owner; "team " + attributes.owner; end');
    assert.match((await cellsOf(context.api, web)).owner.reason, /generator "made"/);
    for (const id of [web, db])
      assert.equal((await refused(422, edit(id, { owner: 'me' }))).code, 'grid.read-only');
  });

  it('tells an empty cell from an unset one, and warns when a lower layer shows through', async () => {
    await patch({ rows: [edit(web, { note: null }).rows[0], edit(db, { note: '' }).rows[0]] });
    const notes = [await cellsOf(context.api, web), await cellsOf(context.api, db)];
    assert.deepEqual(
      notes.map(({ note }) => [note.isSet, note.value]),
      [
        [false, null],
        [true, ''],
      ],
    );
    assert.equal((await patch(edit(db, { os: null }))).warnings[0].code, 'value.remains');
  });

  it('copies nothing that another layer supplies', async () => {
    assert.equal((await patch(edit(web, { hostname: 'web', cpu: 4 }))).changes, 0);
  });

  it('makes a row for a new CIID, if it has the trait', async () => {
    const problem = await refused(422, {
      rows: [
        { ciid: web, cells: { owner: 'new' } },
        { ciid: ciid(50), cells: { cpu: 2 } },
      ],
    });
    assert.deepEqual(placeOf(problem), [[1, ciid(50), 'hostname']]);
    assert.match(problem.detail, new RegExp(`${ciid(50)}.*"hostname" is required`));
    await patch(edit(ciid(50), { hostname: 'new' }));
    assert.equal((await context.api.post('grids/hosts/rows')).totalItems, 4);
  });

  it('holds constraints and data IDs', async () => {
    assert.deepEqual(placeOf(await refused(422, edit(web, { cpu: 0 }))), [[0, web, 'cpu']]);
    const taken = await refused(409, edit(mail, { hostname: 'db' }));
    assert.deepEqual(placeOf(taken), [[0, mail, 'hostname']]);
  });

  it('keeps types, and leaves the other cells alone', async () => {
    await save(['cpu', 'owner', 'load', 'cfg', 'built', 'big']);
    const built = { type: 'datetime', value: '2020-01-01T00:00:00Z' };
    await context.api.set('manual', { [web]: { load: 0.5, cfg: json({ a: 1 }), built } });
    await refused(422, edit(web, { cpu: '8' }));
    await refused(422, edit(web, { load: 'high' }));
    await patch(edit(web, { load: 2, owner: 'me', big: 2n ** 62n }));
    await patch(edit(db, { built: '2021-01-01T00:00:00Z', cfg: { b: [1] } }));
    const { attributes } = await context.api.get(`cis/${web}?${both}`);
    assert.deepEqual(
      [attributes.load.type, attributes.cfg.value, attributes.big.value],
      ['double', { a: 1 }, 2n ** 62n],
    );
    const cells = await cellsOf(context.api, db);
    assert.deepEqual([cells.built.valueType, cells.cfg.value], ['datetime', { b: [1] }]);
    await patch(edit(web, { load: { type: 'text', value: 'high' } }));
  });

  it('answers 409 only for cells that changed after the position', async () => {
    const { position } = await context.api.post('grids/hosts/rows');
    await context.api.set('manual', { [web]: { owner: 'them', note: null } });
    assert.equal((await patch(edit(web, { cpu: 8 }, position))).changes, 1);
    const { errors } = await refused(409, edit(web, { owner: 'me', note: 'x', os: 'y' }, position));
    assert.deepEqual(
      errors.map(({ ciid, column, current }) => [ciid, column, current]),
      [
        [web, 'owner', 'them'],
        [web, 'note', null],
      ],
    );
    await context.api.set('manual', { [web]: { owner: 'ops' } });
    await refused(409, edit(web, { owner: 'me' }, position));
    await refused(400, edit(web, { owner: 'me' }, 999));
  });

  it('writes a locale under its own name, and `name` to __name', async () => {
    await save([{ key: 'owner', locale: 'de' }, { key: 'name' }, { key: 'fullpath' }]);
    const { events } = await patch(edit(web, { 'owner.de': 'Betrieb', name: 'W' }), '?dryRun=true');
    assert.deepEqual(events.map(({ name }) => name).sort(), ['__name', 'owner.de']);
    await refused(422, edit(web, { fullpath: '/x' }));
  });

  it('edits an automatic grid through the layers in the query', async () => {
    const path = `grids/trait:host/rows?${both}`;
    await context.api.refused(400, 'PATCH', path, edit(web, { cpu: 8 }));
    await context.api.patch(`${path}&writeLayer=manual`, edit(web, { cpu: 8 }));
    assert.equal((await cellsOf(context.api, web)).cpu.layer, 'manual');
  });
});
