import assert from 'node:assert/strict';
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { inspect } from 'node:util';
import fc from 'fast-check';
import { History } from '../../projections/history/history.js';
import { readCheckpoint, writeCheckpoint } from '../../projections/timeline/checkpoint-file.js';
import { firstCode } from '../../projections/timeline/dictionary.js';
import { imageOf, restore } from '../../projections/timeline/image.js';
import { Timeline } from '../../projections/timeline/timeline.js';
import { entryAt, linkAt } from '../../src/domain/snapshot/snapshot.js';
import { MASK } from '../../src/domain/values/value.js';
import { finish } from '../../src/domain/work.js';
import {
  append,
  appendAll,
  apply,
  ciids,
  emptyTimelines,
  histories,
  layers,
  names,
  predicates,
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

function assertEveryPosition(timeline, history, purged?) {
  for (let position = 0; position <= history.length; position++)
    assert.deepEqual(contentOf(timeline.at(position)), replay(history.slice(0, position), purged));
}

const set = (ci, name, value) => ({ type: 'AttributeSet', layer: 'top', ci, name, value });

for (const [where, empty] of Object.entries(emptyTimelines)) {
  const timelineOf = async (history) => {
    const timeline = empty();
    await appendAll(timeline, history);
    return timeline;
  };

  describe(`The timeline, with its past ${where}`, () => {
    it('gives at each position what a replay to it gives', () =>
      fc.assert(
        fc.asyncProperty(histories, async (history) => {
          const timeline = await timelineOf(history);
          assertEveryPosition(timeline, history);
          assert.equal(timeline.facts.versions.links.count < 8, where === 'on disk');
        }),
        seeded(60),
      ));

    it('keeps a snapshot what it was while later changesets arrive', () =>
      fc.assert(
        fc.asyncProperty(histories, fc.nat(), async (history, cut) => {
          const early = history.slice(0, cut % history.length);
          const timeline = await timelineOf(early);
          const snapshot = timeline.now();
          for (const events of history.slice(early.length)) {
            // No waiting, so that writes and reads come in the middle of a move.
            append(timeline, events);
            timeline.archiver.request();
            await setImmediate();
            assert.deepEqual(contentOf(snapshot), replay(early));
          }
          await timeline.archiver.settle();
          assertEveryPosition(timeline, history);
        }),
        seeded(30),
      ));

    it('gives with uncommitted events what it gives once they are committed', () =>
      fc.assert(
        fc.asyncProperty(histories, fc.nat(), async (history, cut) => {
          const committed = cut % history.length;
          let snapshot = (await timelineOf(history.slice(0, committed))).now();
          for (const events of history.slice(committed)) snapshot = finish(snapshot.with(events));
          assert.deepEqual(contentOf(snapshot), replay(history));
        }),
        seeded(),
      ));

    it('goes on from a checkpoint as if it had replayed everything', () => {
      const file = join(scratchFolder(), 'checkpoint');
      return fc.assert(
        fc.asyncProperty(histories, fc.nat(), fc.boolean(), async (history, cut, purges) => {
          const original = await timelineOf(history.slice(0, cut % history.length));
          const purge = purges ? [[{ type: 'CiPurged', ci: ciids[0] }]] : [];
          const late = [...history.slice(original.head), ...purge];
          const image = imageOf(original);
          // A server goes on writing while its checkpoint is being saved, and until it is killed.
          const log = await appendAll(original, late);
          const headersOf = ({ positions }) => history.map((_, at) => positions.header(at + 1));
          const headers = headersOf(original);
          await writeCheckpoint(file, image);
          const restored = empty(original.history.file);
          restore(restored, await readCheckpoint(file));
          for (const events of log) {
            apply(restored, events);
            await restored.archiver.settle();
          }
          assertEveryPosition(restored, history, purges ? ciids[0] : undefined);
          assert.deepEqual(headersOf(restored), headers);
          for (const { id, position, time } of headers) {
            assert.equal(restored.positions.find(id), position);
            assert.equal(restored.positions.atTime(time + 5), position);
          }
        }),
        seeded(30),
      );
    });

    it('has at no position any data of a purged CI', () =>
      fc.assert(
        fc.asyncProperty(histories, fc.constantFrom(...ciids), async (history, ci) => {
          const timeline = await timelineOf(history);
          assert.deepEqual(
            contentOf(finish(timeline.now().with([{ type: 'CiPurged', ci }]))),
            replay(history, ci),
          );
          append(timeline, [{ type: 'CiPurged', ci }]);
          assertEveryPosition(timeline, history, ci);
          await timeline.archiver.settle();
          assertEveryPosition(timeline, history, ci);
        }),
        seeded(30),
      ));

    it('erases exactly the values that only purged CIs have held', () =>
      fc.assert(
        fc.asyncProperty(histories, fc.subarray(ciids), async (history, purged) => {
          const timeline = empty();
          const log = await appendAll(timeline, history);
          const purges = purged.map((ci) => [{ type: 'CiPurged', ci }]);
          await appendAll(timeline, purges);
          const isListed = (value) => typeof value !== 'boolean' && value !== 1 && value !== 2;
          for (const name of names) {
            const { list } = timeline.facts.dictionary(name);
            const wanted = log
              .flat()
              .filter((event) => event.name === name && !purged.includes(event.ci))
              .flatMap(({ value }) => (value !== undefined && isListed(value) ? [value] : []));
            const texts = (values) => new Set(Array.from(values, (each) => inspect(each)));
            assert.deepEqual(texts(list.between(firstCode, list.end)), texts(wanted));
          }
        }),
        seeded(30),
      ));

    it('finds each version of a long chain, and rows of a sparse column', async () => {
      const history = Array.from({ length: 6000 }, (_, n) => [
        set(ciid(0), 'count', n),
        set(ciid(n), n % 97 ? 'common' : 'rare', n),
      ]);
      const timeline = empty();
      for (const events of history) {
        append(timeline, events);
        // The first move then has more versions of one page than a block takes.
        if (timeline.head > 5000 && timeline.head % 100 === 0) await timeline.archiver.settle();
      }
      history.forEach((_, n) => {
        assert.equal(entryAt(timeline.at(n + 1), 'top', ciid(0), 'count'), n);
        assert.equal(entryAt(timeline.now(), 'top', ciid(n), 'rare'), n % 97 ? undefined : n);
        assert.equal(
          entryAt(timeline.at(3000), 'top', ciid(n), 'common'),
          n % 97 && n < 3000 ? n : undefined,
        );
      });
    });
  });
}

describe('The timeline', () => {
  it('takes no more changesets, and gives no checkpoint, after one broke off', () => {
    const timeline = new Timeline();
    append(timeline, [set(ciid(0), 'a', 0)]);
    const events = Array.from({ length: 500 }, (_, n) => set(ciid(n), 'a', n));
    timeline.apply({ position: 2, events }).next();
    assert.throws(() => append(timeline, [set(ciid(1), 'a', 1)]), /half applied/);
    assert.throws(() => imageOf(timeline), /half applied/);
    assert.equal(timeline.now().rowCount, 1);
  });

  it('keeps in memory what follows the estate, however long its history gets', async () => {
    const timeline = new Timeline(undefined, new History(undefined, 64 * 1024));
    const sweep = (round) =>
      Array.from({ length: 200 }, (_, n) => set(ciid(n), 'seen', `round ${round} of ${n}`));
    const sizes = [];
    for (let round = 0; round < 300; round++) {
      await appendAll(timeline, [sweep(round)]);
      const { arrays, lists } = imageOf(timeline);
      const parts = [...Object.values(arrays), ...Object.values(lists)];
      sizes.push(parts.reduce((sum, { length }) => sum + length, 0));
    }
    assert.ok(Math.max(...sizes.slice(150)) <= Math.max(...sizes.slice(0, 30)));
    for (let round = 0; round < 300; round++)
      assert.equal(entryAt(timeline.at(round + 1), 'top', ciid(7), 'seen'), `round ${round} of 7`);
    assert.ok(timeline.history.cache.bytes <= 64 * 1024);
  });
});
