import { type Event, isAttributeEvent, isRelationEvent } from '../events.js';
import { Refusal } from '../refusal.js';
import type { Snapshot } from '../snapshot/snapshot.js';
import { Verdicts } from '../sources/verdicts.js';

/** The CIID that a CIID leads to: itself, unless its CI was merged into another. */
export function currentCiid(snapshot: Snapshot, ciid: string): string {
  const row = snapshot.rowOf(ciid);
  if (row === undefined || snapshot.notes('merge').get(row) === undefined) return ciid;
  return snapshot.ciidOf(new Verdicts(snapshot).resolve(row) ?? row);
}

/** An attribute or relation event that somebody asked for, on the CIs that its CIIDs lead to. */
export function redirected(snapshot: Snapshot, event: Event): Event {
  if (isAttributeEvent(event)) {
    const ci = currentCiid(snapshot, event.ci);
    return ci === event.ci ? event : { ...event, ci };
  }
  if (!isRelationEvent(event)) return event;
  return { ...event, from: currentCiid(snapshot, event.from), to: currentCiid(snapshot, event.to) };
}

/** For what must not be done to the other CI unasked. */
export function requireUnmerged(snapshot: Snapshot, ciid: string): void {
  const into = currentCiid(snapshot, ciid);
  if (into === ciid) return;
  const detail = `The CI ${ciid} was merged into ${into}. Name that one, or revert the merge.`;
  throw new Refusal('conflict', 'ci.merged', detail, [], { ciid: into });
}
