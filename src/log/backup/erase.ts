import {
  type Changeset,
  type Event,
  cisOf,
  isAttributeEvent,
  isNoteEvent,
  isRelationEvent,
} from '../../domain/events.js';

const anyCiid = /[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}/g;

/** For each purged CI, the position of its last purge. */
export async function findPurged(changesets: AsyncIterable<Changeset>) {
  const purged = new Map<string, number>();
  for await (const { position, events } of changesets) {
    for (const event of events) if (event.type === 'CiPurged') purged.set(event.ci, position);
  }
  return purged;
}

/**
 * The history without the attributes, relations and notes that purged CIs had. Every changeset keeps its
 * position, even if it ends up empty.
 */
export async function* withoutPurged(
  changesets: AsyncIterable<Changeset>,
  purged: ReadonlyMap<string, number>,
): AsyncIterable<Changeset> {
  const existing = new Set<string>();
  for await (const { kept, ...changeset } of changesets) {
    const isPurged = (ci: string) => changeset.position <= (purged.get(ci) ?? 0);
    const events: Event[] = [];
    const bereft: string[] = [];
    for (const event of changeset.events) {
      const cis = cisOf(event);
      const isErasable = isAttributeEvent(event) || isRelationEvent(event) || isNoteEvent(event);
      if (isErasable && cis.some(isPurged)) {
        bereft.push(...cis.filter((ci) => !isPurged(ci)));
        continue;
      }
      events.push(event);
      for (const ci of cis) existing.add(ci);
    }
    const erased = events.length < changeset.events.length;
    // An erased relation may be what created the CI at its other end.
    for (const ci of bereft) {
      if (!existing.has(ci)) events.push({ type: 'CiCreated', ci });
      existing.add(ci);
    }
    // The answer kept for an idempotency key can repeat values.
    const keepAnswer = kept && !erased && !kept.answer.match(anyCiid)?.some(isPurged);
    yield { ...changeset, events, ...(keepAnswer && { kept }) };
  }
}
