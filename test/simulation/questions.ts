import assert from 'node:assert/strict';
import { layerIds } from './catalogue.js';
import { View, compare } from './model.js';
import { identifiersOf, randomFilter } from './random-filter.js';
import { anything, query } from './reads.js';

/** A question, as parameters and as what the model lists at a position. */
function randomQuestion({ random, history }) {
  const trait = random.pick(['host', 'host', 'host', 'site', 'server']);
  const layers = random.chance(0.4) ? layerIds : random.some(layerIds, 1, 3);
  const filter = random.chance(0.7) ? randomFilter(random, trait, random.between(0, 2)) : anything;
  const status = random.chance(0.1) ? random.pick(['archived', 'deleted']) : undefined;
  const isToday = random.chance(0.3);
  const viewAt = (position) => {
    const definitions = isToday ? history.now : history.states[position];
    return (
      definitions.get('trait', trait) && new View(history.states[position], layers, definitions)
    );
  };
  return {
    trait,
    viewAt,
    listOf: (view) => view.list(trait, filter.passes, status),
    parameters: { layers, filter: filter.text, status, definitions: isToday ? 'now' : undefined },
    /** A trait that is gone can be asked about for a time in which it was there. */
    isKnownAt: (positions) => history.now.get('trait', trait) || positions.some(viewAt),
  };
}

function randomMeasures(random, trait) {
  const related = trait === 'site' ? ['hosts', 'hosts.os'] : ['site', 'site.slug'];
  const fields = [...identifiersOf(trait), ...(random.chance(0.4) ? related : [])];
  const numbers = trait === 'site' ? [] : ['cpu'];
  const some = (among) =>
    random.chance(0.5) ? random.some(among, 0, Math.min(2, among.length)) : [];
  const ordered = fields.filter((field) => !field.startsWith('hosts') && field !== 'site');
  return {
    groupBy: random.some(fields, 0, 2),
    sum: some(numbers),
    min: some(ordered),
    max: some(ordered),
    distinct: some(fields),
  };
}

function valuesOf(view, entity, field) {
  const paths = {
    'site.slug': () => entity.site.map((ci) => view.entity('site', ci)?.slug),
    'hosts.os': () => entity.hosts.map((ci) => view.value(ci, 'os')),
  };
  return [paths[field]?.() ?? entity[field]].flat().filter((value) => (value ?? null) !== null);
}

const keyOf = (values) => values.map((value) => `${typeof value} ${value}`).join('|');
const inOrder = (values) => values.toSorted((a, b) => compare(a, b) || (a < b ? -1 : 1));
const measures = {
  sum(values) {
    const sum = values.reduce((total, value) => total + BigInt(value), 0n);
    return Number.isSafeInteger(Number(sum)) ? Number(sum) : sum;
  },
  min: (values) => inOrder(values)[0] ?? null,
  max: (values) => inOrder(values).at(-1) ?? null,
  distinct: (values) => new Set(values).size,
};

function summaryAt(question, asked, position) {
  const view = question.viewAt(position);
  if (!view) return [];
  const groups = new Map(asked.groupBy.length > 0 ? [] : [['', { values: [], entities: [] }]]);
  for (const { entity } of question.listOf(view)) {
    let combinations = [[]];
    for (const field of asked.groupBy) {
      const own = [...new Set(valuesOf(view, entity, field))];
      combinations = combinations.flatMap((some) =>
        (own.length > 0 ? own : [null]).map((value) => [...some, value]),
      );
    }
    for (const values of combinations) {
      if (!groups.has(keyOf(values))) groups.set(keyOf(values), { values, entities: [] });
      groups.get(keyOf(values)).entities.push(entity);
    }
  }
  return byGroup(
    [...groups.values()].map(({ values, entities }) => {
      const group = Object.fromEntries(asked.groupBy.map((field, index) => [field, values[index]]));
      const item = { group, count: entities.length };
      for (const [kind, measure] of Object.entries(measures)) {
        for (const field of asked[kind])
          (item[kind] ??= {})[field] = measure(
            entities.flatMap((each) => valuesOf(view, each, field)),
          );
      }
      return item;
    }),
  );
}

const byGroup = (items) =>
  items.toSorted((a, b) =>
    keyOf(Object.values(a.group)) < keyOf(Object.values(b.group)) ? -1 : 1,
  );

const between = (from, to) => Array.from({ length: to - from + 1 }, (_, step) => from + step);

async function ask(simulation, route, question, more, positions) {
  const path = `entities/${question.trait}/${route}?${query({ ...question.parameters, ...more, limit: 10_000 })}`;
  const { body } = await simulation.expect(question.isKnownAt(positions) ? 200 : 404, path);
  return body.items;
}

export async function summary(simulation) {
  const { random, history } = simulation;
  const question = randomQuestion(simulation);
  const asked = randomMeasures(random, question.trait);
  const at = random.chance(0.5) ? history.head : random.between(1, history.head);
  const items = await ask(simulation, 'summary', question, { ...asked, at }, [at]);
  if (items) assert.deepEqual(byGroup(items), summaryAt(question, asked, at));
}

export async function trend(simulation) {
  const { random, history } = simulation;
  const question = randomQuestion(simulation);
  const asked = randomMeasures(random, question.trait);
  const from = random.between(1, history.head);
  const to = Math.min(history.head, from + random.pick([8, 30, 1000]));
  const positions = random.list(1, 10, () => random.between(from, to));
  const period = between(Math.min(...positions), Math.max(...positions));
  const items = await ask(simulation, 'trend', question, { ...asked, positions }, period);
  if (!items) return;
  assert.deepEqual(
    items.map((item) => ({ ...item, groups: byGroup(item.groups) })),
    positions.map((position) => ({
      position,
      time: history.times[position],
      groups: summaryAt(question, asked, position),
    })),
  );
}

export async function spans(simulation) {
  const { random, history } = simulation;
  const question = randomQuestion(simulation);
  const from = random.between(1, history.head);
  const to = Math.min(history.head, from + random.pick([8, 30]));
  const items = await ask(simulation, 'spans', question, { from, to }, between(from, to));
  if (!items) return;
  const expected = [];
  for (const position of between(from, to)) {
    const view = question.viewAt(position);
    const passing = new Set((view ? question.listOf(view) : []).map(({ ciid }) => ciid));
    const moment = { position, time: history.times[position] };
    for (const span of expected) if (!span.until && !passing.delete(span.ciid)) span.until = moment;
    for (const ciid of passing) expected.push({ ciid, since: moment, until: null });
  }
  assert.deepEqual(items, expected);
}
