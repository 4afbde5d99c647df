import type { Event } from '../events.js';
import { compareIds } from '../ids.js';
import { ensure } from '../maps.js';
import {
  type Column,
  type Row,
  type Snapshot,
  attributeEvent,
  relationEvent,
  relationsFrom,
} from '../snapshot/snapshot.js';
import { sorted } from '../sorting.js';
import { sameEntry } from '../values/compare.js';
import { type Work, forEach } from '../work.js';
import type { CiEntries } from '../writes/replace-layer.js';

/** The least events that replace some CIs of a layer, and leave the others alone. */
export class LayerWriter {
  readonly events: Event[] = [];
  private readonly columns = new Map<string, Column | undefined>();

  constructor(
    private readonly snapshot: Snapshot,
    private readonly layer: string,
  ) {}

  setAttributes(
    ci: string,
    row: Row | undefined,
    { names, entries }: CiEntries,
    keepsRest = false,
  ): void {
    const { snapshot, layer, events } = this;
    for (let index = 0; index < names.length; index++) {
      const name = names[index] as string;
      const held = row === undefined ? undefined : this.column(name)?.get(row);
      if (!sameEntry(held, entries[index]))
        events.push(attributeEvent(layer, ci, name, entries[index]));
    }
    if (row === undefined || keepsRest) return;
    for (const held of snapshot.attributes(row)) {
      if (held.layer === layer && !names.includes(held.name))
        events.push(attributeEvent(layer, ci, held.name, undefined));
    }
  }

  /** `wanted` has the CIIDs by predicate. Of the others that start at the CI, those that `stay` are left. */
  setRelations(
    ci: string,
    row: Row | undefined,
    wanted: ReadonlyMap<string, ReadonlySet<string>>,
    stays: (predicate: string) => boolean,
  ): void {
    const { snapshot, layer, events } = this;
    for (const [predicate, targets] of wanted) {
      for (const to of targets) {
        const other = snapshot.rowOf(to);
        const isHeld =
          row !== undefined &&
          other !== undefined &&
          snapshot.link(layer, row, predicate, other) === true;
        // An archived CI takes no new relations, and must not fail the run.
        const areOpen = [row, other].every(
          (end) => end === undefined || snapshot.status(end) === 'normal',
        );
        if (!isHeld && areOpen) events.push(relationEvent(layer, ci, predicate, to, true));
      }
    }
    for (const { predicate, other } of row === undefined
      ? []
      : relationsFrom(snapshot, row, layer)) {
      const to = snapshot.ciidOf(other);
      if (!wanted.get(predicate)?.has(to) && !stays(predicate))
        events.push(relationEvent(layer, ci, predicate, to, undefined));
    }
  }

  /** Takes out all that the CIs hold, and the relations to them from others that `lose` theirs. */
  *remove(rows: readonly Row[], loses: (from: Row) => boolean): Work<void> {
    const { snapshot, layer } = this;
    const gone = new Set(rows);
    // The order of rows would tell when other layers first wrote these CIs.
    const byCiid = (a: Row, b: Row) => compareIds(snapshot.ciidOf(a), snapshot.ciidOf(b));
    yield* forEach(yield* sorted([...rows], byCiid), (row) => {
      const ci = snapshot.ciidOf(row);
      this.setAttributes(ci, row, { names: [], entries: [] });
      this.setRelations(ci, row, new Map(), () => false);
      const incoming = snapshot.relations(row, 'in').filter((each) => each.layer === layer);
      for (const { predicate, other } of incoming.sort((a, b) => byCiid(a.other, b.other))) {
        if (!gone.has(other) && loses(other))
          this.events.push(relationEvent(layer, snapshot.ciidOf(other), predicate, ci, undefined));
      }
    });
  }

  private column(name: string): Column | undefined {
    return ensure(this.columns, name, () => this.snapshot.column(this.layer, name));
  }
}
