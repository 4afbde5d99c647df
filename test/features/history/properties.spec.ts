import assert from 'node:assert/strict';
import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { Audit } from '../../../projections/audit/audit.js';
import { Actor } from '../../../src/domain/actor.js';
import { entitiesOf } from '../../../src/domain/entities/entities.js';
import { candidatesOf } from '../../../src/domain/history/diff-candidates.js';
import { Comparison } from '../../../src/domain/history/diff.js';
import { decideMerge } from '../../../src/domain/history/merge.js';
import { decideRevert } from '../../../src/domain/history/revert.js';
import { Lens } from '../../../src/domain/layers/lens.js';
import { relationStacks } from '../../../src/domain/layers/stacks.js';
import { Refusal } from '../../../src/domain/refusal.js';
import { allRows, ciStatuses } from '../../../src/domain/snapshot/snapshot.js';
import { finish } from '../../../src/domain/work.js';
import { Draft } from '../../../src/domain/writes/draft.js';
import { append, ciids, histories, layers, names, timelineOf } from '../../support/histories.js';
import { seeded } from '../../support/property.js';
import { ciid } from '../../support/server.js';

const mergedRelations = (lens, row, direction) =>
  relationStacks(lens, row, direction)
    .map(([top]) => top)
    .filter(({ link }) => link === true);

const actor = new Actor('admin', 'all');
const layersets = fc.shuffledSubarray(layers, { minLength: 1 });

function commit(timeline, decide) {
  const draft = new Draft({ actor, base: timeline.now(), id: '', position: 0, time: 0 });
  finish(decide(draft));
  append(timeline, finish(draft.netEvents()));
}

function fullDiff(before, after) {
  const comparison = new Comparison(before, after, undefined, ciStatuses);
  const rows = finish(comparison.rows(allRows(after.snapshot.rowCount)));
  return rows.map((row) => comparison.difference(row));
}

/** What plain reads show of a CI. Undefined if that is nothing. */
function read(lens, ci, trait) {
  const row = lens.snapshot.rowOf(ci);
  if (row === undefined || lens.snapshot.status(row) !== 'normal') return undefined;
  if (trait) {
    const entities = lens.definitions.trait(trait) && entitiesOf(lens, trait);
    return entities?.has(row) ? entities.read(row) : undefined;
  }
  const values = names.map((name) => lens.reader(name)(row));
  const relations = (['out', 'in'] as const).flatMap((direction) =>
    mergedRelations(lens, row, direction).map((each) => [direction, each.predicate, each.other]),
  );
  const isEmpty = relations.length === 0 && values.every((value) => value === undefined);
  return isEmpty ? undefined : { values, relations };
}

describe('For any history', () => {
  it('the quick diff finds the CIs that read differently', () => {
    // With bystanders, few CIs are touched among many, and the diff does not fall back to all.
    const bystanders = Array.from({ length: 12 }, (_, n) => ({
      type: 'CiCreated',
      ci: ciid(n + 9),
    }));
    const query = fc.record({
      from: fc.nat(),
      steps: fc.integer({ min: -2, max: 3 }),
      before: layersets,
      after: fc.option(layersets, { freq: 2 }),
      trait: fc.constantFrom(undefined, 'thing'),
    });
    const property = fc.property(
      histories,
      fc.array(query, { minLength: 10 }),
      (history, asked) => {
        const timeline = timelineOf([bystanders, ...history]);
        const audit = new Audit(timeline);
        const at = (position) => timeline.at(Math.max(0, Math.min(position, timeline.head)));
        for (const { from, steps, trait, ...sets } of asked) {
          const position = from % (timeline.head + 1);
          const before = new Lens(at(position), sets.before);
          const after = new Lens(at(position + steps), sets.after ?? sets.before);
          const comparison = new Comparison(before, after, trait);
          const rows = finish(comparison.rows(finish(candidatesOf(comparison, audit))));
          const expected = ciids.toSorted().flatMap((ci) => {
            const [was, is] = [read(before, ci, trait), read(after, ci, trait)];
            if (isDeepStrictEqual(was, is)) return [];
            return [[ci, was && is ? 'changed' : is ? 'added' : 'removed']];
          });
          const found = rows.map((row) => comparison.difference(row));
          assert.deepEqual(
            found.map((each) => [each?.ciid, each?.change]),
            expected,
          );
        }
      },
    );
    fc.assert(property, seeded(40));
  });

  it('a change followed by its revert gives an empty diff', () => {
    let reverted = 0;
    const property = fc.property(histories, layersets, (history, layerset) => {
      const timeline = timelineOf(history);
      const audit = new Audit(timeline);
      // Newest first, so each revert also meets the state that those before it have left.
      for (let position = history.length; position > 1; position--) {
        try {
          const events = audit.events(position);
          commit(timeline, (draft) => decideRevert(draft, { position, events }));
        } catch (error) {
          // Random histories skip the checks, so they hold definitions that no write could restore.
          if (error instanceof Refusal && /^(trait|generator)\./.test(error.code)) return;
          throw error;
        }
        const [before, after] = [timeline.at(position - 1), timeline.now()];
        assert.deepEqual(fullDiff(new Lens(before, layerset), new Lens(after, layerset)), []);
        for (const kind of ['layer', 'trait', 'generator'] as const)
          assert.deepEqual(after.definitions.all(kind), before.definitions.all(kind));
        reverted++;
      }
    });
    fc.assert(property, seeded(60));
    assert.ok(reverted > 200, `Only ${reverted} changesets were reverted.`);
  });

  it('merging a layer into the next changes no read through both', () => {
    const withoutGenerators = layers.map((id) => ({ type: 'LayerDefined', id, definition: {} }));
    const property = fc.property(histories, (history) => {
      const timeline = timelineOf([...history, withoutGenerators]);
      const audit = new Audit(timeline);
      const before = timeline.now();
      const source = {
        rowsOf: (layer) => audit.rowsOf(layer, timeline.head),
        at: (position) => timeline.at(position),
      };
      commit(timeline, (draft) => decideMerge(draft, { layer: 'top', into: 'middle' }, source));
      const after = timeline.now();
      assert.deepEqual(fullDiff(new Lens(before, layers), new Lens(after, layers.slice(1))), []);
      assert.ok(![...allRows(after.rowCount)].some((row) => new Lens(after, ['top']).holds(row)));
    });
    fc.assert(property, seeded(60));
  });
});
