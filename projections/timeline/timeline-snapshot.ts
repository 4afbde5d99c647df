import type { Definitions } from '../../src/domain/definitions/definitions.js';
import type { Direction } from '../../src/domain/definitions/types.js';
import type { Event } from '../../src/domain/events.js';
import type { NoteKind, Notes } from '../../src/domain/snapshot/notes.js';
import { overlay } from '../../src/domain/snapshot/overlay.js';
import {
  type Bulk,
  type CiStatus,
  type Column,
  type Link,
  type Row,
  type Snapshot,
  type StoredAttribute,
  type StoredRelation,
  statusAfter,
} from '../../src/domain/snapshot/snapshot.js';
import { type Entry, MASK } from '../../src/domain/values/value.js';
import type { Work } from '../../src/domain/work.js';
import { TimelineBulk } from './bulk.js';
import { LimitedColumn } from './columns.js';
import { type Facts, statusEventOf } from './facts.js';
import { CELL } from './heads.js';
import type { Positions } from './positions.js';
import type { VersionColumn } from './version-column.js';

const noNotes: Notes = { get: () => undefined, keys: () => [] };

/** The timeline with every version from a limit on left out. */
export class TimelineSnapshot implements Snapshot {
  readonly rowCount: number;
  private readonly limit: number;

  constructor(
    readonly facts: Facts,
    private readonly positions: Positions,
    readonly position: number,
    readonly definitions: Definitions,
  ) {
    const { rowCount, versionsEnd } = positions.extent(position);
    this.rowCount = rowCount;
    this.limit = versionsEnd;
  }

  rowOf(ciid: string): Row | undefined {
    const row = this.facts.graph.rows.get(ciid);
    return row !== undefined && row < this.rowCount ? row : undefined;
  }

  ciidOf(row: Row): string {
    return this.facts.graph.ciids[row] as string;
  }

  status(row: Row): CiStatus {
    const { statusColumn, purged, versions } = this.facts;
    if (statusColumn.heads.slotOf(row) === 0) return 'normal';
    if (row < this.rowCount && purged.has(row)) return 'purged';
    const type = statusEventOf(versions.below(statusColumn, row, this.limit).code);
    return type ? statusAfter[type] : 'normal';
  }

  column(layer: string, name: string): Column | undefined {
    const column = this.facts.attributeColumns.get(layer)?.get(name);
    return column && new LimitedColumn(this.facts.versions, column, this.limit);
  }

  get bulk(): Bulk {
    return new TimelineBulk(this.facts, this.limit);
  }

  attributeNames(layer: string): Iterable<string> {
    return this.facts.attributeColumns.get(layer)?.keys() ?? [];
  }

  attributes(row: Row): StoredAttribute[] {
    const { graph, versions } = this.facts;
    const stored: StoredAttribute[] = [];
    for (let cell = graph.firstCellOfRow(row); cell; cell = versions.nextCell(cell)) {
      const column = versions.columnOf(cell);
      const { version, code } = versions.below(column, row, this.limit);
      if (code !== 0) stored.push(new Attribute(column, code, version, this.positions));
    }
    return stored;
  }

  holdsAttribute(row: Row, layers: ReadonlySet<string>): boolean {
    const { graph, versions } = this.facts;
    for (let cell = graph.firstCellOfRow(row); cell; cell = versions.nextCell(cell)) {
      const column = versions.columnOf(cell);
      if (layers.has(column.layer) && versions.below(column, row, this.limit).code) return true;
    }
    return false;
  }

  link(layer: string, from: Row, predicate: string, to: Row): Link | undefined {
    const { graph, versions, relationColumns } = this.facts;
    const column = relationColumns.get(layer);
    const code =
      column && versions.below(column, graph.findEdge(from, predicate, to), this.limit).code;
    return code ? (column.values.decode(code) as Link) : undefined;
  }

  relations(row: Row, direction: Direction, predicate?: string): StoredRelation[] {
    const { graph, versions } = this.facts;
    const stored: StoredRelation[] = [];
    const wanted =
      predicate === undefined ? undefined : (graph.predicateNumbers.get(predicate) ?? -1);
    for (let edge = graph.firstEdge(row, direction); edge; edge = graph.nextEdge(edge, direction)) {
      if (wanted !== undefined && graph.predicateNumber(edge) !== wanted) continue;
      const other = direction === 'out' ? graph.to(edge) : graph.from(edge);
      for (let cell = graph.firstCellOfEdge(edge); cell; cell = versions.nextCell(cell)) {
        const column = versions.columnOf(cell);
        const { version, code } = versions.below(column, edge, this.limit);
        const link = column.values.decode(code) as Link | undefined;
        if (link)
          stored.push(
            new Relation(column.layer, graph.predicate(edge), other, link, version, this.positions),
          );
      }
    }
    return stored;
  }

  notes(kind: NoteKind, layer?: string): Notes {
    const { limit, facts } = this;
    const { versions } = facts;
    const column = facts.noteColumn(kind, layer);
    if (!column) return noNotes;
    const { heads, values } = column;
    return {
      get: (key) => values.decode(versions.below(column, key, limit).code) as string | undefined,
      *keys() {
        for (let slot = 1; slot <= heads.count; slot++)
          yield versions.keyOf(heads.slots.get(slot, CELL));
      },
    };
  }

  with(events: readonly Event[]): Work<Snapshot> {
    return overlay(this, events);
  }
}

// Few readers ask for a position, and finding it takes a search. So it is a getter in both.
class Attribute implements StoredAttribute {
  readonly layer: string;
  readonly name: string;
  private known?: Entry;

  constructor(
    private readonly column: VersionColumn,
    private readonly code: number,
    private readonly version: number,
    private readonly positions: Positions,
  ) {
    this.layer = column.layer;
    this.name = column.name;
  }

  /** It may be in the file, and many want only names and layers. A purge since leaves a mask. */
  get entry(): Entry {
    return (this.known ??= this.column.values.decode(this.code) ?? MASK);
  }

  get position(): number {
    return this.positions.ofVersion(this.version);
  }
}

class Relation implements StoredRelation {
  constructor(
    readonly layer: string,
    readonly predicate: string,
    readonly other: Row,
    readonly link: Link,
    private readonly version: number,
    private readonly positions: Positions,
  ) {}

  get position(): number {
    return this.positions.ofVersion(this.version);
  }
}
