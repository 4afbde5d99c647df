import assert from 'node:assert/strict';
import { join } from 'node:path';
import fc from 'fast-check';
import { readCheckpoint, writeCheckpoint } from '../../projections/timeline/checkpoint-file.js';
import { imageOf, timelineFrom } from '../../projections/timeline/image.js';
import { entryAt, linkAt } from '../../src/domain/snapshot/snapshot.js';
import { MASK } from '../../src/domain/values/value.js';
import { finish } from '../../src/domain/work.js';
import {
  append,
  ciids,
  histories,
  layers,
  names,
  predicates,
  timelineOf,
} from '../support/histories.js';
import { seeded } from '../support/property.js';
import { scratchFolder } from '../support/scratch.js';
import { ciid } from '../support/server.js';

/** What a plain replay gives: one map from each place to what it holds. */
function replay(history, purged?) {
  const state = new Map();
  const put = (place, held) => (held === undefined ? state.delete(place) : state.set(place, held));
  for (const event of history.flat()) {
    const { type, layer, ci, name, from, predicate, to, id } = event;
    const masked = type.endsWith('Masked') ? MASK : undefined;
    if (purged && [ci, from, to].includes(purged)) continue;
    if (name) put(`${layer} ${ci} ${name}`, event.value ?? masked);
    else if (predicate)
      put(`${layer} ${from} ${predicate} ${to}`, type === 'RelationAdded' || masked);
    else if (id) put(id, event.definition);
    else put(ci, { CiArchived: 'archived', CiDeleted: 'deleted' }[type]);
  }
  return state;
}

/** The same map from a snapshot, once through its lists and once through its lookups. */
function contentOf(snapshot) {
  const [listed, found, incoming] = [new Map(), new Map(), new Map()];
  for (const ci of ciids) {
    const row = snapshot.rowOf(ci);
    if (row === undefined) continue;
    for (const { layer, name, entry } of snapshot.attributes(row))
      listed.set(`${layer} ${ci} ${name}`, entry);
    for (const { layer, predicate, other, link } of snapshot.relations(row, 'out'))
      listed.set(`${layer} ${ci} ${predicate} ${snapshot.ciidOf(other)}`, link);
    for (const { layer, predicate, other, link } of snapshot.relations(row, 'in'))
      incoming.set(`${layer} ${snapshot.ciidOf(other)} ${predicate} ${ci}`, link);
    for (const layer of layers) {
      for (const name of names)
        found.set(`${layer} ${ci} ${name}`, entryAt(snapshot, layer, ci, name));
      for (const predicate of predicates) {
        for (const to of ciids)
          found.set(
            `${layer} ${ci} ${predicate} ${to}`,
            linkAt(snapshot, layer, ci, predicate, to),
          );
      }
    }
  }
  assert.deepEqual(new Map([...found].filter(([, held]) => held !== undefined)), listed);
  assert.deepEqual(
    incoming,
    new Map([...listed].filter(([place]) => place.split(' ').length === 4)),
  );
  for (const ci of ciids) {
    const status =
      snapshot.rowOf(ci) === undefined ? 'normal' : snapshot.status(snapshot.rowOf(ci));
    if (status === 'archived' || status === 'deleted') listed.set(ci, status);
  }
  return new Map([
    ...listed,
    ...['layer', 'trait', 'generator'].flatMap((kind) => [...snapshot.definitions.all(kind)]),
  ]);
}

describe('The timeline', () => {
  it('gives at each position what a replay to it gives', () => {
    fc.assert(
      fc.property(histories, (history) => {
        const timeline = timelineOf(history);
        for (let position = 0; position <= history.length; position++) {
          assert.deepEqual(contentOf(timeline.at(position)), replay(history.slice(0, position)));
        }
      }),
      seeded(60),
    );
  });

  it('gives with uncommitted events what it gives once they are committed', () => {
    fc.assert(
      fc.property(histories, fc.nat(), (history, cut) => {
        const committed = cut % history.length;
        let snapshot = timelineOf(history.slice(0, committed)).now();
        for (const events of history.slice(committed)) snapshot = finish(snapshot.with(events));
        assert.deepEqual(contentOf(snapshot), replay(history));
      }),
      seeded(),
    );
  });

  it('goes on from a checkpoint as if it had replayed everything', async () => {
    const file = join(scratchFolder(), 'checkpoint');
    await fc.assert(
      fc.asyncProperty(histories, fc.nat(), async (history, cut) => {
        const [early, late] = [
          history.slice(0, cut % history.length),
          history.slice(cut % history.length),
        ];
        const original = timelineOf(early);
        const image = imageOf(original);
        // A server goes on writing while its checkpoint is being saved.
        for (const events of late) append(original, events);
        await writeCheckpoint(file, image);
        const restored = timelineFrom(await readCheckpoint(file));
        for (const events of late) append(restored, events);
        for (let position = 0; position <= history.length; position++) {
          assert.deepEqual(contentOf(restored.at(position)), replay(history.slice(0, position)));
          assert.deepEqual(
            restored.positions.header(position),
            original.positions.header(position),
          );
        }
      }),
      seeded(30),
    );
  });

  it('has at no position any data of a purged CI', () => {
    fc.assert(
      fc.property(histories, fc.constantFrom(...ciids), (history, ci) => {
        const timeline = timelineOf(history);
        assert.deepEqual(
          contentOf(finish(timeline.now().with([{ type: 'CiPurged', ci }]))),
          replay(history, ci),
        );
        append(timeline, [{ type: 'CiPurged', ci }]);
        for (let position = 0; position <= history.length; position++) {
          assert.deepEqual(
            contentOf(timeline.at(position)),
            replay(history.slice(0, position), ci),
          );
        }
      }),
      seeded(30),
    );
  });

  it('takes no more changesets, and gives no checkpoint, after one broke off', () => {
    const set = (n) => ({ type: 'AttributeSet', layer: 'top', ci: ciid(n), name: 'a', value: n });
    const timeline = timelineOf([[set(0)]]);
    timeline.apply({ position: 2, events: Array.from({ length: 500 }, (_, n) => set(n)) }).next();
    assert.throws(() => append(timeline, [set(1)]), /half applied/);
    assert.throws(() => imageOf(timeline), /half applied/);
    assert.equal(timeline.now().rowCount, 1);
  });

  it('finds each version of a long chain, and rows of a sparse column', () => {
    const set = (ci, name, value) => ({ type: 'AttributeSet', layer: 'top', ci, name, value });
    const history = Array.from({ length: 3000 }, (_, n) => [
      set(ciid(0), 'count', n),
      set(ciid(n), n % 97 ? 'common' : 'rare', n),
    ]);
    const timeline = timelineOf(history);
    history.forEach((_, n) => {
      assert.equal(entryAt(timeline.at(n + 1), 'top', ciid(0), 'count'), n);
      assert.equal(entryAt(timeline.now(), 'top', ciid(n), 'rare'), n % 97 ? undefined : n);
    });
  });
});
