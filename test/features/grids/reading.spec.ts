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
  mail,
  valuesOf,
  vienna,
  web,
  withHosts,
} from './support.js';

const field = (name, more?) => ({ key: 'simpleField', config: { field: name, ...more } });
const advanced = (advancedColumns, ...transformers) => ({
  key: 'label',
  type: 'dataobject.advanced',
  config: { title: 'Label', advancedColumns, transformers },
});

describe('Reading a grid', () => {
  const exclaim = (entries, config) => entries.map(({ value }) => value + config.arguments.mark);
  const context = withHosts({ plugins: [{ name: 'marks', transformers: { exclaim } }] });
  const rows = (request = {}, query = '') => context.api.post(`grids/hosts/rows${query}`, request);
  const save = (...parts) => context.api.put('grids/hosts', gridOf(...parts));
  const ofWeb = async (...columns) => valuesOf(await rows({ columns }))[0];

  it('tells of each cell its value, its layer and whether it can be edited', async () => {
    await generate(context.api, 'owner', 'if attributes.cpu == 16; "dba"; end');
    const { cpu, note, '>located_in:site.slug': site } = await cellsOf(context.api, web);
    assert.deepEqual(cpu, {
      key: 'cpu',
      locale: null,
      value: 4,
      fieldType: 'numeric',
      inheritance: null,
      isSet: true,
      editable: true,
      layer: 'discovery',
      valueType: 'integer',
      isArray: false,
    });
    assert.deepEqual([note.isSet, note.value], [true, '']);
    assert.deepEqual([site.value, site.layer, site.editable], ['vienna', 'discovery', true]);
    const other = await cellsOf(context.api, db);
    assert.deepEqual([other.note.isSet, other.note.layer], [false, null]);
    assert.deepEqual([other.owner.generator, other.owner.editable], ['made', false]);
  });

  it('follows a relation in or out to the lowest CIID', async () => {
    await context.api.set('manual', { [ciid(5)]: { __name: 'No slug' } });
    await context.api.relate('manual', web, 'located_in', ciid(5));
    for (const from of [mail, db]) await context.api.relate('manual', from, 'uses', web);
    const keys = ['>located_in:site.slug', '<uses:hostname', 'site'];
    assert.deepEqual(await ofWeb(...keys.map((key) => ({ key }))), [null, 'db', [ciid(5), vienna]]);
  });

  it('pages and sorts, with unset values last', async () => {
    const order = async (filters) => valuesOf(await rows({ filters })).map(([name]) => name);
    assert.deepEqual(await order({}), ['web', 'db', 'mail']);
    assert.deepEqual(await order({ sortFilter: { key: 'id', direction: 'desc' } }), [
      'mail',
      'db',
      'web',
    ]);
    assert.deepEqual(await order({ sortFilter: { key: 'cpu', direction: 'DESC' } }), [
      'db',
      'web',
      'mail',
    ]);
    const keys = {
      sortFilter: { key: 'note' },
      additionalSortFilters: [{ key: 'hostname', direction: 'DESC' }],
    };
    assert.deepEqual(await order(keys), ['web', 'mail', 'db']);
    const { totalItems, items } = await rows({ filters: { page: 2, pageSize: 2 } });
    assert.deepEqual([totalItems, items.map(({ id }) => id)], [3, [mail]]);
  });

  it('has system fields, unless an attribute has the name', async () => {
    await save(['hostname'], { hierarchy: 'located_in', showCIIDColumn: true });
    await context.api.set('manual', {
      [web]: { __name: 'Web' },
      [db]: { __name: 'Db', name: 'own' },
    });
    await context.api.relate('manual', vienna, 'located_in', web);
    const columns = ['id', 'name', 'filename', 'fullpath', 'classname'].map((key) => ({
      key,
      type: 'system.string',
    }));
    assert.deepEqual(valuesOf(await rows({ columns })).slice(0, 2), [
      [web, 'Web', 'Web', '/Vienna/Web', 'host'],
      [db, 'own', 'Db', '/Db', 'host'],
    ]);
    assert.deepEqual(valuesOf(await rows())[0], [web, 'web']);
  });

  it('reads locales and classification stores', async () => {
    await context.api.set('manual', {
      [web]: { 'owner.de': 'Betrieb', specs: json({ 2: { 4: [1, 2] } }) },
    });
    const store = (keyId) => ({
      key: 'specs',
      type: 'dataobject.classificationstore',
      config: { groupId: 2, keyId },
    });
    const locales = ['de', 'de_AT', 'fr'].map((locale) => ({ key: 'owner', locale, config: [] }));
    assert.deepEqual(await ofWeb(...locales, store(4), store(5)), [
      'Betrieb',
      'Betrieb',
      'ops',
      [1, 2],
      null,
    ]);
  });

  it('gives the locale of a saved column only to a request that names it', async () => {
    await context.api.set('manual', { [web]: { 'owner.de': 'Betrieb' } });
    await save([{ key: 'owner', locale: 'de' }]);
    assert.deepEqual(await ofWeb({ key: 'owner' }, { key: 'owner', locale: 'de' }), [
      'ops',
      'Betrieb',
    ]);
  });

  it('builds advanced cells from their sources, in a request or a saved grid', async () => {
    await context.api.set('manual', { [web]: { specs: json({ 2: { 4: 'x' } }) } });
    const sources = [
      field('hostname'),
      { key: 'relationField', config: { relation: 'site', field: 'name' } },
      { key: 'staticText', config: { text: 'EU' } },
    ];
    assert.deepEqual(
      await ofWeb(advanced([...sources, field('specs', { groupId: 2, keyId: 4 })])),
      [
        [
          { type: 'input', value: 'web', fieldName: 'hostname', relation: null },
          { type: 'input', value: 'Vienna', fieldName: 'name', relation: 'site' },
          { type: 'string', value: 'EU', fieldName: 'label', relation: null },
          { type: 'input', value: 'x', fieldName: 'specs', relation: null },
        ],
      ],
    );
    await save([advanced(sources, { key: 'combine', config: { glue: ' - ' } })]);
    const page = await rows({ columns: [{ key: 'label' }] });
    assert.deepEqual(
      valuesOf(page).map(([[{ value }]]) => value),
      ['web - Vienna - EU', 'db - EU', 'mail - EU'],
    );
    assert.equal(page.items[0].columns[0].fieldType, 'advanced');
    await context.api.refused(400, 'POST', 'grids/hosts/rows', {
      filters: { sortFilter: { key: 'label' } },
    });
  });

  it('gives transformers the translations and the plugins', async () => {
    await context.api.put('translations/de', { 'os.debian': 'Debian (frei)', id: 'Kennung' });
    assert.equal((await context.api.get('translations/de')).messages.id, 'Kennung');
    const column = advanced(
      [field('os')],
      { key: 'translate', config: { prefix: 'os.' } },
      { key: 'phpCode', config: { phpCodeKey: 'exclaim', arguments: { mark: '!' } } },
    );
    const texts = valuesOf(await rows({ columns: [column] }, '?locale=de_AT'));
    assert.deepEqual(
      texts.slice(0, 2).map(([[{ value }]]) => value),
      ['Debian (frei)!', 'os.rhel!'],
    );
  });

  it('refuses unknown column types, sources and transformers, in a request and on saving', async () => {
    for (const column of [
      { key: 'os', type: 'dataobject.magic' },
      advanced([{ key: 'magicField', config: {} }]),
      advanced([field('os')], { key: 'magic' }),
    ]) {
      await context.api.refused(400, 'POST', 'grids/hosts/rows', { columns: [column] });
      await context.api.refused(400, 'PUT', 'grids/other', gridOf([column]));
    }
    await context.api.refused(422, 'PUT', 'grids/other', gridOf(['os', 'os']));
    await context.api.refused(422, 'PUT', 'grids/other', gridOf(['os'], { writeLayer: 'gone' }));
    const { warnings } = await save([advanced([field('os')], { key: 'blur' })]);
    assert.equal(warnings[0].code, 'transformer.bad-option');
    assert.equal((await ofWeb())[0][0].type, 'error');
  });

  it('reads the past, also from before the grid was saved', async () => {
    const at = await context.api.head();
    await context.api.set('manual', { [web]: { cpu: 64 } });
    await save(['cpu']);
    await context.api.put('grids/later', gridOf(['cpu']));
    assert.deepEqual(valuesOf(await rows({ at }))[0].slice(0, 2), ['web', 4]);
    assert.deepEqual(valuesOf(await rows({}, `?at=${at}&definitions=now`))[0], [4]);
    const page = await context.api.post(`grids/later/rows?at=${at}`);
    assert.deepEqual([page.position, valuesOf(page)[0]], [at, [4]]);
  });

  it('takes other layers from the query', async () => {
    const { os } = await cellsOf(context.api, db, 'hosts/rows?layers=discovery');
    assert.deepEqual([os.value, os.editable], ['debian', false]);
    assert.match(os.reason, /not among the layers/);
  });

  it('lists the columns, also of the automatic grid of a trait', async () => {
    const { columns, grid } = await context.api.get(
      `grids/trait:host/columns?${both}&writeLayer=manual`,
    );
    assert.deepEqual(grid.layers, ['manual', 'discovery']);
    assert.deepEqual(
      columns.map(({ key, title, valueType, editable }) => [key, title, valueType, editable]),
      [
        ['hostname', 'hostname', 'text', true],
        ['cpu', 'cpu', 'integer', true],
        ['os', 'os', 'text', true],
        ['owner', 'owner', 'text', true],
        ['seen', 'seen', 'datetime', true],
        ['>located_in:__name', 'site', 'text', true],
      ],
    );
    assert.match(
      (await context.api.refused(404, 'GET', 'grids/host/columns')).detail,
      /"trait:host"/,
    );
  });

  it('shows a grid only to those who may read all its layers', async () => {
    const user = await clientWith(context.api, reads('discovery'));
    assert.equal((await user.get('grids')).total, 0);
    await user.refused(403, 'POST', 'grids/hosts/rows');
    await user.refused(403, 'GET', 'grids/hosts/columns?layers=discovery');
    await user.refused(403, 'POST', `grids/trait:host/rows?${both}`);
    await user.refused(403, 'PUT', 'grids/mine', gridOf(['os']));
    assert.equal((await user.post('grids/trait:host/rows?layers=discovery')).totalItems, 3);
  });
});
