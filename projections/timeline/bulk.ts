import type { Direction } from '../../src/domain/definitions/types.js';
import { inStrides, keepMarked, marksOf, noRows } from '../../src/domain/scan/rows.js';
import {
  type Bulk,
  type CiStatus,
  type CodedColumn,
  type Links,
  statusAfter,
} from '../../src/domain/snapshot/snapshot.js';
import type { Work } from '../../src/domain/work.js';
import { MergedColumn } from './merged-column.js';
import { type Facts, statusEvents } from './facts.js';
import { EdgeList } from './edge-list.js';
import type { VersionColumn } from './version-column.js';

/** The timeline below a limit, for many rows at once. */
export class TimelineBulk implements Bulk {
  constructor(
    private readonly facts: Facts,
    private readonly limit: number,
  ) {}

  column(layers: readonly string[], name: string): CodedColumn {
    const { attributeColumns } = this.facts;
    return this.merged(layers.flatMap((layer) => attributeColumns.get(layer)?.get(name) ?? []));
  }

  *links(
    layers: readonly string[],
    direction: Direction,
    predicate: string,
    rows: Int32Array,
  ): Work<Links> {
    const { graph, relationColumns, statusColumn } = this.facts;
    const number = graph.predicateNumbers.get(predicate);
    if (number === undefined || rows.length === 0) return { near: noRows, far: noRows };
    const list = new EdgeList(graph, direction, number);
    if (!list.walk(rows)) {
      const marks = marksOf(rows, graph.ciids.length);
      yield* inStrides(list.makeRoomForAll(), (start, end) => list.scan(marks, start, end));
    }
    const column = this.merged(layers.flatMap((layer) => relationColumns.get(layer) ?? []));
    const codes = yield* gathered(column, list.edges.subarray(0, list.count));
    return list.linksWith(codes, statusColumn.values.encode(true));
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

  private merged(topFirst: readonly VersionColumn[]): MergedColumn {
    const { versions, statusColumn } = this.facts;
    return new MergedColumn(versions, topFirst, (topFirst[0] ?? statusColumn).values, this.limit);
  }
}

function* gathered(column: CodedColumn, keys: Int32Array): Work<Int32Array> {
  const codes = new Int32Array(keys.length);
  yield* inStrides(keys.length, (start, end) =>
    column.gather(keys.subarray(start, end), codes.subarray(start, end)),
  );
  return codes;
}
