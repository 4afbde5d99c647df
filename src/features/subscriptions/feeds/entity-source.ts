import type { EntityViews } from '../../../../projections/entity-views/entity-views.js';
import { firstWhere } from '../../../../projections/history/int-table.js';
import type { Timeline } from '../../../../projections/timeline/timeline.js';
import { entityEvent, restatement } from '../../../domain/feeds/entity-events.js';
import {
  type BoundSelection,
  type EntitySelection,
  EntitySet,
  bindIfPossible,
} from '../../../domain/feeds/entity-set.js';
import { ensure } from '../../../domain/maps.js';
import { union } from '../../../domain/scan/rows.js';
import type { Work } from '../../../domain/work.js';
import { rowsToRestate } from './purges.js';
import type { Slots, Source } from './source.js';

/** So many are quicker to test one by one, when their events are made, than to plan a scan for. */
const fewRows = 64;

/** The entities that enter, change in and leave a selection. A slot is a CI's row. */
export class EntitySource implements Source {
  private readonly boundByModel = new WeakMap<object, BoundSelection | null>();

  constructor(
    private readonly timeline: Timeline,
    private readonly views: EntityViews,
    private readonly selection: EntitySelection,
  ) {}

  *open(position: number): Work<Slots> {
    const { timeline } = this;
    const [before, after] = [this.setAt(position - 1), this.setAt(position)];
    const restated = yield* rowsToRestate(timeline, this.selection.trait, after);
    const event = (row: number) =>
      entityEvent(before, after, row) ?? (restated.has(row) ? restatement(after, row) : undefined);
    const reached = before.isDefinedAs(after)
      ? Int32Array.from(
          yield* after.reachedFrom(timeline.touchedRows(position - 1, position)),
        ).sort()
      : undefined;
    const concerned =
      reached && reached.length <= fewRows
        ? reached
        : union(yield* before.members(reached), yield* after.members(reached));
    const rows = union(concerned, Int32Array.from(restated).sort());
    const indexOf = (row: number) =>
      firstWhere(rows.length, (index) => (rows[index] as number) >= row);
    return { event, from: (first) => rows.subarray(indexOf(first)) };
  }

  private setAt(position: number): EntitySet {
    const { selection } = this;
    const snapshot = this.timeline.at(position);
    const { definitions } = snapshot;
    return new EntitySet(
      this.views.lens(snapshot, selection.layers),
      ensure(this.boundByModel, definitions.model, () => bindIfPossible(selection, definitions)),
    );
  }
}
