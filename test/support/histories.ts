import assert from 'node:assert/strict';
import fc from 'fast-check';
import { History } from '../../projections/history/history.js';
import { Timeline } from '../../projections/timeline/timeline.js';
import { netEvents } from '../../src/domain/snapshot/net.js';
import { finish } from '../../src/domain/work.js';
import { ciid } from './server.js';

// A small world, so that random events often meet each other.
export const layers = ['top', 'middle', 'bottom'];
export const ciids = [5, 3, 1, 4, 2, 6].map(ciid);
export const names = ['a', 'b', 'c', '__proto__'];
export const predicates = ['p', 'q'];

const { constant, constantFrom: oneOf } = fc;
const record = (fields, requiredKeys?) =>
  fc.record(fields, { noNullPrototype: true, requiredKeys });
const longText = 'long\n\ud800 '.repeat(40);
const value = oneOf('x', 'X', '', longText, 1, 2, -3, 0.5, true, 2n ** 62n, {
  type: 'text',
  value: ['x', 'y'],
});
const attribute = { layer: oneOf(...layers), ci: oneOf(...ciids), name: oneOf(...names) };
const relation = record({
  type: oneOf('RelationAdded', 'RelationAdded', 'RelationRemoved', 'RelationMasked'),
  layer: oneOf(...layers),
  from: oneOf(...ciids),
  predicate: oneOf(...predicates),
  to: oneOf(...ciids),
}).filter(({ from, to }) => from !== to);

const generator = record({
  attributeName: oneOf('a', 'b', 'c'),
  template: oneOf(
    'attributes.a',
    '"" + attributes.b + "g"',
    'attributes.c ?? "none"',
    '(related ">" "p") | array.map "a" | array.join ","',
    '(related "<" "p") | array.map "b" | array.join ","',
    '(related "<" "q") | array.size',
  ),
});
const trait = record({
  attributes: fc.tuple(
    record(
      {
        identifier: constant('key'),
        name: oneOf(...names),
        type: constant('text'),
        id: constant(true),
      },
      ['identifier', 'name', 'id'],
    ),
    record({ identifier: constant('other'), name: oneOf(...names), required: fc.boolean() }),
  ),
  relations: fc.tuple(
    record({
      identifier: constant('link'),
      predicate: oneOf(...predicates),
      direction: oneOf('in', 'out'),
      min: oneOf(0, 0, 1),
    }),
  ),
});
const generatorIds = ['g1', 'g2', 'g3'];
const definition = fc.oneof(
  record({ type: constant('GeneratorDefined'), id: oneOf(...generatorIds), definition: generator }),
  record({ type: constant('GeneratorRemoved'), id: oneOf(...generatorIds) }),
  record({
    type: constant('LayerDefined'),
    id: oneOf(...layers),
    definition: record({ generators: fc.shuffledSubarray(generatorIds) }),
  }),
  record({ type: constant('TraitDefined'), id: constant('thing'), definition: trait }),
);

const event = fc.oneof(
  { weight: 24, arbitrary: record({ type: constant('AttributeSet'), ...attribute, value }) },
  {
    weight: 8,
    arbitrary: record({ type: oneOf('AttributeRemoved', 'AttributeMasked'), ...attribute }),
  },
  { weight: 14, arbitrary: relation },
  {
    weight: 2,
    arbitrary: record({
      type: oneOf('CiArchived', 'CiDeleted', 'CiRestored'),
      ci: oneOf(...ciids),
    }),
  },
  { weight: 2, arbitrary: definition },
);

const start = fc
  .tuple(
    trait,
    fc.tuple(generator, generator, generator),
    fc.tuple(...layers.map(() => fc.shuffledSubarray(generatorIds))),
  )
  .map(([thing, generators, links]) => [
    { type: 'TraitDefined', id: 'thing', definition: thing },
    ...generators.map((definition, index) => ({
      type: 'GeneratorDefined',
      id: generatorIds[index],
      definition,
    })),
    ...links.map((generators, index) => ({
      type: 'LayerDefined',
      id: layers[index],
      definition: { generators },
    })),
  ]);

/** Lists of events, of which the first defines the layers, the trait `thing` and generators. */
export const histories = fc
  .tuple(
    start,
    fc.array(fc.array(event, { minLength: 1, maxLength: 6 }), {
      minLength: 1,
      maxLength: 25,
      size: 'max',
    }),
  )
  .map(([first, rest]) => [first, ...rest]);

/** Appends what the events change, as the pipeline would. */
export const append = (timeline, wanted) =>
  apply(timeline, finish(netEvents(timeline.now(), wanted)));

export function apply(timeline, events) {
  const position = timeline.head + 1;
  finish(
    timeline.apply({
      position,
      id: ciid(position),
      time: position * 10,
      actor: 'test',
      origin: 'test',
      message: null,
      events,
    }),
  );
  return events;
}

/** The two places where the past can be. With the small budget nearly all of it goes to the file. */
export const emptyTimelines = {
  'in memory': () => new Timeline(),
  // Version numbers pass 32 bits on the way.
  'on disk': (file?) => new Timeline(undefined, new History(file, 256), 2 ** 32 - 40),
};

/** Appends each list of events, and lets the timeline move what is due. Gives what was appended. */
export async function appendAll(timeline, history) {
  const log = [];
  for (const events of history) {
    log.push(append(timeline, events));
    await timeline.archiver.settle();
    assert.equal(timeline.archiver.failure, undefined);
  }
  return log;
}

export function timelineOf(history) {
  const timeline = new Timeline();
  for (const events of history) append(timeline, events);
  return timeline;
}
