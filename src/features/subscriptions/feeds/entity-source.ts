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
import type { Work } from '../../../domain/work.js';
import { rowsToRestate } from './purges.js';
import { type Slots, type Source, range } from './source.js';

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
    if (!before.isDefinedAs(after))
      return { event, from: (first) => range(first, after.lens.snapshot.rowCount) };

    const reached = yield* after.reachedFrom(timeline.touchedRows(position - 1, position));
    for (const row of restated) reached.add(row);
    const rows = Int32Array.from(reached).sort();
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
