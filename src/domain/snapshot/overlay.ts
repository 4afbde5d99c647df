import { configEventsOf } from '../definitions/config-cis.js';
import type { Definitions } from '../definitions/definitions.js';
import type { Direction } from '../definitions/types.js';
import {
  type AttributeEvent,
  type Event,
  type RelationEvent,
  isAttributeEvent,
  isDefinitionEvent,
  isNoteEvent,
  isRelationEvent,
} from '../events.js';
import { ensure } from '../maps.js';
import type { Entry } from '../values/value.js';
import { type Work, forEach } from '../work.js';
import {
  type Note,
  type NoteKind,
  type Notes,
  derivedNoteOf,
  isKeptByRow,
  noteOf,
} from './notes.js';
import {
  type CiStatus,
  type Column,
  type Link,
  type Row,
  type Snapshot,
  type StoredAttribute,
  type StoredRelation,
  entryAfter,
  linkAfter,
  statusAfter,
} from './snapshot.js';

/** Undefined in place of an entry or a link stands for a removal. */
interface ChangedColumn {
  readonly layer: string;
  readonly name: string;
  readonly entries: Map<Row, Entry | undefined>;
}
type ChangedRelations = Map<string, Omit<StoredRelation, 'link'> & { link: Link | undefined }>;

const relationKey = (layer: string, predicate: string, other: Row) =>
  `${layer} ${predicate} ${other}`;

export function* overlay(base: Snapshot, events: readonly Event[]): Work<Snapshot> {
  if (events.length === 0) return base;
  const definitionEvents = events.filter(isDefinitionEvent);
  const definitions = base.definitions.with(definitionEvents);
  let all = events.concat(definitionEvents.flatMap(configEventsOf));
  // Swallowing overlays that are no larger keeps a run of n small ones log n deep.
  while (base instanceof Overlay && base.events.length <= all.length) {
    all = base.events.concat(all);
    base = base.below;
  }
  const result = new Overlay(base, all, definitions);
  yield* forEach(all, (event) => result.take(event));
  return result;
}

class Overlay implements Snapshot {
  readonly position: number;
  readonly uncommitted;
  private readonly newCiids: string[] = [];
  private readonly newRows = new Map<string, Row>();
  private readonly columns = new Map<string, Map<string, ChangedColumn>>();
  /** Has a key for every touched row. */
  private readonly columnsOfRow = new Map<Row, ChangedColumn[]>();
  private readonly links = {
    out: new Map<Row, ChangedRelations>(),
    in: new Map<Row, ChangedRelations>(),
  };
  private readonly changedNotes = new Map<string, Map<number, string | undefined>>();
  private readonly statuses = new Map<Row, CiStatus>();

  constructor(
    readonly below: Snapshot,
    readonly events: readonly Event[],
    readonly definitions: Definitions,
  ) {
    this.position = below.position;
    this.uncommitted = {
      base: below.uncommitted?.base ?? below,
      touchedRows: () => [...(below.uncommitted?.touchedRows() ?? []), ...this.columnsOfRow.keys()],
    };
  }

  get rowCount(): number {
    return this.below.rowCount + this.newCiids.length;
  }

  rowOf(ciid: string): Row | undefined {
    return this.newRows.get(ciid) ?? this.below.rowOf(ciid);
  }

  ciidOf(row: Row): string {
    const index = row - this.below.rowCount;
    return index < 0 ? this.below.ciidOf(row) : (this.newCiids[index] as string);
  }

  status(row: Row): CiStatus {
    return this.statuses.get(row) ?? this.below.status(row);
  }

  column(layer: string, name: string): Column | undefined {
    const older = this.below.column(layer, name);
    const entries = this.columns.get(layer)?.get(name)?.entries;
    if (!entries) return older;
    return { get: (row) => entries.get(row) ?? (entries.has(row) ? undefined : older?.get(row)) };
  }

  attributeNames(layer: string): Iterable<string> {
    return new Set([
      ...this.below.attributeNames(layer),
      ...(this.columns.get(layer)?.keys() ?? []),
    ]);
  }

  attributes(row: Row): StoredAttribute[] {
    const older = this.below.attributes(row);
    const changed = this.columnsOfRow.get(row);
    if (!changed) return older;
    const stored = older.filter(
      ({ layer, name }) => !this.columns.get(layer)?.get(name)?.entries.has(row),
    );
    for (const { layer, name, entries } of changed) {
      const entry = entries.get(row);
      if (entry !== undefined) stored.push({ layer, name, entry, position: this.position + 1 });
    }
    return stored;
  }

  holdsAttribute(row: Row, layers: ReadonlySet<string>): boolean {
    if (!this.columnsOfRow.has(row)) return this.below.holdsAttribute(row, layers);
    return this.attributes(row).some(({ layer }) => layers.has(layer));
  }

  link(layer: string, from: Row, predicate: string, to: Row): Link | undefined {
    const changed = this.links.out.get(from)?.get(relationKey(layer, predicate, to));
    return changed ? changed.link : this.below.link(layer, from, predicate, to);
  }

  relations(row: Row, direction: Direction, predicate?: string): StoredRelation[] {
    const older = this.below.relations(row, direction, predicate);
    const changed = this.links[direction].get(row);
    if (!changed) return older;
    const stored = older.filter(
      (each) => !changed.has(relationKey(each.layer, each.predicate, each.other)),
    );
    for (const { link, ...relation } of changed.values()) {
      if (link && (predicate ?? relation.predicate) === relation.predicate)
        stored.push({ ...relation, link });
    }
    return stored;
  }

  notes(kind: NoteKind, layer = ''): Notes {
    const older = this.below.notes(kind, layer);
    const changed = this.changedNotes.get(`${kind} ${layer}`);
    const isPurged = (key: number) => isKeptByRow(kind) && this.statuses.get(key) === 'purged';
    return {
      get: (key) =>
        isPurged(key) ? undefined : changed?.has(key) ? changed.get(key) : older.get(key),
      keys: () => (changed ? new Set([...older.keys(), ...changed.keys()]) : older.keys()),
    };
  }

  with(events: readonly Event[]): Work<Snapshot> {
    return overlay(this, events);
  }

  take(event: Event): void {
    if (isAttributeEvent(event)) this.takeAttribute(event);
    else if (isRelationEvent(event)) this.takeRelation(event);
    else if (isNoteEvent(event)) {
      for (const note of [noteOf(event), derivedNoteOf(event)]) if (note) this.putNote(note);
    } else if (!isDefinitionEvent(event)) {
      const row = this.touch(event.ci);
      if (event.type !== 'CiCreated') this.statuses.set(row, statusAfter[event.type]);
      if (event.type === 'CiPurged') this.erase(row);
    }
  }

  private takeAttribute(event: AttributeEvent): void {
    this.putEntry(event.layer, this.touch(event.ci), event.name, entryAfter(event));
  }

  private takeRelation(event: RelationEvent): void {
    const { layer, from, predicate, to } = event;
    this.putLink(layer, this.touch(from), predicate, this.touch(to), linkAfter(event));
  }

  private erase(row: Row): void {
    for (const { layer, name } of this.attributes(row)) this.putEntry(layer, row, name, undefined);
    for (const direction of ['out', 'in'] as const) {
      for (const { layer, predicate, other } of this.relations(row, direction)) {
        this.touch(this.ciidOf(other));
        if (direction === 'out') this.putLink(layer, row, predicate, other, undefined);
        else this.putLink(layer, other, predicate, row, undefined);
      }
    }
  }

  private putEntry(layer: string, row: Row, name: string, entry: Entry | undefined): void {
    const ofLayer = ensure(this.columns, layer, () => new Map<string, ChangedColumn>());
    const column = ensure(ofLayer, name, (): ChangedColumn => ({
      layer,
      name,
      entries: new Map(),
    }));
    if (!column.entries.has(row)) this.columnsOfRow.get(row)?.push(column);
    column.entries.set(row, entry);
  }

  private putNote({ kind, layer, owner, text }: Note): void {
    const notes = ensure(
      this.changedNotes,
      `${kind} ${layer}`,
      () => new Map<number, string | undefined>(),
    );
    notes.set(typeof owner === 'number' ? owner : this.touch(owner), text);
  }

  private putLink(
    layer: string,
    from: Row,
    predicate: string,
    to: Row,
    link: Link | undefined,
  ): void {
    const position = this.position + 1;
    const put = (links: Map<Row, ChangedRelations>, row: Row, other: Row) =>
      ensure(links, row, (): ChangedRelations => new Map()).set(
        relationKey(layer, predicate, other),
        { layer, predicate, other, link, position },
      );
    put(this.links.out, from, to);
    put(this.links.in, to, from);
  }

  private touch(ciid: string): Row {
    let row = this.rowOf(ciid);
    if (row === undefined) {
      this.newRows.set(ciid, (row = this.rowCount));
      this.newCiids.push(ciid);
    }
    if (!this.columnsOfRow.has(row)) this.columnsOfRow.set(row, []);
    return row;
  }
}
