import { inStrides } from '../../src/domain/scan/rows.js';
import type { Past, Stretch } from '../../src/domain/snapshot/past.js';
import type { Snapshot } from '../../src/domain/snapshot/snapshot.js';
import { firstWhere } from '../history/int-table.js';
import { Limits, changesOf } from './changes.js';
import type { Facts } from './facts.js';
import type { Timeline } from './timeline.js';

/** The timeline for one walk through its changes. */
export class TimelinePast implements Past {
  private readonly facts: Facts;
  private readonly purges: number;

  constructor(private readonly timeline: Timeline) {
    this.facts = timeline.facts;
    this.purges = timeline.purges;
  }

  /** After a purge or a rebuild, what was read before does not fit what is read next. */
  get isOutdated(): boolean {
    return this.facts !== this.timeline.facts || this.purges !== this.timeline.purges;
  }

  at(position: number): Snapshot {
    return this.timeline.at(position);
  }

  versionsBetween(after: number, until: number): number {
    return this.timeline.versionsBetween(after, until);
  }

  nextDefinition(after: number, until: number): number | undefined {
    const countAt = (position: number) => this.timeline.positions.extent(position).definitionCount;
    const count = countAt(after);
    if (countAt(until) === count) return undefined;
    return after + firstWhere(until - after, (step) => countAt(after + step) > count);
  }

  stretch(positions: Int32Array): Stretch {
    const { versions, graph, attributeColumns, relationColumns, statusColumn } = this.facts;
    const limits = new Limits(
      Float64Array.from(positions, (each) => this.timeline.positions.extent(each).versionsEnd),
    );
    return {
      positions,
      attribute: (layer, name, among) =>
        changesOf(versions, attributeColumns.get(layer)?.get(name), limits, among),
      status: (among) => changesOf(versions, statusColumn, limits, among),
      *relations(layer, direction, predicate) {
        const wanted = graph.predicateNumbers.get(predicate);
        const column = wanted === undefined ? undefined : relationColumns.get(layer);
        const { rows, moments, codes } = yield* changesOf(versions, column, limits);
        let count = 0;
        yield* inStrides(rows.length, (start, end) => {
          for (let place = start; place < end; place++) {
            const edge = rows[place] as number;
            if (graph.predicateNumber(edge) !== wanted) continue;
            rows[count] = direction === 'out' ? graph.from(edge) : graph.to(edge);
            moments[count] = moments[place] as number;
            codes[count++] = codes[place] as number;
          }
        });
        const kept = (items: Int32Array) => items.subarray(0, count);
        return { rows: kept(rows), moments: kept(moments), codes: kept(codes) };
      },
    };
  }
}
