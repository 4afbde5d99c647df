import assert from 'node:assert/strict';
import { both, withEstate } from '../../support/estate.js';
import { ciid } from '../../support/server.js';

const [a, rack] = [ciid(1), ciid(100)];

describe('Generators', () => {
  const t = withEstate();
  const link = (layer, generators) =>
    t.api.post('apply', {
      generators: generators.map((generator, index) => ({ id: `${layer}${index}`, ...generator })),
      layers: [{ id: layer, generators: generators.map((_, index) => `${layer}${index}`) }],
    });
  const read = () => t.api.get(`cis/${a}?${both}`);

  it('stores an entity value that a lower layer holds, if a generator covers it there', async () => {
    await link('discovery', [{ attributeName: 'os', template: 'attributes.os | string.upcase' }]);
    await t.api.set('discovery', { [a]: { hostname: 'web', os: 'debian' } });
    const path = `entities/host/${a}?${both}&writeLayer=manual`;
    assert.equal((await t.api.patch(path, { os: 'debian' })).entity.os, 'debian');
  });

  it('joins, maps and sums attributes, and gives nothing for a missing one', async () => {
    await link('manual', [
      { attributeName: 'full', template: "attributes.first_name + ' ' + attributes.last_name" },
      {
        attributeName: 'word',
        template:
          'case attributes.state\nwhen 0\n"ok"\nwhen 1\n"warning"\nwhen 2\n"critical"\nelse\n"unknown"\nend',
      },
      { attributeName: 'sum', template: 'attributes.state + attributes["a.b c?"]' },
      { attributeName: 'none', template: 'attributes.missing' },
      { attributeName: 'chained', template: 'attributes.word | string.upcase' },
    ]);
    await t.api.set('discovery', {
      [a]: { first_name: 'A', last_name: 'B', state: 1, 'a.b c?': 2 },
    });
    const { full, word, sum, none, chained } = (await read()).attributes;
    assert.deepEqual(
      [full.value, word.value, sum.value, none, chained.value],
      ['A B', 'warning', '3', undefined, 'WARNING'],
    );
    assert.deepEqual([full.layer, full.generator], ['manual', 'manual0']);
  });

  it('beats its own layer, loses to a higher one, and shows its errors', async () => {
    await link('discovery', [
      { attributeName: 'x', template: 'attributes.x + "!"' },
      { attributeName: 'y', template: 'while true\nend' },
    ]);
    const { warnings } = await t.api.set('discovery', { [a]: { x: 'stored' } }, `?${both}`);
    assert.match(warnings[0].message, /generator "discovery0"/);
    assert.equal((await read()).attributes.x.value, 'stored!');
    await t.api.set('manual', { [a]: { x: 'mine' } });
    const { attributes, generatorErrors } = await read();
    assert.deepEqual(
      [attributes.x.value, generatorErrors.map(({ generator }) => generator)],
      ['mine', ['discovery1']],
    );
  });

  it("sums a rack's related servers, now and as of each change", async () => {
    await link('manual', [
      {
        attributeName: 'total',
        type: 'integer',
        template: 'sum = 0\nfor s in (related "<" "in_rack")\nsum += s.ram\nend\nsum',
      },
    ]);
    await t.api.put('traits/rack', {
      attributes: [
        { identifier: 'rack', required: true },
        { identifier: 'total', type: 'integer' },
      ],
    });
    await t.api.set('discovery', {
      [rack]: { rack: 'R1' },
      [ciid(8)]: { ram: 8 },
      [ciid(16)]: { ram: 16 },
      [ciid(32)]: { ram: 32 },
    });
    await t.api.relate('discovery', ciid(8), 'in_rack', rack);
    const totals = async (query) =>
      (await t.api.get(`entities/rack?${both}&${query}`)).items.map(({ entity }) => entity.total);
    const positions = [];
    for (const [ram, op, total] of [
      [16, 'relate', 24],
      [32, 'relate', 56],
      [8, 'unrelate', 48],
    ]) {
      positions.push((await t.api.relate('discovery', ciid(ram), 'in_rack', rack, op)).position);
      assert.deepEqual(await totals(''), [total]);
    }
    assert.deepEqual(await Promise.all(positions.map((at) => totals(`at=${at}`))), [
      [24],
      [56],
      [48],
    ]);
    assert.deepEqual(
      await Promise.all(positions.map((at) => totals(`at=${at}&filter=total > 50`))),
      [[], [56], []],
    );
  });

  it('previews a template on given values, and on a CI in the past', async () => {
    const { position } = await t.api.set('discovery', { [a]: { x: 'old' } });
    await t.api.set('discovery', { [a]: { x: 'new' } });
    const preview = async (query, body) =>
      (await t.api.post(`templates/preview?${query}`, body)).output;
    assert.equal(
      await preview('', {
        template: 'Hi {{ attributes.x + 1 }}',
        mode: 'text',
        attributes: { x: 1 },
      }),
      'Hi 2',
    );
    assert.equal(
      await preview(`at=${position}`, { template: 'attributes.x', ciid: a, layers: ['discovery'] }),
      'old',
    );
  });
});
