import type { Definitions } from '../definitions/definitions.js';
import type { Direction } from '../definitions/types.js';
import type { AttributeEvent, CiEvent, Event, RelationEvent } from '../events.js';
import { compareIds } from '../ids.js';
import { Refusal } from '../refusal.js';
import { type Entry, MASK } from '../values/value.js';
import type { Work } from '../work.js';
import type { Note, NoteKind, Notes } from './notes.js';

/** A CI's number, in the order in which CIs first appeared. It never leaves the process. */
export type Row = number;

export function* allRows(rowCount: number): Iterable<Row> {
  for (let row = 0; row < rowCount; row++) yield row;
}

export const ciStatuses = ['normal', 'archived', 'deleted'] as const;
export type CiStatus = (typeof ciStatuses)[number] | 'purged';

/** What one layer holds under one attribute name. */
export interface Column {
  get(row: Row): Entry | undefined;
}

/** The entries that win under one name, as numbers: 0 is none, and equal codes are equal entries. */
export interface CodedColumn {
  /** No more rows than so many have an entry. */
  readonly extent: number;
  /** Its entries are the same at every mark above this. */
  readonly newest: number;
  /** Each code from this one on is a single text. */
  readonly firstText: number;
  /** For each layer, rising, the rows that may have one. Some may be beyond the snapshot. */
  holders(): Int32Array[];
  /** `codes` must be zeros. */
  gather(rows: Int32Array, codes: Int32Array): void;
  decode(code: number): Entry | undefined;
}

/** The two ends of some relations. */
export interface Links {
  readonly near: Int32Array;
  readonly far: Int32Array;
}

/** For each attribute name, the rows that were written between two snapshots, with repeats. */
export type Changes = ReadonlyMap<string, readonly Row[]>;

/** A snapshot in the form for scans: many rows at once, merged over layers. */
export interface Bulk {
  /** Rises by one with each event of the log. */
  readonly mark: number;
  /** Whether it is the present, or only a little behind. */
  readonly isRecent: boolean;
  /** Rises with every purge, which changes what all marks hold. */
  readonly purges: number;
  /** In either direction. It takes time in proportion to the distance. */
  changesSince(mark: number): Work<Changes>;
  /** The relations of the layers are the same at every mark above this. */
  newestLink(layers: readonly string[]): number;
  column(layers: readonly string[], name: string): CodedColumn;
  /** The relations of distinct rows that no mask hides, in no order. Undefined if `allLinks` is quicker. */
  links(
    layers: readonly string[],
    direction: Direction,
    predicate: string,
    rows: Int32Array,
  ): Work<Links | undefined>;
  /** From `near` to `far`. */
  allLinks(layers: readonly string[], predicate: string): Work<Links>;
  withStatus(rows: Int32Array, statuses: readonly CiStatus[]): Work<Int32Array>;
}

/** A layer's entry for a relation. */
export type Link = true | typeof MASK;

export interface StoredAttribute {
  readonly layer: string;
  readonly name: string;
  readonly entry: Entry;
  /** Where it was written. */
  readonly position: number;
}

export interface StoredRelation {
  readonly layer: string;
  readonly predicate: string;
  readonly other: Row;
  readonly link: Link;
  readonly position: number;
}

/** The log replayed to one position: what each layer holds, before any merging. Immutable. */
export interface Snapshot {
  /** With uncommitted events on top, the position beneath them. */
  readonly position: number;
  readonly definitions: Definitions;
  readonly rowCount: number;
  /** Present if there are uncommitted events on top. */
  readonly uncommitted?: { readonly base: Snapshot; touchedRows(): Iterable<Row> };

  /** A purged CI keeps its row, so that its id is never used again. */
  rowOf(ciid: string): Row | undefined;
  ciidOf(row: Row): string;
  status(row: Row): CiStatus;

  /** Undefined only if the layer has nothing under the name. */
  column(layer: string, name: string): Column | undefined;
  /** Uncommitted entries have no codes, so a snapshot with them has none. */
  readonly bulk?: Bulk;
  /** The names for which `column` gives one. */
  attributeNames(layer: string): Iterable<string>;
  attributes(row: Row): StoredAttribute[];
  holdsAttribute(row: Row, layers: ReadonlySet<string>): boolean;

  link(layer: string, from: Row, predicate: string, to: Row): Link | undefined;
  relations(row: Row, direction: Direction, predicate?: string): StoredRelation[];

  notes(kind: NoteKind, layer?: string): Notes;

  /** This snapshot as it would be after the events. */
  with(events: readonly Event[]): Work<Snapshot>;
}

export function entryAfter(event: AttributeEvent): Entry | undefined {
  if (event.type === 'AttributeSet') return event.value;
  return event.type === 'AttributeMasked' ? MASK : undefined;
}

export function linkAfter(event: RelationEvent): Link | undefined {
  if (event.type === 'RelationAdded') return true;
  return event.type === 'RelationMasked' ? MASK : undefined;
}

/** The event after which a layer holds the entry. */
export function attributeEvent(
  layer: string,
  ci: string,
  name: string,
  entry: Entry | undefined,
): AttributeEvent {
  if (entry === undefined) return { type: 'AttributeRemoved', layer, ci, name };
  if (entry === MASK) return { type: 'AttributeMasked', layer, ci, name };
  return { type: 'AttributeSet', layer, ci, name, value: entry };
}

export function relationEvent(
  layer: string,
  from: string,
  predicate: string,
  to: string,
  link: Link | undefined,
): RelationEvent {
  const type =
    link === true ? 'RelationAdded' : link === MASK ? 'RelationMasked' : 'RelationRemoved';
  return { type, layer, from, predicate, to };
}

/** A restore goes straight to `normal`. */
export const statusAfter: Readonly<Record<CiEvent['type'], CiStatus>> = {
  CiCreated: 'normal',
  CiArchived: 'archived',
  CiDeleted: 'deleted',
  CiRestored: 'normal',
  CiPurged: 'purged',
};

export const opposite = (direction: Direction): Direction => (direction === 'out' ? 'in' : 'out');

/** What a layer holds in the place that an attribute event names. */
export function entryAt(
  snapshot: Snapshot,
  layer: string,
  ci: string,
  name: string,
): Entry | undefined {
  const row = snapshot.rowOf(ci);
  return row === undefined ? undefined : snapshot.column(layer, name)?.get(row);
}

export function linkAt(
  snapshot: Snapshot,
  layer: string,
  from: string,
  predicate: string,
  to: string,
): Link | undefined {
  const [source, target] = [snapshot.rowOf(from), snapshot.rowOf(to)];
  if (source === undefined || target === undefined) return undefined;
  return snapshot.link(layer, source, predicate, target);
}

/** The text that is held in the place of a note. */
export function noteAt(snapshot: Snapshot, { kind, layer, owner }: Note): string | undefined {
  const key = typeof owner === 'number' ? owner : snapshot.rowOf(owner);
  return key === undefined ? undefined : snapshot.notes(kind, layer).get(key);
}

/** The row of a CI that exists and is not purged. */
export function liveRow(snapshot: Snapshot, ciid: string): Row | undefined {
  const row = snapshot.rowOf(ciid);
  return row === undefined || snapshot.status(row) === 'purged' ? undefined : row;
}

export function requireRow(snapshot: Snapshot, ciid: string): Row {
  const row = liveRow(snapshot, ciid);
  if (row !== undefined) return row;
  throw new Refusal(
    'not-found',
    'ci.unknown',
    `There is no CI ${ciid} at position ${snapshot.position}.`,
  );
}

/** The layers that hold an attribute or a relation of the CI. */
export function layersHolding(snapshot: Snapshot, row: Row): Set<string> {
  const entries = [
    ...snapshot.attributes(row),
    ...snapshot.relations(row, 'out'),
    ...snapshot.relations(row, 'in'),
  ];
  return new Set(entries.map(({ layer }) => layer));
}

/** A layer's relations from a CI. Not in their stored order, which tells of other layers' writes. */
export function relationsFrom(snapshot: Snapshot, row: Row, layer: string): StoredRelation[] {
  const ciidOf = ({ other }: StoredRelation) => snapshot.ciidOf(other);
  return snapshot
    .relations(row, 'out')
    .filter((each) => each.layer === layer)
    .sort((a, b) => compareIds(a.predicate, b.predicate) || compareIds(ciidOf(a), ciidOf(b)));
}
