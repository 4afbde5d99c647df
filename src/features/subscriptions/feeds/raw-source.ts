import type { Audit, Viewer } from '../../../../projections/audit/audit.js';
import { Visibility } from '../../../../projections/audit/visibility.js';
import type { Timeline } from '../../../../projections/timeline/timeline.js';
import { type Work, atOnce } from '../../../domain/work.js';
import { type Slots, type Source, range } from './source.js';

/** The events of the log, as audit shows them. A slot is an event's index in its changeset. */
export class RawSource implements Source {
  constructor(
    private readonly timeline: Timeline,
    private readonly audit: Audit,
    private readonly viewer: Viewer,
  ) {}

  open(position: number): Work<Slots> {
    const { positions, facts } = this.timeline;
    const start = positions.extent(position - 1).versionsEnd;
    const count = positions.extent(position).eventsEnd - start;
    const visibility = new Visibility(facts, this.viewer);
    // Hidden events get slots too, so that the work can pause amid a million of them.
    return atOnce(() => ({
      from: (first) => range(first, count),
      event: (offset) =>
        visibility.sees(start + offset) ? this.audit.view({ position, offset }) : undefined,
      lostToPurge: (offset) => visibility.lostToPurge(start + offset),
    }));
  }
}
