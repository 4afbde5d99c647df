import { definitionIn, kindOf } from '../definitions/kinds.js';
import {
  type Event,
  isAttributeEvent,
  isDefinitionEvent,
  isNoteEvent,
  isRelationEvent,
} from '../events.js';
import { canonicalJson } from '../json.js';
import { ensure } from '../maps.js';
import { sameEntry } from '../values/compare.js';
import { type Work, mayPause } from '../work.js';
import { noteOf } from './notes.js';
import { type Snapshot, entryAfter, entryAt, linkAfter, linkAt, noteAt } from './snapshot.js';

type Place = [group: string, member: string, from?: string];

const newSet = () => new Set<string>();
const newMap = () => new Map<string, Set<string>>();

/** The least events with the same effect: the last one on each thing, if it changes anything. */
export function* netEvents(base: Snapshot, events: readonly Event[]): Work<Event[]> {
  const seen = new Map<string, Set<string>>();
  // Joining the two ends into one key would copy and hash both for every relation.
  const seenEnds = new Map<string, Map<string, Set<string>>>();
  const isFirst = ([group, member, from]: Place) => {
    const members =
      from === undefined
        ? ensure(seen, group, newSet)
        : ensure(ensure(seenEnds, group, newMap), member, newSet);
    return members.size < members.add(from ?? member).size;
  };
  const kept: Event[] = [];
  for (let index = events.length - 1; index >= 0; index--) {
    const event = events[index] as Event;
    const place = events.length > 1 ? placeOf(event) : undefined;
    if ((!place || isFirst(place)) && changes(base, event)) kept.push(event);
    if (mayPause(index)) yield;
  }
  return kept.reverse();
}

/** Steps of the life cycle have no place, because each of them is kept. */
function placeOf(event: Event): Place | undefined {
  if (isAttributeEvent(event)) return [`${event.layer} ${event.name}`, event.ci];
  if (isRelationEvent(event)) return [`${event.layer}>${event.predicate}`, event.to, event.from];
  if (isDefinitionEvent(event)) return [kindOf(event), event.id];
  if (isNoteEvent(event)) {
    const { kind, layer, owner } = noteOf(event);
    return [`${layer}#${kind}`, String(owner)];
  }
  return event.type === 'CiCreated' ? [event.type, event.ci] : undefined;
}

function changes(base: Snapshot, event: Event): boolean {
  if (isAttributeEvent(event)) {
    return !sameEntry(entryAt(base, event.layer, event.ci, event.name), entryAfter(event));
  }
  if (isRelationEvent(event)) {
    return linkAt(base, event.layer, event.from, event.predicate, event.to) !== linkAfter(event);
  }
  if (isDefinitionEvent(event)) {
    const before = base.definitions.get(kindOf(event), event.id);
    return canonicalJson(before ?? null) !== canonicalJson(definitionIn(event) ?? null);
  }
  if (isNoteEvent(event)) {
    const note = noteOf(event);
    return noteAt(base, note) !== note.text;
  }
  return event.type !== 'CiCreated' || base.rowOf(event.ci) === undefined;
}
