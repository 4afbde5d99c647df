import assert from 'node:assert/strict';
import { isDeepStrictEqual } from 'node:util';
import { parseJson } from '../../src/domain/json.js';
import { subscribe } from '../support/event-stream.js';
import { layerIds, predicates, traits } from './catalogue.js';
import { MASK, View, sorted } from './model.js';
import { identifiersOf, randomFilter } from './random-filter.js';

export const query = (parameters) =>
  new URLSearchParams(Object.entries(parameters).filter(([, value]) => value !== undefined));
export const anything = { text: undefined, passes: () => true };

/** A layerset and a moment, as parameters and as the model's view. */
function randomView({ random, history }) {
  const layers = random.chance(0.4) ? layerIds : random.some(layerIds, 1, 3);
  const earliest = Math.max(1, history.head - random.pick([3, 1000]));
  const position = random.chance(0.5) ? history.head : random.between(earliest, history.head);
  const isToday = random.chance(0.3);
  const at = random.pick([position, history.times[position]]);
  const state = history.states[position];
  return {
    position,
    view: new View(state, layers, isToday ? history.now : state),
    parameters: {
      layers,
      at: position === history.head ? undefined : at,
      definitions: isToday ? 'now' : undefined,
    },
  };
}

/** Reads a list. The pages after the first are left for later, when others have written. */
export async function list(simulation) {
  const { random } = simulation;
  const { position, view, parameters } = randomView(simulation);
  const trait = random.pick(['host', 'host', 'site', 'server']);
  const filter = random.chance(0.6) ? randomFilter(random, trait) : anything;
  const sort = random.some(identifiersOf(trait), 0, 2).map((key) => random.pick(['', '-']) + key);
  const status = random.chance(0.1) ? random.pick(['archived', 'deleted']) : undefined;
  const more = { filter: filter.text, sort: sort.join() || undefined, status };
  const path = `entities/${trait}?${query({ ...parameters, ...more })}`;
  if (!view.definitions.get('trait', trait)) return simulation.expect(404, path);
  const expected = sorted(view.list(trait, filter.passes, status), sort);
  if (random.chance(0.2)) {
    const { text } = await simulation.expect(200, path, { accept: 'application/x-ndjson' });
    const lines = text.split('\n').slice(0, -1);
    return assert.deepEqual(
      lines.map((line) => parseJson(line)),
      expected,
    );
  }
  const limit = Math.ceil((expected.length + 1) / random.between(1, 6));
  const page = async (start, cursor?) => {
    const { body } = await simulation.expect(200, `${path}&${query({ limit, cursor })}`);
    const { next, ...rest } = body;
    const items = expected.slice(start, start + limit);
    assert.deepEqual(rest, { position, total: expected.length, items });
    assert.equal(next !== null, start + limit < expected.length);
    if (next) simulation.pages.push(() => page(start + limit, next));
  };
  await page(0);
}

export async function oneCi(simulation) {
  const { view, parameters } = randomView(simulation);
  const ci = simulation.random.pick([...simulation.cis(), ...simulation.history.purged]);
  const entity = view.entity('host', ci);
  const item = await simulation.expect(
    entity ? 200 : 404,
    `entities/host/${ci}?${query(parameters)}`,
  );
  if (entity) assert.deepEqual(item.body.entity, entity);

  const isKnown = view.state.get('known', ci);
  const { body } = await simulation.expect(isKnown ? 200 : 404, `cis/${ci}?${query(parameters)}`);
  if (!isKnown) return;
  const entries = view.entriesOf(ci);
  const shown = entries
    .filter((entry) => entry === entries.find(({ name }) => name === entry.name))
    .filter(({ value }) => value !== MASK)
    .map(({ name, value, layer, id }) => `${name}=${value} ${layer} ${id}`);
  assert.deepEqual(
    Object.keys(body.attributes)
      .map((name) => ({ name, ...body.attributes[name] }))
      .map(({ name, value, layer, generator }) => `${name}=${value} ${layer} ${generator}`)
      .sort(),
    shown.sort(),
  );
  assert.equal(body.status, view.state.status(ci));
  const has = (id) => view.definitions.get('trait', id) && view.entity(id, ci);
  assert.deepEqual(body.traits.toSorted(), Object.keys(traits).filter(has).sort());
  for (const direction of ['out', 'in']) {
    assert.deepEqual(
      body.relations[direction].map(({ predicate, ciid }) => `${predicate} ${ciid}`).sort(),
      predicates.flatMap((predicate) =>
        view.related(ci, { predicate, direction }).map((other) => `${predicate} ${other}`),
      ),
    );
  }
}

/** Opens a feed somewhere in history. It runs on into live events until the simulation checks it. */
export async function openFeed(simulation) {
  const { random, history } = simulation;
  const after = random.between(Math.max(1, history.head - 20), history.head);
  const { path, eventsAt, shown } = (random.chance(0.7) ? entityFeed : rawFeed)(simulation);
  simulation.note(`subscribe ${path}&after=${after}`);
  const stream = await subscribe(simulation.server, `${path}&after=${after}`);
  simulation.feeds.push(async () => {
    simulation.note(`check ${path}&after=${after}`);
    // What a purge tells is a matter of its own, with its own tests.
    const counts = (position) => position > after && !history.purgePositions.has(position);
    const expected = [...history.states.keys()]
      .filter(counts)
      .flatMap((position) => eventsAt(position).map((event) => ({ position, ...event })));
    if (expected.length > 0) await stream.upTo(expected.at(-1).position);
    stream.close();
    const given = stream.messages
      .filter(({ position }) => !history.purgePositions.has(position))
      .flatMap(({ position, events }) =>
        events.flatMap(shown).map((each) => ({ position, ...each })),
      );
    const order = (a, b) => a.position - b.position || (a.ciid < b.ciid ? -1 : 1);
    assert.deepEqual(
      given.map(({ position }) => position),
      expected.map(({ position }) => position),
    );
    assert.deepEqual(given.sort(order), expected.sort(order));
  });
}

function entityFeed({ random, history }) {
  const [layers, trait] = [random.some(layerIds, 1, 3), random.pick(['host', 'host', 'site'])];
  const filter = random.chance(0.6) ? randomFilter(random, trait) : anything;
  const listAt = (position) =>
    new Map(
      new View(history.states[position], layers)
        .list(trait, filter.passes)
        .map(({ ciid, entity }) => [ciid, entity]),
    );
  return {
    path: `entities/${trait}/events?${query({ layers, filter: filter.text })}`,
    shown: (event) => event,
    eventsAt(position) {
      const [was, is] = [listAt(position - 1), listAt(position)];
      return [...new Set([...was.keys(), ...is.keys()])]
        .map((ciid) => ({ ciid, before: was.get(ciid) ?? null, after: is.get(ciid) ?? null }))
        .filter(({ before, after }) => !isDeepStrictEqual(before, after))
        .map((event) => ({
          type: `Entity${!event.before ? 'Entered' : event.after ? 'Changed' : 'Left'}`,
          ...event,
        }));
    },
  };
}

/** Compares attribute events, each under its place. */
function rawFeed({ random, history }) {
  const layers = random.some(layerIds, 1, 3);
  const plain = (held) => (held === MASK ? null : (held ?? null));
  return {
    path: `events?${query({ layers })}`,
    shown: ({ type, layer, ci, name, value, before }) =>
      name
        ? { ciid: `value ${layer} ${ci} ${name}`, type, value: plain(value), before: plain(before) }
        : [],
    eventsAt: (position) =>
      history
        .changesAt(position)
        .filter(({ place: [kind, layer] }) => kind === 'value' && layers.includes(layer))
        .map(({ place, before, after }) => ({
          ciid: place.join(' '),
          type: `Attribute${after === MASK ? 'Masked' : after === undefined ? 'Removed' : 'Set'}`,
          value: plain(after),
          before: plain(before),
        })),
  };
}
