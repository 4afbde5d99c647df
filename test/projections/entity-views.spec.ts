import assert from 'node:assert/strict';
import fc from 'fast-check';
import { EntityViews } from '../../projections/entity-views/entity-views.js';
import { Timeline } from '../../projections/timeline/timeline.js';
import { entitiesOf } from '../../src/domain/entities/entities.js';
import { parseFilter } from '../../src/domain/filters/pql.js';
import { parseSort, traitScope } from '../../src/domain/filters/scope.js';
import { Lens } from '../../src/domain/layers/lens.js';
import { select } from '../../src/domain/scan/planner.js';
import { finish } from '../../src/domain/work.js';
import { append, histories, layers, timelineOf } from '../support/histories.js';
import { seeded } from '../support/property.js';
import { ciid } from '../support/server.js';

/** Answers that between them use every kind of thing that a view remembers. */
function answersOf(lens) {
  const entities = entitiesOf(lens, 'thing');
  const scope = traitScope(lens.definitions, entities.trait);
  const carriers = finish(entities.carriers());
  const criteria = { trait: 'thing', filter: parseFilter("other != 'x'", scope) };
  const { rows } = finish(select(lens, criteria, parseSort('-key', scope), { limit: 100 }));
  const every = Array.from({ length: lens.snapshot.rowCount }, (_, row) => row);
  return {
    byId: finish(
      select(lens, { trait: 'thing', filter: parseFilter("key = 'x'", scope) }, [], { limit: 100 }),
    ),
    listed: rows.map((row) => entities.read(row)),
    values: ['a', 'b', 'c'].map((name) => every.map(lens.scanReader(name))),
    found: every.map((row) => entities.dataIdOf(row) && carriers(entities.dataIdOf(row))),
  };
}

describe('An entity view', () => {
  for (const [title, budget] of [
    ['updated from each changeset', undefined],
    ['that has no memory to spare', 0],
  ]) {
    it(`${title} equals a fresh one, now, in the past and under uncommitted events`, () => {
      fc.assert(
        fc.property(
          histories,
          fc.shuffledSubarray(layers, { minLength: 1 }),
          fc.infiniteStream(fc.nat()),
          (history, layerset, random) => {
            const timeline = new Timeline();
            const views = new EntityViews(timeline, budget);
            const agrees = (lens) =>
              assert.deepEqual(answersOf(lens), answersOf(new Lens(lens.snapshot, layerset)));
            const held = [];
            for (const events of history) {
              if (timeline.head > 0)
                agrees(views.lens(finish(timeline.now().with(events)), layerset));
              append(timeline, events);
              if (random.next().value % 4 === 0) continue;
              held.push(views.lens(timeline.now(), layerset));
              agrees(held.at(-1));
              agrees(held[random.next().value % held.length]);
              agrees(views.lens(timeline.at(1 + (random.next().value % timeline.head)), layerset));
            }
          },
        ),
        seeded(budget === 0 ? 15 : 60),
      );
    });
  }

  it('builds an index once for all who wait for it, even if the first of them leaves', () => {
    const set = (n, value) => ({
      type: 'AttributeSet',
      layer: 'top',
      ci: ciid(n),
      name: 'a',
      value,
    });
    const timeline = timelineOf([Array.from({ length: 6400 }, (_, n) => set(n, `old ${n}`))]);
    const views = new EntityViews(timeline);
    const start = () => views.lens(timeline.now(), ['top']).index(['a']);
    const first = start();
    for (let step = 0; step < 90; step++) assert.equal(first.next().done, false);
    append(timeline, [set(3, 'new')]);
    const second = start();
    let steps = 0;
    let step = second.next();
    for (; !step.done; step = second.next()) steps++;
    assert.ok(steps < 20, `It took ${steps} steps of its own.`);
    const row = timeline.now().rowOf(ciid(3));
    assert.deepEqual(step.value(['new']), [row]);
    assert.deepEqual(finish(first)(['old 3']), [row]);
  });
});
