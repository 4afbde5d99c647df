import fc from 'fast-check';
import { ciid } from '../support/server.js';

// Few values, so that filters meet them, and each chosen where MongoDB and JavaScript disagree.
const texts = [
  ...['', 'a', 'A', 'eth2', 'Eth02', 'eth10', 'é', 'e', 'ß', 'a.b', 'a\n', '$x', '\uff5e', '😀'],
  ...['\u212a', 'k', '10', '9', '2026-03-01', `${'long '.repeat(20)}1`, `${'long '.repeat(20)}2`],
];
const integers = [
  0,
  1,
  -1,
  10,
  2 ** 53 - 1,
  2n ** 53n,
  2n ** 53n + 1n,
  2n ** 63n - 1n,
  -(2n ** 63n),
];
const doubles = [0.5, -0.5, 1, 10, 2 ** 53, 1e300];
const times = [
  '2026-03-01T00:00:00Z',
  '2026-03-01T01:00:00+01:00',
  '2026-03-01T00:00:00.000001Z',
  '2026-03-01T00:00:00.000000001Z',
  '1969-12-31T23:59:59Z',
];
const ips = [
  '10.0.0.0/8',
  '10.0.0.0',
  '10.0.0.9/24',
  '010.0.0.9',
  '10.0.1.10',
  '::A',
  '::10',
  '::9%a',
];
const subnets = ['10.0.0.0/24', '10.0.0.9', '0.0.0.0/0', '::/124'];
const macs = ['00-00-00-00-00-0A', '0000.0000.0010', '0:0:0:0:0:9', '00:00:00:00:00:0a'];
const days = ['2026-03-01', '31.03.2026', '25 Dec 2025'];

const oneOf = (items) => fc.constantFrom(...items);
const typed = (type, items) => oneOf(items).map((value) => ({ type, value }));
const listed = (type, items) =>
  fc.array(oneOf(items), { maxLength: 3 }).map((value) => ({ type, isArray: true, value }));
const anyValue = fc.oneof(
  oneOf(texts),
  oneOf(integers),
  fc.boolean(),
  typed('double', doubles),
  typed('datetime', times),
  typed('json', [{ $set: 1, 'a.b': [2n ** 60n] }, 'a', [1]]),
  listed('text', texts),
  listed('integer', integers),
  listed('datetime', times),
);

const quoted = (text) => `'${text}'`;
const literals = {
  text: oneOf(texts).map(quoted),
  number: oneOf([...integers, ...doubles, 10n ** 30n].map((each) => String(each).replace('+', ''))),
  boolean: oneOf(['TRUE', 'FALSE']),
  time: oneOf([...times, '2026-03-01']).map(quoted),
  ciid: fc.integer({ min: 1, max: 12 }).map((number) => quoted(ciid(number))),
};
const anyLiteral = fc.oneof(...Object.values(literals));

/** Identifier, definition, the values to store and the literals to compare with. */
const fields = [
  ['name', { type: 'text', required: true }, oneOf(texts), literals.text],
  ['code', { id: true, required: false, ignoreCase: true }, oneOf(texts), literals.text],
  ['note', { type: 'text' }, oneOf(texts), literals.text],
  ['tags', { type: 'text', isArray: true }, listed('text', texts), literals.text],
  ['size', { type: 'integer' }, oneOf(integers), literals.number],
  ['ports', { type: 'integer', isArray: true }, listed('integer', integers), literals.number],
  ['load', { type: 'double' }, typed('double', doubles), literals.number],
  ['up', { type: 'boolean' }, fc.boolean(), literals.boolean],
  ['seen', { type: 'datetime' }, typed('datetime', times), literals.time],
  ['ip', { format: 'ip' }, oneOf([...ips, 'none']), oneOf(ips).map(quoted)],
  ['ips', { format: 'ip', isArray: true }, listed('text', ips), oneOf(ips).map(quoted)],
  ['mac', { format: 'mac' }, oneOf(macs), oneOf(macs).map(quoted)],
  ['day', { format: 'date' }, oneOf(days), oneOf(days).map(quoted)],
  ['$a.b', {}, anyValue, anyLiteral],
  ['__proto__', {}, anyValue, anyLiteral],
  ['_bsontype', { type: 'text', maxLength: 3 }, anyValue, literals.text],
];

export const model = {
  generators: [
    {
      id: 'label',
      attributeName: 'label',
      template: '(related ">" "in") | array.map "city" | array.join "+"',
    },
  ],
  layers: [{ id: 'manual' }, { id: 'discovery', generators: ['label'] }],
  traits: [
    {
      id: 'site',
      attributes: [{ identifier: 'city', type: 'text', required: true }],
      relations: [
        { identifier: 'things', predicate: 'in', direction: 'in', traitHints: ['thing'] },
      ],
    },
    {
      id: 'thing',
      attributes: [
        ...fields.map(([identifier, definition]) => ({ identifier, ...definition })),
        { identifier: 'label', type: 'text' },
      ],
      relations: [
        { identifier: 'site', predicate: 'in', direction: 'out', traitHints: ['site', 'thing'] },
      ],
    },
  ],
  views: [{ id: 'all', layers: ['manual', 'discovery'], traits: ['site', 'thing'] }],
};

export const ciids = Array.from({ length: 60 }, (_, n) => ciid(n + 1));

const layer = oneOf(['manual', 'discovery']);
const thing = fc.integer({ min: 1, max: ciids.length }).map(ciid);
const site = fc.integer({ min: 1, max: 10 }).map(ciid);
const name = oneOf(fields.map(([identifier]) => identifier));

export const changes = fc.oneof(
  ...fields.map(([identifier, , value]) =>
    fc.record({ op: fc.constant('set'), layer, ci: thing, name: fc.constant(identifier), value }),
  ),
  fc.record({
    op: fc.constant('set'),
    layer,
    ci: thing,
    name: fc.constant('name'),
    value: oneOf(texts),
  }),
  fc.record({
    op: fc.constant('set'),
    layer,
    ci: site,
    name: fc.constant('city'),
    value: oneOf(texts),
  }),
  fc.record({ op: oneOf(['remove', 'mask']), layer, ci: thing, name }),
  fc
    .record({
      op: oneOf(['relate', 'relate', 'relate', 'unrelate', 'maskRelation']),
      layer,
      from: thing,
      predicate: fc.constant('in'),
      to: site,
    })
    .filter(({ from, to }) => from !== to),
);

const spaced = (...parts) =>
  fc
    .tuple(...parts.map((part) => (typeof part === 'string' ? fc.constant(part) : part)))
    .map((words) => words.join(' '));

const wildcards = oneOf(['*', 'eth*', '*TH?', 'K', '*a*', '?', 'a.b', '*long*2', '2026-*', '*0']);
const patterns = oneOf(['^a$', '(?i)^e', '\\d{2}', '^.$', '\\s', '^(a+)+$', '\\pL', 'true']);

const comparisons = [
  ...fields.map(([identifier, , , literal]) => [`\`${identifier}\``, literal]),
  ['label', literals.text],
  ['ciid', literals.ciid],
  ['site', literals.ciid],
  ['site.city', literals.text],
  ['site:thing.size', literals.number],
  ['site.things.name', literals.text],
].map(([path, literal]) =>
  fc.oneof(
    { weight: 5, arbitrary: spaced(path, oneOf(['=', '!=', '<', '<=', '>', '>=']), literal) },
    spaced(path, oneOf(['IN', 'NOT IN']), '(', literal, ',', literal, ')'),
    spaced(path, oneOf(['=', '!=']), oneOf(['NULL', 'EMPTY'])),
    spaced(path, oneOf(['LIKE', 'NOT LIKE']), wildcards.map(quoted)),
    spaced(path, 'MATCHES', patterns.map(quoted)),
  ),
);

const { filter } = fc.letrec((tie) => ({
  term: fc.oneof(
    ...comparisons,
    spaced('QUERY(', oneOf(['eth', 'a 10', '"long 1"', macs[1], subnets[0]]).map(quoted), ')'),
    spaced(
      oneOf(['ip', 'ips', 'note']),
      oneOf(['WITHIN', 'NOT WITHIN']),
      oneOf(subnets).map(quoted),
    ),
  ),
  filter: fc.oneof(
    { maxDepth: 3 },
    tie('term'),
    spaced('NOT', tie('filter')),
    spaced('(', tie('filter'), oneOf(['AND', 'OR']), tie('filter'), ')'),
  ),
}));

const sortable = oneOf([...fields.map(([identifier]) => identifier), 'label', 'ciid']);
const sort = fc.array(fc.tuple(oneOf(['', '-']), sortable), { minLength: 1, maxLength: 3 });

export const queries = fc
  .record({
    filter: fc.option(filter, { freq: 8 }),
    sort: fc.option(sort.map((keys) => keys.map((key) => key.join('')).join())),
    status: oneOf([null, null, 'normal,archived,deleted']),
    expand: oneOf([null, null, null, null, 'site']),
    limit: oneOf([17, 30, 100]),
  })
  .map((query) => new URLSearchParams(Object.entries(query).filter(([, value]) => value !== null)));
