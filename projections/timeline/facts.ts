import { kindOf } from '../../src/domain/definitions/kinds.js';
import {
  type AttributeEvent,
  type CiEvent,
  type DefinitionEvent,
  type Event,
  type RelationEvent,
  isAttributeEvent,
  isDefinitionEvent,
  isNoteEvent,
  isRelationEvent,
} from '../../src/domain/events.js';
import { ensure } from '../../src/domain/maps.js';
import { detachedText } from '../../src/domain/memory.js';
import { type Note, type NoteKind, isKeptByRow, noteOf } from '../../src/domain/snapshot/notes.js';
import { type Row, entryAfter, linkAfter } from '../../src/domain/snapshot/snapshot.js';
import { fromExact, toExact } from '../../src/log/codec/exact.js';
import { type History, seriesOf } from '../history/history.js';
import { PagedList } from '../history/paged-list.js';
import { Dictionary } from './dictionary.js';
import { Graph } from './graph.js';
import { CELL } from './heads.js';
import { type Group, Tallies } from './tallies.js';
import type { VersionColumn } from './version-column.js';
import { Versions } from './versions.js';

/** The status column holds indexes into this. */
export const statusEvents = [
  'CiCreated',
  'CiArchived',
  'CiDeleted',
  'CiRestored',
  'CiPurged',
] as const;

/** The event behind a code of the status column. */
export const statusEventOf = (code: number): CiEvent['type'] | undefined =>
  code === 0 ? undefined : statusEvents[~code];

const definitionLines = {
  write: (event: DefinitionEvent) => JSON.stringify(toExact(event)),
  read: (line: string) => fromExact(JSON.parse(line)) as DefinitionEvent,
};

/** Turns each event into exactly one version. */
export class Facts {
  readonly versions: Versions;
  readonly tallies: Tallies;
  readonly graph = new Graph();
  /** By attribute name. No attribute has the empty name: that one serves the other columns. */
  readonly dictionaries = new Map<string, Dictionary>();
  /** By layer, then by name. */
  readonly attributeColumns = new Map<string, Map<string, VersionColumn>>();
  readonly relationColumns = new Map<string, VersionColumn>();
  private readonly noteColumns = new Map<string, VersionColumn>();
  readonly statusColumn: VersionColumn;
  /** Its values are indexes into `definitionEvents`. */
  readonly definitionColumn: VersionColumn;
  readonly definitionEvents: PagedList<DefinitionEvent>;
  readonly definitionSlots = new Map<string, number>();
  readonly purged = new Set<Row>();
  /** The cells of purged CIs that the file may still hold, with the codes that memory had for them. */
  readonly unerased = new Map<number, number[]>();
  private lastCiid = '';
  private lastRow = 0;

  constructor(
    readonly history: History,
    firstVersion: number,
  ) {
    this.versions = new Versions(history, firstVersion);
    this.tallies = new Tallies(history);
    this.definitionEvents = new PagedList(history, seriesOf.definitions, definitionLines);
    this.statusColumn = this.versions.addColumn('status', '', '', this.dictionary(''));
    this.definitionColumn = this.versions.addColumn('definition', '', '', this.dictionary(''));
  }

  add(event: Event): void {
    if (isAttributeEvent(event)) this.addAttribute(event);
    else if (isRelationEvent(event)) this.addRelation(event);
    else if (isDefinitionEvent(event)) this.addDefinition(event);
    else if (isNoteEvent(event)) this.tallies.count(this.addNote(noteOf(event)));
    else this.addStatus(event);
  }

  /** Gives its column. Its cell is not among those of the CI, which hold the CI's data. */
  addNote({ kind, layer, owner, text }: Note): VersionColumn {
    const column = this.noteColumn(kind, layer) ?? this.addNoteColumn(kind, layer);
    const key = typeof owner === 'number' ? owner : this.graph.ensureRow(owner);
    this.versions.append(column, key, column.values.encode(text));
    return column;
  }

  noteColumn(kind: NoteKind, layer = ''): VersionColumn | undefined {
    return this.noteColumns.get(`${kind} ${layer}`);
  }

  addNoteColumn(kind: NoteKind, layer: string): VersionColumn {
    const column = this.versions.addColumn(kind, layer, '', this.dictionary(''));
    this.noteColumns.set(`${kind} ${layer}`, column);
    return column;
  }

  /** The cells of a CI's attributes, and of its relations in both directions. */
  *cellsOf(row: Row): Iterable<number> {
    const { graph, versions } = this;
    for (let cell = graph.firstCellOfRow(row); cell; cell = versions.nextCell(cell)) yield cell;
    for (const edge of graph.edgesOf(row)) {
      for (let cell = graph.firstCellOfEdge(edge); cell; cell = versions.nextCell(cell)) yield cell;
    }
  }

  groupOf(cell: number): Group {
    const column = this.versions.columnOf(cell);
    const isRelation = column.kind === 'relation';
    const predicate = isRelation ? this.graph.predicateNumber(this.versions.keyOf(cell)) : 0;
    return this.tallies.find(column, predicate) as Group;
  }

  dictionary(name: string): Dictionary {
    const { dictionaries, history } = this;
    return ensure(dictionaries, name, () => new Dictionary(history, dictionaries.size));
  }

  addAttributeColumn(layer: string, name: string): VersionColumn {
    const column = this.versions.addColumn('attribute', layer, name, this.dictionary(name));
    ensure(this.attributeColumns, layer, () => new Map<string, VersionColumn>()).set(name, column);
    return column;
  }

  addRelationColumn(layer: string): VersionColumn {
    const column = this.versions.addColumn('relation', layer, '', this.dictionary(''));
    this.relationColumns.set(layer, column);
    return column;
  }

  /** Takes a CI's data out of memory. Gives its cells, with the codes that they had there. */
  purge(row: Row): [cell: number, codes: number[]][] {
    const { versions } = this;
    this.purged.add(row);
    return [...new Set(this.cellsOf(row)), ...this.noteCellsOf(row)].map((cell) => {
      const { erased, heads } = versions.columnOf(cell);
      if (!erased?.has(heads.slotOf(versions.keyOf(cell)))) this.groupOf(cell).erased.push(cell);
      return [cell, versions.erase(cell)];
    });
  }

  private *noteCellsOf(row: Row): Iterable<number> {
    for (const { kind, heads } of this.noteColumns.values()) {
      const slot = isKeptByRow(kind as NoteKind) ? heads.slotOf(row) : 0;
      if (slot) yield heads.slots.get(slot, CELL);
    }
  }

  private addAttribute(event: AttributeEvent): void {
    const { layer, ci, name } = event;
    if (ci !== this.lastCiid) {
      this.lastRow = this.graph.ensureRow(ci);
      this.lastCiid = ci;
    }
    const row = this.lastRow;
    const column =
      this.attributeColumns.get(layer)?.get(name) ??
      this.addAttributeColumn(layer, detachedText(name));
    const code = column.values.encode(entryAfter(event));
    this.graph.setFirstCellOfRow(
      row,
      this.versions.append(column, row, code, this.graph.firstCellOfRow(row)),
    );
    this.tallies.count(column);
  }

  private addRelation(event: RelationEvent): void {
    const { graph, versions } = this;
    const { layer, from, predicate, to } = event;
    const edge = graph.ensureEdge(graph.ensureRow(from), predicate, graph.ensureRow(to));
    const column = this.relationColumns.get(layer) ?? this.addRelationColumn(layer);
    const code = column.values.encode(linkAfter(event));
    graph.setFirstCellOfEdge(
      edge,
      versions.append(column, edge, code, graph.firstCellOfEdge(edge)),
    );
    this.tallies.count(column, graph.predicateNumber(edge));
  }

  private addDefinition(event: DefinitionEvent): void {
    const slot = ensure(
      this.definitionSlots,
      `${kindOf(event)} ${event.id}`,
      () => this.definitionSlots.size,
    );
    const index = this.definitionEvents.add(event, 2 * definitionLines.write(event).length);
    this.versions.append(this.definitionColumn, slot, ~index);
    this.tallies.count(this.definitionColumn);
  }

  private addStatus({ type, ci }: CiEvent): void {
    const row = this.graph.ensureRow(ci);
    this.versions.append(this.statusColumn, row, ~statusEvents.indexOf(type));
    this.tallies.count(this.statusColumn);
    if (type !== 'CiPurged') return;
    for (const [cell, codes] of this.purge(row))
      if (!this.unerased.has(cell)) this.unerased.set(cell, codes);
  }
}
