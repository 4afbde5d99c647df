import assert from 'node:assert/strict';
import { ciid, startServer } from '../../support/server.js';
import { gridOf, json } from './support.js';

const at = (value) => ({ type: 'datetime', value });
const [a, b, c, europe, vienna] = [1, 2, 3, 8, 9].map(ciid);

/** Each value is an attribute, and also the value `{groupId: 6, keyId: NAME}` of the store `specs`. */
const values = {
  [a]: {
    string: 'Web01.example',
    number: 4,
    boolean: true,
    select: ['red', 'blue'],
    time: '12:15',
    when: '2026-03-01T00:00:00.500Z',
    rgba: { r: 255, g: 0, b: 0, a: 0.5 },
    size: { value: 10, unitId: 'GB' },
    length: { value: '3-4', unitId: 'cm' },
  },
  [b]: {
    string: 'db',
    number: 16.5,
    boolean: false,
    select: 'Red',
    time: '18:00:30',
    when: '2026-03-01T23:30:00Z',
    rgba: { r: 255, g: 0, b: 0, a: 1 },
    size: { value: 20, unitId: 'TB' },
    length: { value: '12', unitId: 'm' },
  },
  [c]: { when: '2026-03-03T12:00:00Z' },
};

const valueCases = [
  ['string', 'string', 'EB0', 'a'],
  ['string', 'string', 'w?b', 'a'],
  ['string', 'string', 'web*', 'a'],
  ['string', 'string', 'eb*', ''],
  ['string', 'string', '', 'abc'],
  ['number', 'number', { setting: 'is', is: 16.5 }, 'b'],
  ['number', 'number', { setting: 'less', to: 16.5 }, 'a'],
  ['number', 'number', { setting: 'more', from: 4 }, 'b'],
  ['number', 'number', { setting: 'between', from: 4, to: 16.5 }, ''],
  ['number', 'number', { setting: 'between', from: 0, to: 17 }, 'ab'],
  ['boolean', 'boolean', [true], 'a'],
  ['boolean', 'boolean', [false, null], 'bc'],
  ['boolean', 'boolean', [], 'abc'],
  ['select', 'select', ['red', 'green'], 'a'],
  ['time', 'time', { on: '12:15' }, 'a'],
  ['time', 'time', { from: '12:16' }, 'b'],
  ['time', 'time', { from: '12:15', to: '18:00', on: '01:00' }, 'a'],
  ['datetime', 'when', { on: '2026-03-01T01:00:00+01:00' }, 'a'],
  ['datetime', 'when', { to: '2026-03-01T00:00:00Z' }, 'a'],
  ['datetime', 'when', { from: '2026-03-01T23:30:00Z' }, 'bc'],
  ['datetime', 'when', { from: '2026-03-01', to: '2026-03-02', on: '2020-01-01' }, 'ab'],
  ['date', 'when', { on: '2026-03-01T15:00:00Z' }, 'ab'],
  ['date', 'when', { on: '2026-03-02T15:00:00+0100' }, 'b'],
  ['date', 'when', { from: '2026-03-01T15:00:00Z', to: '2026-03-03T01:00:00Z' }, 'abc'],
  ['date', 'when', { from: '2026-03-01' }, 'c'],
  ['date', 'when', { to: '2026-03-01T15:00:00Z' }, 'a'],
  ['rgba', 'rgba', { r: 255, g: 0, b: 0, a: 0.5 }, 'a'],
  ['quantity_value', 'size', { setting: 'more', from: 5, unitId: 'gb' }, 'a'],
  ['quantity_value', 'size', { setting: 'more', from: 10, unitId: '?B' }, 'b'],
  ['input_quantity_value', 'length', { value: '3*', unitId: 'm' }, 'a'],
] as const;

const otherCases = [
  ['system.integer', 'number', 4, 'a'],
  ['metadata.select', 'select', 'Red', 'b'],
  ['metadata.date', 'when', { on: '2026-03-03' }, 'c'],
  ['crm.consent', 'newsletter', [true], 'a'],
  ['crm.consent', 'newsletter', [true, false], 'ab'],
  ['dataobject.relation', 'site', [{ type: 'asset', ids: [vienna] }], 'a'],
  ['dataobject.relation', 'located_in', [{ ids: [vienna] }, { ids: [europe] }], 'ab'],
  ['system.string', '>located_in:name', 'vien', 'a'],
  ['system.string', 'fullpath', '/Europe/Vienna/*', 'a'],
  ['system.fulltext', undefined, 'EXAMPLE blue', 'a'],
  ['system.fulltext', undefined, '"old box"', 'b'],
  ['system.fulltext', undefined, '"box old"', ''],
  ['system.fulltext', undefined, '', 'abc'],
  ['system.id', undefined, b.toUpperCase(), 'b'],
  ['system.ids', undefined, [a, c, ciid(77)], 'ac'],
  ['system.tag', undefined, { tags: ['env'] }, 'b'],
  ['system.tag', undefined, { tags: ['env'], considerChildTags: true }, 'ab'],
  ['system.tag', undefined, { tags: ['env', 'eu'], considerChildTags: true }, 'a'],
  ['system.pql', undefined, 'number > 4 OR string LIKE "WEB*"', 'ab'],
  ['system.pql', undefined, 'string != "db"', 'ac'],
  ['system.pql', undefined, 'string = NULL AND classname = "host"', 'c'],
  ['system.pql', undefined, 'note.de = "alt" OR note.de = "old box"', 'ab'],
  ['system.pql', undefined, 'located_in:Asset.__name = "Europe"', 'b'],
  ['system.pql', undefined, 'site:site.slug = "vienna"', 'a'],
  ['system.pql', undefined, 'QUERY("example")', 'a'],
  ['system.pql', undefined, `id = "${c}"`, 'c'],
] as const;

describe('Column filters', () => {
  let api;
  before(async () => {
    api = await startServer();
    const relations = [{ identifier: 'site', predicate: 'located_in', direction: 'out' }];
    await api.post('apply', {
      layers: [{ id: 'manual' }, { id: 'discovery' }],
      traits: [
        { id: 'host', attributes: [{ identifier: 'hostname', required: true }], relations },
        { id: 'site', attributes: [{ identifier: 'slug', required: true }] },
      ],
      grids: [{ id: 'hosts', ...gridOf(['hostname'], { hierarchy: 'located_in' }) }],
    });
    const attributesOf = (own) => ({
      ...Object.fromEntries(
        Object.entries(own).map(([name, value]) => [
          name,
          value.constructor === Object ? json(value) : value,
        ]),
      ),
      when: at(own.when),
      specs: json({ 6: own }),
    });
    await api.set(
      'discovery',
      Object.fromEntries([a, b, c].map((id) => [id, attributesOf(values[id])])),
    );
    await api.set('manual', {
      [a]: {
        hostname: 'a',
        tags: ['env/prod', 'eu'],
        newsletter: json({ consent: true }),
        note: 'old',
        'note.de': 'alt',
      },
      [b]: { hostname: 'b', tags: ['env'], newsletter: json({ consent: false }), note: 'old box' },
      [c]: { hostname: 'c', tags: ['environment', 'eu'] },
      [europe]: { __name: 'Europe' },
      [vienna]: { __name: 'Vienna', slug: 'vienna' },
    });
    for (const [from, to] of [
      [a, vienna],
      [vienna, europe],
      [b, europe],
      [c, a],
    ])
      await api.relate('manual', from, to === a ? 'runs_on' : 'located_in', to);
  });
  after(() => api.close());

  async function matching(request) {
    const { items, totalItems } = await api.post('grids/hosts/rows', request);
    assert.equal(totalItems, items.length);
    return items.map(({ columns }) => columns[0].value).join('');
  }
  const filtered = (...columnFilters) => matching({ filters: { columnFilters } });
  const refused = (...columnFilters) =>
    api.refused(400, 'POST', 'grids/hosts/rows', { filters: { columnFilters } });

  for (const [name, key, value, expected] of valueCases) {
    it(`${name} ${JSON.stringify(value)} tests an attribute and a store alike`, async () => {
      assert.equal(await filtered({ key, type: `system.${name}`, filterValue: value }), expected);
      const filterValue = { groupId: 6, keyId: key, value };
      const type = `classificationstore.${name}`;
      assert.equal(await filtered({ key: 'specs', type, filterValue }), expected);
    });
  }

  for (const [type, key, filterValue, expected] of otherCases) {
    it(`${type} ${JSON.stringify(filterValue)} matches "${expected}"`, async () => {
      assert.equal(await filtered({ key, type, filterValue }), expected);
    });
  }

  it('needs all filters to hold, and reads a locale', async () => {
    const note = { key: 'note', type: 'system.string', filterValue: 'old' };
    assert.equal(
      await filtered(note, { key: 'number', type: 'system.integer', filterValue: 4 }),
      'a',
    );
    assert.equal(await filtered({ ...note, locale: 'de' }), 'b');
  });

  it('follows any predicate that PQL names before a colon', async () => {
    assert.equal(
      await filtered({ type: 'system.pql', filterValue: 'runs_on:host.hostname = "a"' }),
      'c',
    );
  });

  it('keeps to a folder, which is never a row itself', async () => {
    assert.equal(await matching({ folderId: europe }), 'ab');
    assert.equal(await matching({ folderId: europe, filters: { includeDescendants: false } }), 'b');
    assert.equal(await matching({ folderId: a }), '');
    await api.refused(404, 'POST', 'grids/hosts/rows', { folderId: ciid(77) });
    await api.refused(400, 'POST', 'grids/trait:host/rows?layers=manual', { folderId: europe });
  });

  it("takes Pimcore's root folder for all rows, with or without a hierarchy", async () => {
    assert.equal(await matching({ folderId: 1 }), await matching({}));
    const path = 'grids/trait:host/rows?layers=manual,discovery';
    assert.deepEqual(await api.post(path, { folderId: 1 }), await api.post(path, {}));
    await api.refused(404, 'POST', 'grids/hosts/rows', { folderId: 2 });
  });

  it('takes object ids, also from a layer that the grid does not show', async () => {
    await api.put('layers/objects', {});
    const object = (id) => ({ 'object.id': id, 'object.objectType': 1, __name: `Object ${id}` });
    await api.set('objects', { [b]: object(70), [vienna]: object(71) });
    assert.equal(await filtered({ type: 'system.id', filterValue: 70 }), 'b');
    assert.equal(await filtered({ type: 'system.ids', filterValue: [70, 99, c] }), 'bc');
    const filterValue = [{ type: 'object', ids: [71] }];
    assert.equal(await filtered({ key: 'site', type: 'dataobject.relation', filterValue }), 'a');
    assert.equal(await matching({ folderId: 71 }), 'a');
  });

  it('refuses what it does not understand, and says where', async () => {
    for (const [type, key, filterValue, path] of [
      ['system.strnig', 'string', 'x', 'type'],
      ['system.string', undefined, 'x', 'key'],
      ['system.string', 'string', 5, 'filterValue'],
      ['system.integer', 'number', 1.5, 'filterValue'],
      ['system.number', 'number', { setting: 'less', from: 1 }, 'filterValue.to'],
      ['system.number', 'number', { setting: 'near', is: 1 }, 'filterValue.setting'],
      ['system.quantity_value', 'size', { setting: 'is', is: 1 }, 'filterValue.unitId'],
      ['system.date', 'when', { on: '2026-02-30' }, 'filterValue.on'],
      ['system.time', 'time', { from: '25:00' }, 'filterValue.from'],
      ['system.rgba', 'rgba', { r: 1, g: 1, b: 1 }, 'filterValue.a'],
      ['system.boolean', 'boolean', true, 'filterValue'],
      ['dataobject.relation', 'site', [{ type: 'object', ids: [] }], 'filterValue[0].ids'],
      ['classificationstore.string', 'specs', { groupId: 6, value: '' }, 'filterValue.keyId'],
      ['system.id', undefined, 'web', 'filterValue'],
      ['system.pql', undefined, 'colour = "red"', 'filter'],
    ]) {
      const { errors } = await refused({ type, key, filterValue });
      assert.equal(errors[0].path, `filters.columnFilters[0].${path}`);
    }
    const fulltext = { type: 'system.fulltext', filterValue: 'a' };
    assert.match((await refused(fulltext, fulltext)).detail, /only once/);
  });
});
