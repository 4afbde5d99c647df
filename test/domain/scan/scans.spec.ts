import assert from 'node:assert/strict';
import fc from 'fast-check';
import { EntityViews } from '../../../projections/entity-views/entity-views.js';
import { entitiesOf } from '../../../src/domain/entities/entities.js';
import { itemReader } from '../../../src/domain/entities/items.js';
import { compileCriteria } from '../../../src/domain/filters/criteria.js';
import { parseFilter } from '../../../src/domain/filters/pql.js';
import { parseSort, traitScope } from '../../../src/domain/filters/scope.js';
import { derivedId } from '../../../src/domain/ids.js';
import { stringifyJson } from '../../../src/domain/json.js';
import { Lens } from '../../../src/domain/layers/lens.js';
import { plainStage } from '../../../src/domain/scan/block-runs.js';
import { itemBytes } from '../../../src/domain/scan/item-bytes.js';
import { select } from '../../../src/domain/scan/select.js';
import { compareSortKeys, sortKeyOf } from '../../../src/domain/values/compare.js';
import { finish } from '../../../src/domain/work.js';
import {
  append,
  appendAll,
  emptyTimelines,
  histories,
  layers,
  timelineOf,
} from '../../support/histories.js';
import { seeded } from '../../support/property.js';
import { ciid } from '../../support/server.js';

/** Holds a scan in blocks to what reading one row at a time gives. */
function assertScan(lens, filterText, sortText) {
  const entities = entitiesOf(lens, 'thing');
  const scope = traitScope(lens.definitions, entities.trait);
  const criteria = { trait: 'thing', filter: parseFilter(filterText, scope) };
  const [key] = parseSort(sortText, scope);
  const read = key?.field.reader(lens) ?? (() => undefined);
  const byKey = (a, b) =>
    a === undefined || b === undefined
      ? (a === undefined) - (b === undefined)
      : (key.descending ? -1 : 1) * compareSortKeys(sortKeyOf(a), sortKeyOf(b));
  const expected = Array.from({ length: lens.snapshot.rowCount }, (_, row) => row)
    .filter(compileCriteria(lens, criteria))
    .sort((a, b) => byKey(read(a), read(b)) || lens.byCiid(a, b));
  const { rows } = finish(select(lens, criteria, key ? [key] : [], { limit: Infinity }));
  assert.deepEqual(rows, expected);
  const page = finish(select(lens, criteria, key ? [key] : [], { offset: 2, limit: 5 }));
  assert.deepEqual([page.rows, page.total], [expected.slice(2, 7), expected.length]);
  assert.deepEqual(
    Buffer.concat([...itemBytes(entities, rows, '\n')]).toString(),
    rows
      .map(itemReader(entities))
      .map((item) => stringifyJson(item))
      .join('\n'),
  );
}

describe('A scan in blocks', () => {
  it('gives what reading row by row gives, at every position and after a purge', () => {
    const filters = fc.constantFrom(
      '',
      "other = 'x'",
      "other != 'x' AND key != NULL",
      'other >= 1',
      'other = NULL',
      "other LIKE 'x*' OR link = NULL",
    );
    return fc.assert(
      fc.asyncProperty(
        histories,
        fc.shuffledSubarray(layers),
        filters,
        fc.boolean(),
        fc.constantFrom(...Object.values(emptyTimelines)),
        async (history, layerset, filter, purges, empty) => {
          const timeline = empty();
          await appendAll(timeline, history);
          if (purges) append(timeline, [{ type: 'CiPurged', ci: ciid(1) }]);
          for (let position = 1; position <= timeline.head; position++)
            assertScan(new Lens(timeline.at(position), layerset), filter, 'other');
        },
      ),
      seeded(),
    );
  });

  it('does so over many blocks, with sparse columns, awkward texts and CIIDs that share a prefix', () => {
    const attributes = [
      { identifier: 'key', name: 'key', required: true },
      { identifier: 'a"b', name: 'rare' },
      { identifier: 'n', name: 'n', type: 'integer' },
    ];
    const set = (layer, n, name, value) => ({
      type: 'AttributeSet',
      layer,
      ci: n % 3 ? derivedId(String(n)) : ciid(n),
      name,
      value,
    });
    const texts = ['"', '\\', '\n', '\ud800', '😀', 'é', ''];
    const round = (salt) =>
      Array.from({ length: 3000 }, (_, n) => [
        set('bottom', n, 'key', `${texts[n % 7]}${(n * salt) % 1999}`),
        set(n % 5 ? 'bottom' : 'top', n, 'n', n % 11 ? (n * salt) % 700 : 'no number'),
        ...(n % 50 ? [] : [set('top', n, 'rare', salt + n)]),
      ]).flat();
    const timeline = timelineOf([
      [{ type: 'TraitDefined', id: 'thing', definition: { attributes } }],
      round(7),
      round(13),
      round(17),
      round(19),
    ]);
    for (const position of [2, 4, 5]) {
      for (const [filter, sort] of [
        ['', ''],
        ['n < 500', 'key'],
        ['n != 3', 'n'],
      ])
        assertScan(new Lens(timeline.at(position), layers), filter, sort);
    }
  });
});

describe('A long walk through generated attributes', () => {
  it('gives what reading row by row gives, where inputs repeat, are masked or are missing', () => {
    const templates = {
      size: 'if attributes.cpu && attributes.cpu > 4\n"large"\nelse\n"small"\nend',
      sum: 'attributes.cpu + attributes.ram',
      label: 'attributes.key + "!"',
      chained: 'attributes.size + attributes.sum',
      stored: 'attributes.cpu',
    };
    const names = Object.keys(templates);
    const attributes = ['key', 'ram', ...names].map((name) => ({
      ...{ identifier: name, name },
      required: name === 'key',
    }));
    const set = (layer, n, name, value) => ({
      type: 'AttributeSet',
      layer,
      ci: ciid(n),
      name,
      value,
    });
    const data = Array.from({ length: 9000 }, (_, n) => [
      set('bottom', n, 'key', `k"${n}`),
      ...(n % 7 ? [set('bottom', n, 'cpu', n % 9)] : []),
      ...(n % 5 ? [set('bottom', n, 'ram', n % 4 ? n % 300 : 'é')] : []),
      ...(n % 11 ? [] : [{ type: 'AttributeMasked', layer: 'top', ci: ciid(n), name: 'cpu' }]),
      ...(n % 13 ? [] : [set('top', n, 'stored', n)]),
    ]).flat();
    const timeline = timelineOf([
      [
        ...names.map((id) => ({
          ...{ type: 'GeneratorDefined', id },
          definition: { attributeName: id, template: templates[id] },
        })),
        { type: 'LayerDefined', id: 'bottom', definition: { generators: names } },
        { type: 'TraitDefined', id: 'thing', definition: { attributes } },
      ],
      data,
    ]);
    const lens = new Lens(timeline.now(), layers);
    assert.deepEqual(
      names.filter((name) => plainStage(lens, name)),
      ['size', 'sum', 'label'],
    );
    assertScan(lens, '', '');
  });
});

describe('The indexes behind filters and sorts', () => {
  const rowCount = 2200;
  const attributes = [
    { identifier: 'key', name: 'key', type: 'text', required: true },
    { identifier: 'kind', name: 'kind', type: 'text', maxLength: 2 },
    { identifier: 'n', name: 'n', type: 'integer' },
  ];
  const values = {
    key: (n) => (n % 97 ? `${n % 2 ? 'Eth' : 'eth'}${n % 1500}` : n),
    kind: (n) => ['a', 'A', 'b', 'c', 'd', 'e', 'f', 'g', 'too long', 5][n % 10],
    n: (n) => (n % 13 ? n % 40 : 'no number'),
  };
  const set = (layer, row, name, n) => ({
    ...{ type: 'AttributeSet', layer, ci: ciid(row), name },
    value: values[name](n),
  });
  const fill = (salt) =>
    Array.from({ length: rowCount }, (_, row) =>
      Object.keys(values).map((name, index) => set('bottom', row, name, row * salt + index)),
    ).flat();
  const change = fc
    .tuple(
      fc.constantFrom('AttributeSet', 'AttributeSet', 'AttributeMasked', 'AttributeRemoved'),
      fc.constantFrom('top', 'bottom'),
      fc.nat(rowCount + 300),
      fc.constantFrom(...Object.keys(values)),
      fc.nat(5000),
    )
    .map(([type, ...rest]) => ({ ...set(...rest), type }));
  const changesets = fc.array(fc.array(change, { minLength: 10, maxLength: 20 }), { maxLength: 2 });
  const lists = [
    ["kind = 'a'", 'key'],
    ["kind != 'b' AND n >= 35", '-key'],
    ['kind = NULL', '-n'],
    ["kind LIKE 'a' AND key LIKE 'eth1*'", 'kind'],
    ['', 'key'],
    ['', '-kind'],
    ['', 'n'],
  ];

  it('change no answer, before or after the position at which they were made', () => {
    fc.assert(
      fc.property(changesets, changesets, fc.nat(rowCount - 1), (before, after, purged) => {
        const trait = { type: 'TraitDefined', id: 'thing', definition: { attributes } };
        const timeline = timelineOf([[trait], fill(3), fill(7), ...before]);
        const views = new EntityViews(timeline);
        const check = (position) => {
          for (const list of lists) assertScan(views.lens(timeline.at(position), layers), ...list);
        };
        check(timeline.head);
        check(timeline.head);
        finish(views.refreshIndexes());
        const { valueIndexes, sortIndexes } = views.lens(timeline.now(), layers).indexes;
        assert.ok(valueIndexes.of(layers, 'kind') && sortIndexes.of(layers, 'key'));
        for (const events of after) append(timeline, events);
        for (const position of new Set([2, 3, timeline.head])) check(position);
        append(timeline, [{ type: 'CiPurged', ci: ciid(purged) }]);
        for (const position of [2, timeline.head]) check(position);
      }),
      seeded(3),
    );
  });
});
