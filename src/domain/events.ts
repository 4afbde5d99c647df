import type { DefinitionKind, DefinitionTypes } from './definitions/types.js';
import type { Value } from './values/value.js';

interface AttributeRef {
  readonly layer: string;
  readonly ci: string;
  readonly name: string;
}

export type AttributeEvent =
  | ({ readonly type: 'AttributeSet'; readonly value: Value } & AttributeRef)
  | ({ readonly type: 'AttributeRemoved' | 'AttributeMasked' } & AttributeRef);

export interface RelationEvent {
  readonly type: 'RelationAdded' | 'RelationRemoved' | 'RelationMasked';
  readonly layer: string;
  readonly from: string;
  readonly predicate: string;
  readonly to: string;
}

/** `CiCreated` is only for a CI that starts empty: any other event on a new CIID creates it too. */
/** What a request asks of a CI. It may take several events. */
export type Transition = 'archive' | 'delete' | 'restore' | 'purge';

export interface CiEvent {
  readonly type: 'CiCreated' | 'CiArchived' | 'CiDeleted' | 'CiRestored' | 'CiPurged';
  readonly ci: string;
}

/** `TraitDefined`, `TraitRemoved`, and the same pair for every other kind of definition. */
export type DefinitionEvent = {
  [K in DefinitionKind]:
    | {
        readonly type: `${Capitalize<K>}Defined`;
        readonly id: string;
        readonly definition: DefinitionTypes[K];
      }
    | { readonly type: `${Capitalize<K>}Removed`; readonly id: string };
}[DefinitionKind];

/** What became of a run's machines. */
export interface RunSummary {
  readonly created: number;
  readonly matched: number;
  readonly removed: number;
  readonly skipped: number;
}

/** One delivery of a source. It names no CI, so that its size does not grow with theirs. */
export interface SourceRan {
  readonly type: 'SourceRan';
  readonly layer: string;
  readonly source: string;
  /** The time of its changeset. */
  readonly at: string;
  readonly partial: boolean;
  /** It saw the CIs that are matched in this group, and no others. */
  readonly group?: number;
  readonly summary: RunSummary;
  /** How many records each rule placed. */
  readonly rules: Readonly<Record<string, number>>;
  readonly warnings: readonly { readonly code: string; readonly message: string }[];
}

/** Ties a record of the source that owns a layer to its CI. It outlasts the record. */
export interface RecordMatched {
  readonly type: 'RecordMatched';
  readonly layer: string;
  readonly ci: string;
  /** Left out for a machine. */
  readonly trait?: string;
  /** The source's own. */
  readonly key?: string;
  /** The record's highest, as `serial:abc`. It stands in for a key. */
  readonly identifier: string;
  /** What first led the record to the CI. */
  readonly rule: string;
  /** The CI was last seen by the newest run that names this group, or else at `lastSeen`. */
  readonly group?: number;
  readonly lastSeen?: string;
}

/** A person's word on which CIs are the same. */
export type IdentityEvent =
  | { readonly type: 'CiMerged'; readonly ci: string; readonly into: string }
  | { readonly type: 'CiUnmerged'; readonly ci: string }
  /** `others` are all the CIs that it is known not to be. */
  | {
      readonly type: 'DuplicatesDismissed';
      readonly ci: string;
      readonly others: readonly string[];
    };

export type NoteEvent = SourceRan | RecordMatched | IdentityEvent;

export type Event = AttributeEvent | RelationEvent | CiEvent | DefinitionEvent | NoteEvent;

/** What a write with an `Idempotency-Key` leaves behind, so that a repeat gets the same answer. */
export interface IdempotentAnswer {
  /** A hash of the actor and their key. */
  readonly key: string;
  /** A hash of the request. */
  readonly fingerprint: string;
  /** JSON text. */
  readonly answer: string;
  /** What the first request needed. Release 0.1.0 kept none, and hashed the actor's name. */
  readonly permissions?: readonly string[];
}

export interface ChangesetHeader {
  /** 1, 2, 3, without gaps. */
  readonly position: number;
  readonly id: string;
  /** Microseconds since 1970 in UTC. It rises strictly with the position. */
  readonly time: number;
  /** A name, for show. */
  readonly actor: string;
  /** Who it was. Release 0.1.0 recorded none. */
  readonly actorId?: string;
  /** The way the write came in, such as `rest` or `ingest`. */
  readonly origin: string;
  readonly message: string | null;
}

export interface Changeset extends ChangesetHeader {
  /**
   * Never two events on the same attribute, relation or definition. Empty only in a log restored
   * from a backup that erased purged CIs.
   */
  readonly events: readonly Event[];
  readonly kept?: IdempotentAnswer;
}

export const isAttributeEvent = (event: Event): event is AttributeEvent => 'name' in event;
export const isRelationEvent = (event: Event): event is RelationEvent => 'predicate' in event;
export const isDefinitionEvent = (event: Event): event is DefinitionEvent => 'id' in event;

const noteEvents: ReadonlySet<string> = new Set<NoteEvent['type']>([
  'SourceRan',
  'RecordMatched',
  'CiMerged',
  'CiUnmerged',
  'DuplicatesDismissed',
]);
export const isNoteEvent = (event: Event): event is NoteEvent => noteEvents.has(event.type);

/** The CIs that an event is about: both ends of a relation, and none for a definition or a run. */
export function cisOf(event: Event): string[] {
  if (isRelationEvent(event)) return [event.from, event.to];
  return 'ci' in event ? [event.ci] : [];
}
