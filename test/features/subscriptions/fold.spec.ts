import assert from 'node:assert/strict';
import fc from 'fast-check';
import { EntityViews } from '../../../projections/entity-views/entity-views.js';
import { Timeline } from '../../../projections/timeline/timeline.js';
import { entitiesOf } from '../../../src/domain/entities/entities.js';
import { parseFilter } from '../../../src/domain/filters/pql.js';
import { traitScope } from '../../../src/domain/filters/scope.js';
import { Lens } from '../../../src/domain/layers/lens.js';
import { matchingRows } from '../../../src/domain/scan/planner.js';
import { finish } from '../../../src/domain/work.js';
import { EntitySource } from '../../../src/features/subscriptions/feeds/entity-source.js';
import { append, ciids, histories, layers } from '../../support/histories.js';
import { seeded } from '../../support/property.js';

const selections = fc.record({
  trait: fc.constant('thing'),
  layers: fc.shuffledSubarray(layers, { minLength: 1 }),
  filter: fc.constantFrom(
    undefined,
    "other = 'x' OR key = 'X'",
    'link = NULL',
    "link.a = 'x'",
    'NOT (link.b = NULL)',
    'link:thing.other != NULL',
    'link:thing.link:thing.key != NULL',
  ),
});

/** A plain read, without views. */
function read(timeline, position, { trait: id, layers, filter: text }) {
  const lens = new Lens(timeline.at(position), layers);
  const trait = lens.definitions.trait(id);
  if (!trait) return new Map();
  const filter = parseFilter(text, traitScope(lens.definitions, trait));
  const rows = finish(matchingRows(lens, { trait: id, filter }));
  return new Map(rows.map((row) => [lens.snapshot.ciidOf(row), entitiesOf(lens, trait).read(row)]));
}

function eventsAt(source, position) {
  const slots = finish(source.open(position));
  return [...slots.from(0)].flatMap((slot) => slots.event(slot) ?? []);
}

function fold(held, events) {
  for (const { ciid, after } of events) {
    if (after) held.set(ciid, after);
    else held.delete(ciid);
  }
}

function open(selection) {
  const timeline = new Timeline();
  return { timeline, source: new EntitySource(timeline, new EntityViews(timeline), selection) };
}

describe('Folding the entity feed', () => {
  it('gives what a read gives, from any position, live and in the past alike', () => {
    const property = fc.property(histories, selections, fc.nat(), (history, selection, pick) => {
      const { timeline, source } = open(selection);
      const live = history.map((events) => {
        append(timeline, events);
        return eventsAt(source, timeline.head);
      });
      const start = pick % timeline.head;
      const held = read(timeline, start, selection);
      for (let position = start + 1; position <= timeline.head; position++) {
        const events = eventsAt(source, position);
        assert.deepEqual(events, live[position - 1]);
        for (const { type, ciid, before, after } of events) {
          assert.deepEqual(before, held.get(ciid) ?? null);
          assert.notDeepEqual(before, after);
          assert.equal(type, !before ? 'EntityEntered' : after ? 'EntityChanged' : 'EntityLeft');
        }
        fold(held, events);
        assert.deepEqual(held, read(timeline, position, selection));
      }
    });
    fc.assert(property, seeded(150));
  });

  it('leaves nothing of a purged CI with a subscriber who was live', () => {
    const victims = fc.constantFrom(...ciids);
    const property = fc.property(histories, selections, victims, (history, selection, ci) => {
      const { timeline, source } = open(selection);
      for (const events of history) append(timeline, events);
      const held = read(timeline, timeline.head, selection);
      append(timeline, [{ type: 'CiPurged', ci }]);
      fold(held, eventsAt(source, timeline.head));
      assert.deepEqual(held, read(timeline, timeline.head, selection));
    });
    fc.assert(property, seeded(100));
  });
});
