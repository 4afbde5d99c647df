import assert from 'node:assert/strict';
import fc from 'fast-check';
import { EntityViews } from '../../../projections/entity-views/entity-views.js';
import { History } from '../../../projections/history/history.js';
import { Timeline } from '../../../projections/timeline/timeline.js';
import { Definitions } from '../../../src/domain/definitions/definitions.js';
import { attributeScope, parseSort } from '../../../src/domain/filters/scope.js';
import { parseFilter } from '../../../src/domain/filters/pql.js';
import { compileGenerator } from '../../../src/domain/generators/compile.js';
import { derivedId } from '../../../src/domain/ids.js';
import { Lens } from '../../../src/domain/layers/lens.js';
import { select } from '../../../src/domain/scan/planner.js';
import { ValueTables } from '../../../src/domain/scan/value-tables.js';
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
import { assertScan } from './row-by-row.js';

const oneOf = fc.constantFrom;

/** Trees of AND, OR and NOT over the terms. */
const filtersOf = (...terms) =>
  fc.letrec((tie) => ({
    filter: fc.oneof(
      { maxDepth: 3 },
      oneOf(...terms),
      oneOf(...terms),
      tie('filter').map((inner) => `NOT (${inner})`),
      fc
        .tuple(tie('filter'), oneOf('AND', 'OR'), tie('filter'))
        .map(([a, operator, b]) => `(${a}) ${operator} (${b})`),
    ),
  })).filter;

const statuses = oneOf(undefined, undefined, ['archived', 'deleted'], ['normal', 'purged']);
const set = (layer, ci, name, value) => ({ type: 'AttributeSet', layer, ci, name, value });

describe('The planner', () => {
  it('answers as reading row by row does, at every position, under uncommitted events and after a purge', () => {
    const ofTrait = fc.record({
      filter: filtersOf(
        ...["other = 'x'", "key = 'x'", 'key != NULL', 'other >= 1', 'other = EMPTY'],
        ...["other LIKE 'x*'", "other LIKE '*ong*'", "other IN ('y', 2)", 'QUERY("xg")'],
        ...['link = NULL', "link.a = 'x'", "link.p:thing.key LIKE 'x'", `link = '${ciid(3)}'`],
      ),
      sort: oneOf('', 'other', '-other,key', '-ciid'),
      paths: oneOf(['other'], ['link'], ['link.b'], ['link.c']),
      limit: oneOf(1, 2),
      statuses,
    });
    const ofAll = fc.record({
      trait: fc.constant(null),
      filter: filtersOf('QUERY("x")', 'QUERY("none 1")', 'QUERY("true")', "c = '0'", 'b != NULL'),
      sort: oneOf('a', '-b,c'),
      limit: oneOf(1, 2),
      statuses,
    });
    return fc.assert(
      fc.asyncProperty(
        histories,
        fc.shuffledSubarray([...layers, '__okconfig']),
        fc.oneof(ofTrait, ofTrait, ofAll),
        oneOf(...Object.values(emptyTimelines)),
        async (history, layerset, question, empty) => {
          const timeline = empty();
          const views = new EntityViews(timeline);
          const check = (snapshot) => assertScan(views.lens(snapshot, layerset), question);
          await appendAll(timeline, history.slice(0, -1));
          check(finish(timeline.now().with(history.at(-1))));
          for (let position = timeline.head; position > 0; position -= 2)
            check(timeline.at(position));
          await appendAll(timeline, [history.at(-1), [{ type: 'CiPurged', ci: ciid(1) }]]);
          for (let position = timeline.head; position > 0; position -= 3)
            check(timeline.at(position));
        },
      ),
      seeded(),
    );
  });
});

describe('The planner, on an estate of many pages', () => {
  const [hostCount, rackCount] = [2400, 40];
  const loop = (body) => `t = 1\nfor h in related "<" "in"\n${body}\nend\nt`;
  const templates = {
    size: 'if attributes.n && attributes.n > 4\n"large"\nelse\n"small"\nend',
    label: 'attributes.key + "." + attributes.kind + ".example"',
    chained: 'attributes.size + attributes.n + attributes.kind',
    shadowed: 'attributes.n',
    total: loop('t += h.n ?? 0'),
    strict: loop('if h.size == "large"\nt = t + h.n - 1\nend'),
    count: 'related "<" "in" | array.size',
    most: loop('if h.size == "large" && t < 5\nt += 1\nend'),
    inherited: '(related ">" "in" | array.first)?.total',
  };
  const generated = Object.keys(templates);
  const text = (identifier, more = {}) => ({ identifier, name: identifier, type: 'text', ...more });
  const thing = {
    attributes: [
      text('key', { required: true }),
      text('kind', { maxLength: 2, ignoreCase: true }),
      text('ip', { format: 'ip' }),
      { identifier: 'a"b', name: 'rare' },
      { identifier: 'n', name: 'n', type: 'integer' },
      ...generated.map((name) => (name === 'count' ? { identifier: name, name } : text(name))),
    ],
    relations: [
      { identifier: 'rack', predicate: 'in', direction: 'out', traitHints: ['rack'] },
      { identifier: 'hosts', predicate: 'in', direction: 'in', traitHints: ['thing'] },
    ],
  };
  const rack = {
    attributes: [text('room', { required: true }), text('total')],
    relations: [{ ...thing.relations[1], min: 1 }],
  };
  const model = [
    ...generated.map((id) => ({
      ...{ type: 'GeneratorDefined', id },
      definition: {
        attributeName: id,
        template: templates[id],
        ...(id === 'count' && { type: 'integer' }),
      },
    })),
    { type: 'LayerDefined', id: 'middle', definition: { generators: generated } },
    { type: 'TraitDefined', id: 'thing', definition: thing },
    { type: 'TraitDefined', id: 'rack', definition: rack },
  ];
  const idOf = (n) => (n % 3 ? derivedId(String(n)) : ciid(n));
  const texts = ['"', '\\', 'Eth', '\ud800', '😀', 'É', 'eth', '\u212a'];
  const values = {
    key: (n) => (n % 97 ? `${texts[n % 8]}k${n % 2999}${n % 401 ? '' : 'z'.repeat(40_000)}` : n),
    kind: (n) => ['a', 'A', 'b', 'c', 'too long', 5][n % 6],
    n: (n) => (n % 811 ? n % 40 : [0.5, 'no number', 2n ** 60n][n % 3]),
    ip: (n) => (n % 2 ? `10.0.${n % 7}.${n % 256}` : `FE80::0${n % 9}`),
  };
  const round = (salt) => [
    ...Array.from({ length: hostCount }, (_, n) => {
      const [ci, mixed] = [idOf(n), n * salt + (n >> 3)];
      const link = { layer: 'bottom', from: ci, predicate: 'in' };
      const to = idOf(hostCount + (mixed % rackCount));
      if (salt > 7 && mixed % 3 === 0) return [];
      return [
        ...Object.entries(values).flatMap(([name, make], index) =>
          (mixed + index) % 23 ? set(mixed % 5 ? 'bottom' : 'top', ci, name, make(mixed)) : [],
        ),
        { type: 'RelationAdded', ...link, to },
        ...(mixed % 17 ? [] : [{ type: 'RelationMasked', ...link, to, layer: 'top' }]),
        ...(mixed % 11 ? [] : [{ type: 'AttributeMasked', layer: 'middle', ci, name: 'n' }]),
        ...(mixed % 13 ? [] : [set(n % 2 ? 'top' : 'bottom', ci, 'shadowed', 'stored')]),
        ...(mixed % 50 ? [] : [set('top', ci, 'rare', salt + n), { type: 'CiArchived', ci }]),
      ];
    }).flat(),
    ...Array.from({ length: rackCount - 2 }, (_, n) => [
      set('bottom', idOf(hostCount + n), 'room', `room ${(n * salt) % 5}`),
      set('bottom', idOf(hostCount + n), 'key', `rack ${n}`),
    ]).flat(),
  ];
  const questions = fc.record({
    filter: filtersOf(
      ...["kind = 'a'", 'n >= 35', 'n != 3', "key LIKE '*hk1*'", "key LIKE 'kk2*'", 'key != NULL'],
      ...["key = 'ethk14'", "ip WITHIN '10.0.3.0/24'", "ip = 'fe80::3'", '`a"b` > 500'],
      ...['QUERY("ek12")', 'QUERY("k1 .example")', 'QUERY("fe80:0::3")', 'QUERY("11")'],
      ...["size = 'large'", "label LIKE '*1.a.*'", "shadowed = 'stored'", "total > '1500'"],
      ...["rack.room = 'room 1'", "rack.total LIKE '*1'", 'hosts.n = 7', 'rack = NULL'],
      ...['count > 100', "inherited LIKE '*2'", 'strict != NULL', "most = '5'"],
    ),
    sort: oneOf('', 'key', '-key', 'kind,-n', '-size,label', 'ip', '-total,chained', '-count'),
    paths: fc.subarray(['label', 'rack.room', 'rack.total', 'hosts.rack.room'], { maxLength: 1 }),
    limit: oneOf(1, 100),
    statuses,
  });

  it('answers so as well from columns that it kept at other positions', () => {
    const change = fc
      .tuple(
        oneOf(
          'AttributeSet',
          'AttributeSet',
          'AttributeMasked',
          'AttributeRemoved',
          'RelationAdded',
        ),
        oneOf(...layers),
        fc.integer({ min: 280, max: 320 }),
        oneOf(...Object.keys(values)),
        fc.nat(5000),
      )
      .map(([type, layer, n, name, mixed]) =>
        type === 'RelationAdded'
          ? { type, layer, from: idOf(n), predicate: 'in', to: idOf(hostCount + (mixed % 3)) }
          : { ...set(layer, idOf(n), name, values[name](mixed)), type },
      );
    const changesets = fc.array(fc.array(change, { minLength: 8, maxLength: 16 }), {
      minLength: 4,
      maxLength: 4,
    });
    const kept = new Set(Array.from({ length: 300 }, (_, n) => idOf(n)));
    const start = round(7).filter(({ ci, from, name }) => kept.has(ci ?? from) || name === 'room');
    fc.assert(
      fc.property(changesets, questions, (history, question) => {
        const timeline = timelineOf([model, start]);
        const views = new EntityViews(timeline);
        const check = (position) => {
          const lens = views.lens(timeline.at(position), layers);
          assertScan(lens, question);
          assertScan(lens, { trait: null, filter: 'size != NULL', sort: 'label,total' });
        };
        for (const events of history) {
          check(timeline.head);
          append(timeline, events);
        }
        const held = views.lens(timeline.now(), layers);
        for (const position of [3, 5, 6]) check(position);
        append(timeline, [{ type: 'CiPurged', ci: idOf(290) }]);
        assertScan(held, { filter: 'n >= 0 OR key != NULL', statuses: ['purged'] });
      }),
      seeded(4),
    );
  });

  for (const [title, historyBytes, tableBytes] of [
    ['with the past in memory', undefined, undefined],
    ['with the past on disk', 200_000, undefined],
    ['with no memory to keep anything in', 200_000, 0],
  ]) {
    it(`answers as reading row by row does, ${title}`, async () => {
      const timeline = new Timeline(undefined, new History(undefined, historyBytes));
      const purge = [7, hostCount + 1].map((n) => ({ type: 'CiPurged', ci: idOf(n) }));
      await appendAll(timeline, [model, round(7), round(13), round(19), purge]);
      assert.equal(timeline.facts.versions.base > 1, historyBytes !== undefined);
      const tables = new ValueTables(tableBytes);
      fc.assert(
        fc.property(questions, oneOf(2, 3, 5), (question, position) => {
          const lens = new Lens(timeline.at(position), layers, undefined, undefined, tables);
          assertScan(lens, question);
        }),
        seeded(tableBytes === 0 ? 3 : 10),
      );
      const lens = new Lens(timeline.at(3), layers, undefined, undefined, tables);
      assertScan(lens, { sort: '-key' });
      assertScan(lens, { trait: null, filter: 'QUERY("room")', sort: 'strict,total' });
    });
  }
});

describe('A template that adds up related CIs', () => {
  const loop = (body, source = 'related "<" "p"') => `t = 0\nfor h in ${source}\n${body}\nend\nt`;
  const isSum = (template) => !!compileGenerator({ attributeName: 'x', template }).sum;

  it('is recognised where each CI adds what depends on it alone', () => {
    const sums = [
      loop('t += h.n'),
      loop('t = t + (h["n"] ?? 0) * 2 - 1'),
      loop('if h.state == "up"\nt += 1\nelse\nt -= h.n\nend'),
      'related ">" "p" | array.size',
      '(related ">" "p").size',
    ];
    assert.deepEqual(sums.filter(isSum), sums);
  });

  it('is not where the total, the order or the CI itself matters', () => {
    const others = [
      ...['t += t', 't *= h.n', 't = h.n', 't += for.index', 't += attributes.n'].map((b) =>
        loop(b),
      ),
      ...['if t < 5\nt += 1\nend', 't += 1\nbreak', 't += 1\nt'].map((body) => loop(body)),
      loop('t += 1', '(related "<" "p") limit:2'),
      loop('t += 1', 'related "<" attributes.p'),
      loop('t += 1').replace('0', '""'),
    ];
    assert.deepEqual(others.filter(isSum), []);
  });
});

describe('What scans keep', () => {
  const round = (salt) =>
    Array.from({ length: 1000 }, (_, n) => set('top', ciid(n), 'seen', `${salt} ${n}`));
  const ask = (lens, filter = "seen LIKE '*12*'") => {
    const scope = attributeScope(Definitions.initial());
    const criteria = { filter: parseFilter(filter, scope) };
    return select(lens, criteria, parseSort('seen', scope), { limit: 10 });
  };

  it('does not grow with the positions that are asked about', () => {
    const timeline = timelineOf(Array.from({ length: 30 }, (_, salt) => round(salt)));
    const tables = new ValueTables();
    const sizes = Array.from({ length: 30 }, (_, index) => {
      finish(ask(new Lens(timeline.at(index + 1), ['top'], undefined, undefined, tables)));
      return tables.bytes;
    });
    assert.ok(Math.max(...sizes.slice(15)) < 1.1 * Math.max(...sizes.slice(0, 15)));
  });

  it('serves scans that take turns, also when one is given up and the tables are dropped', () => {
    const timeline = timelineOf([round('a'), round('b'), round('c')]);
    const tables = new ValueTables();
    const lensAt = (position, shared) =>
      new Lens(timeline.at(position), ['top'], undefined, undefined, shared);
    const scans = [1, 2, 3].map((position) => ask(lensAt(position, tables)));
    for (let turn = 0; turn < 4; turn++) for (const scan of scans) assert.ok(!scan.next().done);
    assert.deepEqual(finish(scans[1]), finish(ask(lensAt(2))));
    tables.shrinkTo(0);
    assert.equal(tables.bytes, 0);
    assert.deepEqual(finish(scans[0]), finish(ask(lensAt(1))));
  });
});
