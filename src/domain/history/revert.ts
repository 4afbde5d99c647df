import { decideDefinitions } from '../definitions/decide.js';
import { definitionIn, kindOf } from '../definitions/kinds.js';
import { type DefinitionEvent, type Event, isDefinitionEvent, isNoteEvent } from '../events.js';
import { requireUnprotected } from '../objects/protection.js';
import { Refusal } from '../refusal.js';
import { requireRow } from '../snapshot/snapshot.js';
import { type Work, forEach } from '../work.js';
import type { Draft } from '../writes/draft.js';
import { requireMayChangeStatus } from '../writes/guard.js';
import { Conflicts } from './conflicts.js';
import { placeOf } from './places.js';
import type { Recorded } from './recorded.js';

export interface Reversal {
  readonly position: number;
  readonly events: Iterable<Recorded>;
  /** Overwrites what has changed since. */
  readonly force?: boolean;
}

/** By the type of an event: why it cannot be undone, and what to do in its place. */
const irreversible: Readonly<Record<string, string>> = {
  CiPurged: 'purged a CI, and a purge is for good',
  TokenDefined: 'made a token. Revoke it with DELETE /api/v1/tokens/ID',
  TokenRemoved: 'revoked a token. Make a new one with POST /api/v1/tokens',
};

/**
 * Puts back what a changeset replaced. Conflicts go by value, so that changesets can be undone one
 * after the other, newest first, and a place that already holds its old value is left alone.
 */
export function* decideRevert(draft: Draft, { position, events, force }: Reversal): Work<void> {
  const base = yield* draft.snapshot();
  const conflicts = new Conflicts();
  const data: Event[] = [];
  const definitions: DefinitionEvent[] = [];
  yield* forEach(withOneStepPerCi(events), ({ event, before }) => {
    requireReversible(draft, event, position);
    // What a source saw stays true, whatever becomes of the data.
    if (event.type === 'SourceRan' || event.type === 'RecordMatched') return;
    const place = placeOf(event);
    const current = place.heldIn(base);
    if (place.same(current, before) || place.same(place.after, before)) return;
    if (!place.same(current, place.after)) conflicts.add(place, place.after, current);
    if (event.type === 'CiMerged') {
      // What it moved would be put back, and yet stay where a later merge has taken it.
      const later = placeOf({ type: 'CiUnmerged', ci: event.into });
      if (later.heldIn(base) !== undefined) conflicts.add(later, undefined, later.heldIn(base));
    }
    const inverse = place.eventFor(before);
    if (inverse.type === 'CiArchived' || inverse.type === 'CiDeleted') {
      const transition = inverse.type === 'CiArchived' ? 'archive' : 'delete';
      requireUnprotected(base, requireRow(base, inverse.ci), draft.actor, transition);
    }
    if (isDefinitionEvent(inverse)) definitions.push(inverse);
    else data.push(inverse);
  });
  if (force) conflicts.warn(draft, 'revert.overwritten');
  else {
    const advice = 'Revert the later changes first, or add force=true to overwrite them.';
    conflicts.refuseIfAny('revert.conflict', `changeset ${position}`, advice);
  }
  // Data first, because a layer can be removed only once it is empty.
  draft.emit(data, true);
  if (definitions.length === 0) return;
  yield* decideDefinitions(
    draft,
    definitions.map((event) => ({
      kind: kindOf(event),
      id: event.id,
      definition: definitionIn(event),
    })),
  );
}

/** Permission comes before any comparison, because a conflict tells what is there. */
function requireReversible(draft: Draft, event: Event, position: number): void {
  if ('layer' in event) draft.actor.requireWrite(event.layer);
  else if (isDefinitionEvent(event)) draft.actor.requireManagement();
  else requireMayChangeStatus(draft, event);
  const reason = irreversible[event.type];
  if (!reason) return;
  const detail = `Changeset ${position} cannot be reverted: it ${reason}.`;
  throw new Refusal('invalid', 'revert.irreversible', detail);
}

/** A changeset may take several steps of a CI's life cycle. They count as one, from first to last. */
function* withOneStepPerCi(events: Iterable<Recorded>): Iterable<Recorded> {
  const steps = new Map<string, Recorded>();
  for (const recorded of events) {
    const { event } = recorded;
    if ('layer' in event || isDefinitionEvent(event) || isNoteEvent(event)) yield recorded;
    else steps.set(event.ci, { ...(steps.get(event.ci) ?? recorded), event } as Recorded);
  }
  yield* steps.values();
}
