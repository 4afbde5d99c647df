import {
  type CiEvent,
  type Event,
  type IdentityEvent,
  type RelationEvent,
  cisOf,
  isAttributeEvent,
  isDefinitionEvent,
  isNoteEvent,
  isRelationEvent,
} from '../events.js';
import { limits, requireWithin } from '../limits.js';
import { requireUnmerged } from '../quality/redirects.js';
import { Refusal } from '../refusal.js';
import { type CiStatus, layersHolding, statusAfter } from '../snapshot/snapshot.js';
import { type Work, forEach } from '../work.js';
import type { Draft } from './draft.js';
import { warnIfInactive } from './inactive.js';

/** The permissions and rules that hold for every changeset, whichever way it came in. */
export function* guard(draft: Draft, events: readonly Event[]): Work<void> {
  const { actor, base } = draft;
  const writable = new Set<string>();
  const statuses = new Map<string, CiStatus>();
  const added: RelationEvent[] = [];
  const inactive = new Set<string>();
  const merges = base.notes('merge');
  /** The CIs that were merged away, and those whose entries this merge, or revert of one, moves. */
  const [merged, moved] = [new Set<string>(), new Set<string>()];
  let lastCiid: string | undefined;
  let newCis = 0;

  const statusBefore = (ciid: string): CiStatus => {
    const row = base.rowOf(ciid);
    if (row === undefined) newCis++;
    else if (merges.get(row) !== undefined) merged.add(ciid);
    const status = row === undefined ? 'normal' : base.status(row);
    if (status !== 'purged') return status;
    throw new Refusal(
      'conflict',
      'ci.purged',
      `The CI ${ciid} was purged, and its id cannot be used again.`,
    );
  };
  const requireWritable = (layer: string) => {
    if (writable.has(layer)) return;
    // A layer may be emptied and removed in one changeset.
    if (draft.definitions.layer(layer) || !base.definitions.layer(layer))
      draft.requireWritable(layer);
    else actor.requireWrite(layer);
    writable.add(layer);
  };

  yield* forEach(events, (event) => {
    if (isAttributeEvent(event)) {
      requireWritable(event.layer);
      if (event.ci !== lastCiid && statusBefore((lastCiid = event.ci)) !== 'normal')
        inactive.add(event.ci);
    } else if (isRelationEvent(event)) {
      requireWritable(event.layer);
      if (event.from === event.to) {
        throw new Refusal(
          'invalid',
          'relation.to-itself',
          `The CI ${event.from} cannot be related to itself.`,
        );
      }
      const isLive = [statusBefore(event.from), statusBefore(event.to)].every(
        (status) => status === 'normal',
      );
      if (event.type === 'RelationAdded' && !isLive) added.push(event);
    } else if (isDefinitionEvent(event)) {
      actor.requireManagement();
    } else if (isNoteEvent(event)) {
      if ('layer' in event) requireWritable(event.layer);
      else requireMayChangeStatus(draft, event);
      if (event.type === 'CiMerged') moved.add(event.ci).add(event.into);
      if (event.type === 'CiUnmerged') moved.add(event.ci);
      if ('ci' in event && event.ci !== lastCiid) statusBefore((lastCiid = event.ci));
    } else {
      statusBefore(event.ci);
      requireMayChangeStatus(draft, event);
      statuses.set(event.ci, statusAfter[event.type]);
    }
  });

  yield* forEach(merged.size > 0 ? events : [], (event) => {
    if (!(isAttributeEvent(event) || isRelationEvent(event)) || event.type.endsWith('Removed'))
      return;
    for (const ciid of cisOf(event))
      if (merged.has(ciid) && !moved.has(ciid)) requireUnmerged(base, ciid);
  });
  yield* forEach(inactive, (ciid) => {
    if (!statuses.has(ciid) && !moved.has(ciid)) warnIfInactive(draft, ciid);
  });
  const created = added.filter(({ from, to }) => !moved.has(from) && !moved.has(to));
  for (const ciid of created.flatMap(({ from, to }) => [from, to])) {
    const status = statuses.get(ciid) ?? statusBefore(ciid);
    if (status === 'normal') continue;
    throw new Refusal(
      'invalid',
      'relation.inactive-ci',
      `The CI ${ciid} is ${status}, and takes no new relations. Restore it first.`,
    );
  }
  if (base.rowCount + newCis > limits.cis) {
    requireWithin((yield* draft.snapshot()).rowCount, limits.cis, 'CIs in one store');
  }
}

/** Status and identity belong to the CI, so changing one takes write on every layer that holds its data. */
export function requireMayChangeStatus(
  { actor, base }: Draft,
  { type, ci }: CiEvent | IdentityEvent,
): void {
  if (type === 'CiPurged') actor.requireManagement();
  if (type === 'CiCreated') return;
  const row = base.rowOf(ci);
  const holding = row === undefined ? [] : [...layersHolding(base, row)];
  const mayWrite = (layer: string) => actor.mayWrite(layer);
  // A CI without data is anybody's who writes at all.
  const isAllowed =
    holding.length > 0
      ? holding.every(mayWrite)
      : actor.manages || [...base.definitions.all('layer').keys()].some(mayWrite);
  if (isAllowed) return;
  // It does not name the layer, which the actor may not be allowed to know of.
  const detail = `Changing the status or the identity of the CI ${ci} takes write permission on every layer that holds its data.`;
  throw new Refusal('forbidden', 'access.denied', detail);
}
