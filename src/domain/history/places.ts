import { definitionEvent, definitionIn, kindOf, shownFields } from '../definitions/kinds.js';
import type { Definition } from '../definitions/types.js';
import {
  type Event,
  isAttributeEvent,
  isDefinitionEvent,
  isNoteEvent,
  isRelationEvent,
} from '../events.js';
import { canonicalJson } from '../json.js';
import { quote } from '../refusal.js';
import { noteEvent, noteOf } from '../snapshot/notes.js';
import {
  type CiStatus,
  type Link,
  type Snapshot,
  attributeEvent,
  entryAfter,
  entryAt,
  linkAfter,
  linkAt,
  noteAt,
  relationEvent,
  statusAfter,
} from '../snapshot/snapshot.js';
import { sameEntry } from '../values/compare.js';
import { toSelfDescribing } from '../values/convert.js';
import { type Entry, MASK } from '../values/value.js';

/** What an event writes to, so that revert and merge treat all kinds alike. */
export interface Place<T = unknown> {
  /** The fields that name it, as in an event. */
  readonly names: object;
  /** What the event leaves there. */
  readonly after: T;
  describe(): string;
  heldIn(snapshot: Snapshot): T;
  same(a: T, b: T): boolean;
  eventFor(held: T): Event;
  /** As JSON, without secrets. */
  show(held: T): unknown;
}

const eventOfStatus = {
  normal: 'CiRestored',
  archived: 'CiArchived',
  deleted: 'CiDeleted',
  purged: 'CiPurged',
} as const;

const showEntry = (entry: Entry | undefined) =>
  entry === MASK ? { mask: true } : entry === undefined ? null : toSelfDescribing(entry);

export function placeOf(event: Event): Place {
  if (isAttributeEvent(event)) {
    const { layer, ci, name } = event;
    return {
      names: { layer, ci, name },
      after: entryAfter(event),
      describe: () => `The attribute ${quote(name)} of ${ci} in the layer ${quote(layer)}`,
      heldIn: (snapshot) => entryAt(snapshot, layer, ci, name),
      same: sameEntry,
      eventFor: (entry) => attributeEvent(layer, ci, name, entry),
      show: showEntry,
    } satisfies Place<Entry | undefined>;
  }
  if (isRelationEvent(event)) {
    const { layer, from, predicate, to } = event;
    return {
      names: { layer, from, predicate, to },
      after: linkAfter(event),
      describe: () => `The relation ${from} ${predicate} ${to} in the layer ${quote(layer)}`,
      heldIn: (snapshot) => linkAt(snapshot, layer, from, predicate, to),
      same: sameEntry,
      eventFor: (link) => relationEvent(layer, from, predicate, to, link),
      show: showEntry,
    } satisfies Place<Link | undefined>;
  }
  if (isDefinitionEvent(event)) {
    const [kind, id] = [kindOf(event), event.id];
    return {
      names: { kind, id },
      after: definitionIn(event),
      describe: () => `The ${kind} ${quote(id)}`,
      heldIn: (snapshot) => snapshot.definitions.get(kind, id),
      same: (a, b) => canonicalJson(a ?? null) === canonicalJson(b ?? null),
      eventFor: (definition) => definitionEvent(kind, id, definition),
      show: (definition) => (definition ? shownFields(kind, definition) : null),
    } satisfies Place<Definition | undefined>;
  }
  if (isNoteEvent(event)) {
    const note = noteOf(event);
    return {
      names: { ci: note.owner },
      after: note.text,
      describe: () => `The ${note.kind} of ${note.owner}`,
      heldIn: (snapshot) => noteAt(snapshot, note),
      same: (a, b) => a === b,
      eventFor: (text) => noteEvent({ ...note, text }),
      show: (text) => text ?? null,
    } satisfies Place<string | undefined>;
  }
  const { type, ci } = event;
  return {
    names: { ci },
    after: statusAfter[type],
    describe: () => `The status of ${ci}`,
    heldIn(snapshot) {
      const row = snapshot.rowOf(ci);
      return row === undefined ? 'normal' : snapshot.status(row);
    },
    same: (a, b) => a === b,
    eventFor: (status) => ({ type: eventOfStatus[status], ci }),
    show: (status) => status,
  } satisfies Place<CiStatus>;
}
