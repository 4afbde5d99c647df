import type { Direction } from '../../src/domain/definitions/types.js';
import { inStrides, keepMarked, noRows } from '../../src/domain/scan/rows.js';
import {
  type Bulk,
  type Changes,
  type CiStatus,
  type CodedColumn,
  type Links,
  type Row,
  statusAfter,
} from '../../src/domain/snapshot/snapshot.js';
import type { Work } from '../../src/domain/work.js';
import { MergedColumn } from './merged-column.js';
import { type Facts, statusEvents } from './facts.js';
import { EdgeList } from './edge-list.js';
import type { VersionColumn } from './version-column.js';

const recentVersions = 10_000;

/** The timeline below a limit, which is its mark, for many rows at once. */
export class TimelineBulk implements Bulk {
  readonly isRecent: boolean;

  constructor(
    private readonly facts: Facts,
    readonly mark: number,
  ) {
    this.isRecent = facts.versions.end - mark <= recentVersions;
  }

  get purges(): number {
    return this.facts.purged.size;
  }

  *changesSince(mark: number): Work<Changes> {
    const { versions } = this.facts;
    const byColumn = new Map<VersionColumn, Row[]>();
    const [first, end] = [Math.min(mark, this.mark), Math.max(mark, this.mark)];
    yield* inStrides(end - first, (from, to) => {
      for (let version = first + from; version < first + to; version++) {
        const cell = versions.cellOf(version);
        const column = versions.columnOf(cell);
        if (!byColumn.get(column)?.push(versions.keyOf(cell)))
          byColumn.set(column, [versions.keyOf(cell)]);
      }
    });
    const changes = new Map<string, Row[]>();
    for (const [{ kind, name }, rows] of byColumn)
      if (kind === 'attribute') changes.set(name, changes.get(name)?.concat(rows) ?? rows);
    return changes;
  }

  newestLink(layers: readonly string[]): number {
    return this.relationsOf(layers).newest;
  }

  column(layers: readonly string[], name: string): CodedColumn {
    const { attributeColumns } = this.facts;
    return this.merged(layers.flatMap((layer) => attributeColumns.get(layer)?.get(name) ?? []));
  }

  *links(
    layers: readonly string[],
    direction: Direction,
    predicate: string,
    rows: Int32Array,
  ): Work<Links | undefined> {
    const list = new EdgeList(this.facts.graph, direction, predicate);
    return list.walk(rows) ? yield* this.holding(layers, list) : undefined;
  }

  *allLinks(layers: readonly string[], predicate: string): Work<Links> {
    const list = new EdgeList(this.facts.graph, 'out', predicate);
    yield* inStrides(list.makeRoomForAll(), (start, end) => list.scan(start, end));
    return yield* this.holding(layers, list);
  }

  *withStatus(rows: Int32Array, statuses: readonly CiStatus[]): Work<Int32Array> {
    const { statusColumn, purged } = this.facts;
    if (statusColumn.heads.count === 0) return statuses.includes('normal') ? rows : noRows;
    const codes = yield* gathered(this.merged([statusColumn]), rows);
    const ofCode = ['normal' as const, ...statusEvents.map((type) => statusAfter[type])];
    const marks = Uint8Array.from(ofCode, (status) => Number(statuses.includes(status)));
    const isPurged = ofCode.indexOf('purged');
    yield* inStrides(rows.length, (start, end) => {
      for (let place = start; place < end; place++)
        codes[place] =
          purged.size > 0 && purged.has(rows[place] as number)
            ? isPurged
            : ~(codes[place] as number) + 1;
    });
    return keepMarked(rows, codes, marks);
  }

  private *holding(layers: readonly string[], list: EdgeList): Work<Links> {
    const codes = yield* gathered(this.relationsOf(layers), list.edges.subarray(0, list.count));
    return list.linksWith(codes, this.facts.statusColumn.values.encode(true));
  }

  private relationsOf(layers: readonly string[]): MergedColumn {
    return this.merged(layers.flatMap((layer) => this.facts.relationColumns.get(layer) ?? []));
  }

  private merged(topFirst: readonly VersionColumn[]): MergedColumn {
    const { versions, statusColumn } = this.facts;
    return new MergedColumn(versions, topFirst, (topFirst[0] ?? statusColumn).values, this.mark);
  }
}

function* gathered(column: CodedColumn, keys: Int32Array): Work<Int32Array> {
  const codes = new Int32Array(keys.length);
  yield* inStrides(keys.length, (start, end) =>
    column.gather(keys.subarray(start, end), codes.subarray(start, end)),
  );
  return codes;
}
