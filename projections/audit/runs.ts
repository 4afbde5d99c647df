import type { ChangesetHeader, SourceRan } from '../../src/domain/events.js';
import { firstWhere } from '../history/int-table.js';
import type { Timeline } from '../timeline/timeline.js';

export interface Run {
  readonly header: ChangesetHeader;
  readonly event: SourceRan;
}

/** The runs into a layer up to a position. Only those that are asked for are read. */
export class Runs {
  constructor(
    private readonly timeline: Timeline,
    private readonly layer: string,
    private readonly until: number,
  ) {}

  get count(): number {
    return this.below(this.limit).count;
  }

  /** Newest first, from one index up to before another. */
  *slice(start: number, end: number): Iterable<Run> {
    const wanted = this.count - start;
    let limit = this.limit;
    if (start > 0) limit = 1 + firstWhere(limit, (index) => this.below(index + 1).count >= wanted);
    for (let left = Math.min(end - start, wanted); left > 0; left--) {
      const { facts, positions } = this.timeline;
      const { version, code } = this.below(limit);
      const event = JSON.parse(
        facts.noteColumn('run', this.layer)?.values.decode(code) as string,
      ) as SourceRan;
      yield { header: positions.header(positions.ofVersion((limit = version))), event };
    }
  }

  private get limit(): number {
    return this.timeline.positions.extent(this.until).versionsEnd;
  }

  private below(limit: number) {
    const { facts } = this.timeline;
    const column = facts.noteColumn('run', this.layer);
    return column ? facts.versions.below(column, 0, limit) : { version: 0, code: 0, count: 0 };
  }
}
