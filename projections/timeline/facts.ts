import { kindOf } from '../../src/domain/definitions/kinds.js';
import {
  type AttributeEvent,
  type CiEvent,
  type DefinitionEvent,
  type Event,
  type RelationEvent,
  isAttributeEvent,
  isDefinitionEvent,
  isRelationEvent,
} from '../../src/domain/events.js';
import { ensure } from '../../src/domain/maps.js';
import { type Row, entryAfter, linkAfter } from '../../src/domain/snapshot/snapshot.js';
import { Graph } from './graph.js';
import { PackedChains } from './packed-chains.js';
import { ValueTable } from './value-table.js';
import { type VersionColumn, Versions } from './versions.js';

/** Turns each event into exactly one version. */
export class Facts {
  readonly versions = new Versions();
  readonly packed = new PackedChains(this.versions);
  readonly values = new ValueTable();
  readonly graph = new Graph();
  /** By layer, then by name. */
  readonly attributeColumns = new Map<string, Map<string, VersionColumn>>();
  readonly relationColumns = new Map<string, VersionColumn>();
  /** Its values are event types. */
  readonly statusColumn = this.versions.addColumn('status', '', '');
  /** Its values are indexes into `definitionEvents`. */
  readonly definitionColumn = this.versions.addColumn('definition', '', '');
  readonly definitionEvents: DefinitionEvent[] = [];
  readonly definitionSlots = new Map<string, number>();
  readonly purged = new Set<Row>();
  private lastCiid = '';
  private lastRow = 0;

  add(event: Event): void {
    if (isAttributeEvent(event)) this.addAttribute(event);
    else if (isRelationEvent(event)) this.addRelation(event);
    else if (isDefinitionEvent(event)) this.addDefinition(event);
    else this.addStatus(event);
  }

  /** The cells of a CI's attributes, and of its relations in both directions. */
  *cellsOf(row: Row): Iterable<number> {
    const { graph, versions } = this;
    for (let cell = graph.firstCellOfRow(row); cell; cell = versions.nextCell(cell)) yield cell;
    for (const edge of graph.edgesOf(row)) {
      for (let cell = graph.firstCellOfEdge(edge); cell; cell = versions.nextCell(cell)) yield cell;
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
      this.attributeColumns.get(layer)?.get(name) ?? this.addAttributeColumn(layer, name);
    const code = this.values.encode(entryAfter(event));
    this.graph.setFirstCellOfRow(
      row,
      this.versions.append(column, row, code, this.graph.firstCellOfRow(row)),
    );
  }

  private addAttributeColumn(layer: string, name: string): VersionColumn {
    const column = this.versions.addColumn('attribute', layer, name);
    ensure(this.attributeColumns, layer, () => new Map<string, VersionColumn>()).set(name, column);
    return column;
  }

  private addRelation(event: RelationEvent): void {
    const { graph, versions } = this;
    const { layer, from, predicate, to } = event;
    const edge = graph.ensureEdge(graph.ensureRow(from), predicate, graph.ensureRow(to));
    const column = ensure(this.relationColumns, layer, () =>
      versions.addColumn('relation', layer, ''),
    );
    const code = this.values.encode(linkAfter(event));
    graph.setFirstCellOfEdge(
      edge,
      versions.append(column, edge, code, graph.firstCellOfEdge(edge)),
    );
  }

  private addDefinition(event: DefinitionEvent): void {
    const slot = ensure(
      this.definitionSlots,
      `${kindOf(event)} ${event.id}`,
      () => this.definitionSlots.size,
    );
    const index = this.definitionEvents.push(event) - 1;
    this.versions.append(this.definitionColumn, slot, this.values.encode(index));
  }

  private addStatus({ type, ci }: CiEvent): void {
    const row = this.graph.ensureRow(ci);
    this.versions.append(this.statusColumn, row, this.values.encode(type));
    if (type !== 'CiPurged') return;
    this.purged.add(row);
    for (const cell of this.cellsOf(row)) this.versions.erase(cell);
    this.packed.clear();
  }
}
