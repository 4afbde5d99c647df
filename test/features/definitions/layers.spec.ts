import assert from 'node:assert/strict';
import { both, withEstate } from '../../support/estate.js';
import { ciid } from '../../support/server.js';

const [a, b] = [ciid(1), ciid(2)];

describe('Layers', () => {
  const t = withEstate();
  const read = (query = both) => t.api.get(`cis/${a}?${query}`);

  it('lets a person override discovery, and shows what is hidden', async () => {
    const notes = [];
    for (const [layer, note] of [
      ['discovery', 'A'],
      ['manual', 'B'],
      ['discovery', 'C'],
      ['manual', null],
    ]) {
      await t.api.set(layer, { [a]: { note } });
      notes.push((await read()).attributes.note);
    }
    assert.deepEqual(
      notes.map(({ value, layer }) => `${value} ${layer}`),
      ['A discovery', 'B manual', 'B manual', 'C discovery'],
    );
    assert.deepEqual(notes[2].hidden, [{ layer: 'discovery', value: 'C' }]);
  });

  it('stores a hidden write, and says which layer hides it', async () => {
    await t.api.set('manual', { [a]: { site: 'Vienna' } });
    const { changes, warnings } = await t.api.set(
      'discovery',
      { [a]: { site: 'Graz' } },
      `?${both}`,
    );
    assert.equal(changes, 1);
    assert.deepEqual(
      warnings.map(({ code, hiddenBy }) => [code, hiddenBy]),
      [['value.hidden', 'manual']],
    );
    assert.equal((await read('layers=discovery')).attributes.site.value, 'Graz');
  });

  it('hides attributes and relations behind masks', async () => {
    await t.api.set('discovery', { [a]: { x: 1 }, [b]: { x: 2 } });
    await t.api.relate('discovery', a, 'near', b);
    await t.api.post('changesets', {
      layer: 'manual',
      changes: [
        { op: 'mask', ci: a, name: 'x' },
        { op: 'maskRelation', from: a, predicate: 'near', to: b },
      ],
    });
    const masked = await read();
    assert.deepEqual([masked.attributes, masked.relations.out], [{}, []]);
    assert.deepEqual(masked.masked.attributes.x.hidden, [{ layer: 'discovery', value: 1 }]);
    assert.deepEqual((await read('layers=discovery,manual')).relations.out, [
      { predicate: 'near', ciid: b, layer: 'discovery' },
    ]);
  });

  it('keeps every type of value, under any name, across a restart', async () => {
    const values = `{"__proto__":"","big":9223372036854775807,"ratio":0.5,"on":false,"list":[1,2],"none":[],
      "doc":{"type":"json","value":{"n":-9223372036854775808}},"at":{"type":"datetime","value":"2026-03-01T09:00:00.123456+01:00"}}`;
    const changes = [
      ...values.matchAll(/"(\w+)":(""|\{"type.*?\}\}?|\[.*?\]|[\w.]+)(?=,\s*"|\}$)/gs),
    ].map(([, name, value]) => `{"op":"set","ci":"${a}","name":"${name}","value":${value}}`);
    await t.api.post('changesets', `{"layer":"manual","changes":[${changes}]}`);
    t.api = await t.api.restart();
    const shown = Object.entries((await read()).attributes).map(([name, { type, value }]) => [
      name,
      type,
      value,
    ]);
    assert.deepEqual(shown, [
      ['__proto__', 'text', ''],
      ['at', 'datetime', '2026-03-01T08:00:00.123456Z'],
      ['big', 'integer', 9223372036854775807n],
      ['doc', 'json', { n: -9223372036854775808n }],
      ['list', 'integer', [1, 2]],
      ['none', 'text', []],
      ['on', 'boolean', false],
      ['ratio', 'double', 0.5],
    ]);
  });

  it('reads definitions as entities of __okconfig, which cannot be written', async () => {
    const { items } = await t.api.get('entities/__meta.config.trait?layers=__okconfig&sort=id');
    assert.deepEqual(
      items.map(({ entity }) => entity.id),
      ['host', 'site'],
    );
    const { code } = await t.api.refused(422, 'POST', 'changesets', {
      layer: '__okconfig',
      changes: [],
    });
    assert.equal(code, 'layer.read-only');
  });

  it('searches the values that the layerset shows', async () => {
    await t.api.set('discovery', {
      [a]: { __name: 'web 10', note: 'Old Rack' },
      [b]: { __name: 'web 9', note: 'old shelf' },
    });
    const names = async (query) =>
      (await t.api.get(`cis?${both}&${query}`)).items.map(({ name }) => name);
    assert.deepEqual(await names('q=OLD web'), ['web 9', 'web 10']);
    await t.api.set('manual', { [a]: { note: 'new' } });
    assert.deepEqual(await names('q=rack'), []);
    assert.deepEqual(await names("filter=note = 'new'"), ['web 10']);
  });
});
