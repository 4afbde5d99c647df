import assert from 'node:assert/strict';
import fc from 'fast-check';
import {
  completed,
  fieldText,
  groupFilter,
  literal,
  spotAt,
} from '../../src/console/text/completion.js';
import { marked } from '../../src/console/text/marked.js';
import { tokenize } from '../../src/domain/filters/pql-tokens.js';
import { seeded } from '../support/property.js';
import { ciid, startServer } from '../support/server.js';

const anyText = fc.oneof(
  fc.string({ unit: 'binary' }),
  fc.string({ unit: fc.constantFrom(...'\'"`(). aé=,') }),
);

describe('Completing a filter', () => {
  it('knows what can come next', () => {
    for (const [text, wants, prefix, field] of [
      ['', 'field', ''],
      ['rack.si', 'field', 'rack.si'],
      ['NOT (os ', 'operator', '', 'os'],
      ['os NOT LI', 'operator', 'LI', 'os'],
      ['cpu>=', 'value', '', 'cpu'],
      ["os = 'it''s de", 'value', "it's de", 'os'],
      ["os IN ('a', ", 'value', '', 'os'],
      ["`my field` = 'a' ", 'joiner', '', '`my field`'],
      ["os IN ('a') AND c", 'field', 'c'],
    ]) {
      const spot = spotAt(text);
      assert.deepEqual([text, spot.wants, spot.prefix, spot.field], [text, wants, prefix, field]);
    }
  });

  it('puts a choice in place of what was typed of it, and keeps the rest', () => {
    const complete = (before, after, choice) =>
      completed(before + after, before.length, spotAt(before), choice);
    assert.deepEqual(complete("os='de", ' AND cpu > 1', "'debian'"), {
      text: "os= 'debian' AND cpu > 1",
      caret: 13,
    });
    assert.equal(complete('os ', '', 'IN (').text, 'os IN (');
  });

  it('spells any name and text so that the server reads them back', () => {
    fc.assert(
      fc.property(anyText.filter(Boolean), anyText, (name, value) => {
        const filter = `${fieldText([name])} = ${literal(value)}`;
        assert.deepEqual(
          tokenize(filter).map(({ text }) => text),
          [name, '=', value, ''],
        );
        assert.equal(spotAt(filter).wants, 'joiner');
        for (let end = 0; end <= filter.length; end++)
          assert.ok(spotAt(filter.slice(0, end)).start <= end);
      }),
      seeded(),
    );
  });
});

describe('Finding in the console', () => {
  let api;
  before(async () => {
    api = await startServer();
    const text = (identifier, more = {}) => ({ identifier, type: 'text', ...more });
    await api.post('apply', {
      layers: [{ id: 'scan' }],
      traits: [
        { id: 'rack', attributes: [text('row', { required: true }), text('hall')] },
        {
          id: 'host',
          attributes: [text('hostname', { id: true }), text('os'), text('mac', { format: 'mac' })],
          relations: [
            { identifier: 'rack', predicate: 'in', direction: 'out', traitHints: ['rack'] },
          ],
        },
      ],
    });
    await api.set('scan', {
      [ciid(1)]: {
        hostname: 'a',
        os: "it's",
        note: `${'x '.repeat(200)}Salle Réseau ${'y '.repeat(200)}`,
      },
      [ciid(2)]: { hostname: 'b', os: '', mac: '00:1a:2b:3c:4d:5e' },
      [ciid(3)]: { hostname: 'c' },
      [ciid(8)]: { row: '1', hall: 'east' },
      [ciid(9)]: { row: '2' },
    });
    await api.relate('scan', ciid(1), 'in', ciid(8));
    await api.relate('scan', ciid(2), 'in', ciid(9));
  });
  after(() => api.close());

  it('leads from each group of a summary to as many rows as it counts', async () => {
    const within = "hostname != 'z' OR os = 'z'";
    for (const field of ['os', 'rack.hall']) {
      const { items } = await api.get(
        `entities/host/summary?layers=scan&groupBy=${field}&filter=${within}`,
      );
      assert.ok(items.length > 1);
      for (const { group, count } of items) {
        const filter = encodeURIComponent(groupFilter(within, field, group[field]));
        assert.equal(
          (await api.get(`entities/host?layers=scan&filter=${filter}`)).total,
          count,
          filter,
        );
      }
    }
  });

  it('tells where a search found its words', async () => {
    const matchesOf = async (q) =>
      (await api.get(`cis?layers=scan&matches=true&q=${q}`)).items[0].matches;
    const [{ name, excerpt }] = await matchesOf('reseau');
    assert.deepEqual([name, excerpt.length, marked(excerpt, 'RESEAU')[1]], ['note', 122, 'Réseau']);
    assert.deepEqual(await matchesOf('001A.2B3C.4D5E'), [
      { name: 'mac', excerpt: '00:1a:2b:3c:4d:5e' },
    ]);
  });

  it('marks words without losing or adding a character', () => {
    fc.assert(
      fc.property(anyText, anyText, (text, words) => marked(text, words).join('') === text),
      seeded(),
    );
  });

  it('saves only a view that leads to a page of the console', async () => {
    const view = {
      title: 'Hosts',
      page: 'charts/host',
      layers: ['scan'],
      parameters: { by: 'os' },
    };
    await api.put('saved-views/hosts', view);
    assert.deepEqual((await api.get('saved-views')).items, [{ id: 'hosts', ...view }]);
    await api.refused(400, 'PUT', 'saved-views/x', { ...view, page: '//example.org' });
    await api.refused(400, 'PUT', 'saved-views/x', { ...view, parameters: { by: 1 } });
    await api.refused(422, 'PUT', 'saved-views/x', { ...view, layers: ['none'] });
  });
});
