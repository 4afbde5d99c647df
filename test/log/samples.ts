import { setTimeout } from 'node:timers/promises';
import fc from 'fast-check';
import { openEventLog } from '../../src/log/open.js';

export const ciid = (n) => `00000000-0000-4000-8000-${String(n).padStart(12, '0')}`;

export const set = (ci, name, value) => ({
  type: 'AttributeSet',
  layer: 'discovery',
  ci: ciid(ci),
  name,
  value,
});

export function changeset(position, events = [set(position, 'n', position)], others = {}) {
  return {
    position,
    id: `change-${position}`,
    time: 1_700_000_000_000_000 + position,
    actor: 'admin',
    origin: 'rest',
    message: null,
    events,
    ...others,
  };
}

/** Events of about 70 bytes each that compress badly, and differ for each seed. */
export function manyEvents(count, seed = 1) {
  let state = seed;
  const noise = () => (state = (state * 48271) % 2147483647).toString(36);
  return Array.from({ length: count }, (_, n) =>
    set(Math.floor(n / 10), `a${n % 10}`, Array.from({ length: 8 }, noise).join('')),
  );
}

export async function readAll(log, after = 0, until = undefined) {
  const changesets = [];
  for await (const one of log.read(after, until)) changesets.push(one);
  return changesets;
}

export const awkwardEvents = [
  ...[
    ...['', 'nul\0nul', 'lone \ud800 and \udfff', '😀', '__proto__', '{"$bigint":"1"}'],
    ...[0, -0, 0.1, 5e-324, 1e21, 2 ** 53, Number.MAX_SAFE_INTEGER, true, false],
    ...[2n ** 63n - 1n, -(2n ** 63n), { type: 'double', value: 3 }, { type: 'double', value: -0 }],
    { type: 'integer', value: [1, 2n ** 60n] },
    { type: 'text', value: [] },
    { type: 'json', value: '{"__proto__": 1.0}' },
  ].map((value, n) => set(n, 'value', value)),
  set(1, '__proto__', 1),
  set(1, '\0\ud800', 1),
  { ...set(1, 'with a later field', 1), source: 'scan' },
  ...['AttributeRemoved', 'AttributeMasked'].map((type) => ({
    type,
    layer: 'l',
    ci: ciid(2),
    name: type,
  })),
  ...['RelationAdded', 'RelationRemoved', 'RelationMasked'].map((type) => ({
    type,
    layer: 'l',
    from: ciid(1),
    predicate: type,
    to: ciid(2),
  })),
  ...['CiCreated', 'CiArchived', 'CiDeleted', 'CiRestored', 'CiPurged'].map((type) => ({
    type,
    ci: ciid(900),
  })),
  { type: 'TraitDefined', id: 't', definition: { attributes: [{ max: 2n ** 62n, min: 1n }] } },
  {
    type: 'GadgetDefined',
    id: 'g',
    definition: JSON.parse('{"__proto__": {"$bigint": "1"}, "$number": "2", "$$": null}'),
  },
  { type: 'GadgetRemoved', id: 'h' },
];

const text = fc.oneof(
  fc.constantFrom('__proto__', '$bigint', '$number', '$', 'constructor'),
  fc.string({ unit: fc.integer({ min: 0, max: 0xffff }).map((code) => String.fromCharCode(code)) }),
);
const scalar = fc.oneof(text, fc.double(), fc.bigInt(), fc.integer(), fc.boolean());
const record = (fields) => fc.record(fields, { noNullPrototype: true });
const { json } = fc.letrec((tie) => ({
  json: fc.oneof(
    { maxDepth: 3 },
    scalar,
    fc.constant(null),
    fc.array(tie('json'), { maxLength: 4 }),
    fc.array(fc.tuple(text, tie('json')), { maxLength: 4 }).map(Object.fromEntries),
  ),
}));

export const anyEvents = fc.array(
  fc.oneof(
    record({
      type: fc.constant('AttributeSet'),
      layer: text,
      ci: text,
      name: text,
      value: fc.oneof(scalar, record({ type: text, value: fc.oneof(scalar, fc.array(scalar)) })),
    }),
    record({ type: fc.constant('AttributeMasked'), layer: text, ci: text, name: text }),
    record({
      type: fc.constant('RelationAdded'),
      layer: text,
      from: text,
      predicate: text,
      to: text,
    }),
    record({ type: fc.constant('GridDefined'), id: text, definition: json }),
  ),
);

export async function until(holds, timeoutMs = 30_000) {
  const deadline = Date.now() + timeoutMs;
  while (!(await holds())) {
    if (Date.now() > deadline) throw new Error(`It never came true: ${holds}`);
    await setTimeout(10);
  }
}

export async function withLog(options, use) {
  const log = await openEventLog(options);
  try {
    return await use(log);
  } finally {
    await log.close();
  }
}
