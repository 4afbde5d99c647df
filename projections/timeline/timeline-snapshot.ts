import type { Definitions } from '../../src/domain/definitions/definitions.js';
import type { Direction } from '../../src/domain/definitions/types.js';
import type { CiEvent, Event } from '../../src/domain/events.js';
import { overlay } from '../../src/domain/snapshot/overlay.js';
import {
  type CiStatus,
  type CodedColumn,
  type Column,
  type Link,
  type Row,
  type Snapshot,
  type StoredAttribute,
  type StoredRelation,
  statusAfter,
} from '../../src/domain/snapshot/snapshot.js';
import type { Entry } from '../../src/domain/values/value.js';
import type { Work } from '../../src/domain/work.js';
import { LimitedColumn, MergedColumn } from './columns.js';
import type { Facts } from './facts.js';
import type { Positions } from './positions.js';
import type { VersionColumn } from './versions.js';

/** The timeline with every version from a limit on left out. */
export class TimelineSnapshot implements Snapshot {
  readonly rowCount: number;
  private readonly limit: number;
  private readonly statuses: Column;

  constructor(
    private readonly facts: Facts,
    private readonly positions: Positions,
    readonly position: number,
    readonly definitions: Definitions,
  ) {
    const { rowCount, versionsEnd } = positions.extent(position);
    this.rowCount = rowCount;
    this.limit = versionsEnd;
    this.statuses = this.limited(facts.statusColumn);
  }

  rowOf(ciid: string): Row | undefined {
    const row = this.facts.graph.rows.get(ciid);
    return row !== undefined && row < this.rowCount ? row : undefined;
  }

  ciidOf(row: Row): string {
    return this.facts.graph.ciids[row] as string;
  }

  status(row: Row): CiStatus {
    if (this.facts.statusColumn.heads.count === 0) return 'normal';
    if (row < this.rowCount && this.facts.purged.has(row)) return 'purged';
    const type = this.statuses.get(row) as CiEvent['type'] | undefined;
    return type ? statusAfter[type] : 'normal';
  }

  column(layer: string, name: string): Column | undefined {
    const column = this.facts.attributeColumns.get(layer)?.get(name);
    return column && this.limited(column);
  }

  codedColumn(layers: readonly string[], name: string): CodedColumn {
    const heads = layers.flatMap(
      (layer) => this.facts.attributeColumns.get(layer)?.get(name)?.heads ?? [],
    );
    return new MergedColumn(this.facts, heads, this.limit);
  }

  attributeNames(layer: string): Iterable<string> {
    return this.facts.attributeColumns.get(layer)?.keys() ?? [];
  }

  attributes(row: Row): StoredAttribute[] {
    const { graph, versions, values } = this.facts;
    const stored: StoredAttribute[] = [];
    for (let cell = graph.firstCellOfRow(row); cell; cell = versions.nextCell(cell)) {
      const { layer, name, heads } = versions.columnOf(cell);
      const version = versions.below(heads.get(row), this.limit);
      const entry = values.decode(versions.code(version));
      if (entry !== undefined)
        stored.push(new Attribute(layer, name, entry, version, this.positions));
    }
    return stored;
  }

  holdsAttribute(row: Row, layers: ReadonlySet<string>): boolean {
    const { graph, versions } = this.facts;
    for (let cell = graph.firstCellOfRow(row); cell; cell = versions.nextCell(cell)) {
      const { layer, heads } = versions.columnOf(cell);
      if (layers.has(layer) && versions.code(versions.below(heads.get(row), this.limit)))
        return true;
    }
    return false;
  }

  link(layer: string, from: Row, predicate: string, to: Row): Link | undefined {
    const { graph, versions, values, relationColumns } = this.facts;
    const head = relationColumns.get(layer)?.heads.get(graph.findEdge(from, predicate, to)) ?? 0;
    return values.decode(versions.code(versions.below(head, this.limit))) as Link | undefined;
  }

  relations(row: Row, direction: Direction, predicate?: string): StoredRelation[] {
    const { graph, versions, values } = this.facts;
    const stored: StoredRelation[] = [];
    const wanted =
      predicate === undefined ? undefined : (graph.predicateNumbers.get(predicate) ?? -1);
    for (let edge = graph.firstEdge(row, direction); edge; edge = graph.nextEdge(edge, direction)) {
      if (wanted !== undefined && graph.predicateNumber(edge) !== wanted) continue;
      const other = direction === 'out' ? graph.to(edge) : graph.from(edge);
      for (let cell = graph.firstCellOfEdge(edge); cell; cell = versions.nextCell(cell)) {
        const { layer, heads } = versions.columnOf(cell);
        const version = versions.below(heads.get(edge), this.limit);
        const link = values.decode(versions.code(version)) as Link | undefined;
        if (link)
          stored.push(
            new Relation(layer, graph.predicate(edge), other, link, version, this.positions),
          );
      }
    }
    return stored;
  }

  with(events: readonly Event[]): Work<Snapshot> {
    return overlay(this, events);
  }

  private limited({ heads }: VersionColumn): Column {
    return new LimitedColumn(this.facts, heads, this.limit);
  }
}

// Few readers ask for a position, and finding it takes a search. So it is a getter in both.
class Attribute implements StoredAttribute {
  constructor(
    readonly layer: string,
    readonly name: string,
    readonly entry: Entry,
    private readonly version: number,
    private readonly positions: Positions,
  ) {}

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
