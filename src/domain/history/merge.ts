import type { AttributeEvent, Event, RelationEvent } from '../events.js';
import { quote, refuse } from '../refusal.js';
import { type Row, type Snapshot, attributeEvent, relationEvent } from '../snapshot/snapshot.js';
import { type Work, forEach } from '../work.js';
import type { Draft } from '../writes/draft.js';
import { Conflicts } from './conflicts.js';
import { placeOf } from './places.js';

export interface Merge {
  readonly layer: string;
  readonly into: string;
  /** What the target held here, it must still hold. Without it, later changes only give warnings. */
  readonly since?: number;
}

export interface MergeSource {
  /** At least the CIs of which the layer holds anything, as far as that is committed. */
  rowsOf(layer: string): Work<Set<Row>>;
  at(position: number): Snapshot;
}

/**
 * Moves every entry of a layer into another. A mask moves as a mask, so that a layerset with the
 * two next to each other reads the same before and after, whatever lies below them.
 */
export function* decideMerge(draft: Draft, merge: Merge, source: MergeSource): Work<void> {
  const { layer, into, since } = merge;
  draft.requireWritable(layer);
  draft.requireWritable(into);
  if (layer === into)
    throw refuse('invalid', 'merge.into-itself', 'into', 'A layer cannot be merged into itself.');
  const base = yield* draft.snapshot();
  const rows = yield* source.rowsOf(layer);
  for (const row of base.uncommitted?.touchedRows() ?? []) rows.add(row);

  const conflicts = new Conflicts();
  const arrivals: Event[] = [];
  const removals: Event[] = [];
  let earlier = base;
  yield* forEach(entriesOf(base, layer, rows), ({ event, position }) => {
    const [staged, target] = [placeOf(event), placeOf({ ...event, layer: into })];
    const current = target.heldIn(base);
    if (!target.same(current, staged.after)) {
      const moment = since ?? position;
      if (moment > base.position) earlier = base;
      else if (earlier === base || earlier.position !== moment) earlier = source.at(moment);
      const expected = target.heldIn(earlier);
      if (!target.same(current, expected)) conflicts.add(target, expected, current);
      arrivals.push(target.eventFor(staged.after));
    }
    removals.push(staged.eventFor(undefined));
  });
  if (since === undefined) conflicts.warn(draft, 'merge.overwritten');
  else {
    const advice = 'Change what is staged, or merge with a later "since" to overwrite them.';
    conflicts.refuseIfAny('merge.conflict', `position ${since}`, advice);
  }
  draft.emit(arrivals.concat(removals), true);
  if (draft.definitions.layer(layer)?.generators?.length) {
    const message = `The generators of ${quote(layer)} were not moved. Link them in ${quote(into)} to keep their values.`;
    draft.warn({ code: 'merge.generators-left', message });
  }
}

/** Each entry as the event that would write it, with the position at which it was written. */
function* entriesOf(
  snapshot: Snapshot,
  layer: string,
  rows: Iterable<Row>,
): Iterable<{ event: AttributeEvent | RelationEvent; position: number }> {
  for (const row of rows) {
    const ci = snapshot.ciidOf(row);
    for (const stored of snapshot.attributes(row)) {
      if (stored.layer !== layer) continue;
      const event = attributeEvent(layer, ci, stored.name, stored.entry);
      yield { event, position: stored.position };
    }
    for (const stored of snapshot.relations(row, 'out')) {
      if (stored.layer !== layer) continue;
      const to = snapshot.ciidOf(stored.other);
      const event = relationEvent(layer, ci, stored.predicate, to, stored.link);
      yield { event, position: stored.position };
    }
  }
}
