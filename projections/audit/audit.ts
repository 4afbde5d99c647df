import type { Direction } from '../../src/domain/definitions/types.js';
import type { EventView } from '../../src/domain/event-views.js';
import type { ChangesetHeader } from '../../src/domain/events.js';
import { type Recorded, viewOf } from '../../src/domain/history/recorded.js';
import type { Row } from '../../src/domain/snapshot/snapshot.js';
import { sameEntry } from '../../src/domain/values/compare.js';
import { type Work, forEach, mayPause } from '../../src/domain/work.js';
import type { Timeline } from '../timeline/timeline.js';
import { isErased, recordedAt, versionsOf } from './recorded.js';
import { Tallies, type Tally } from './tallies.js';
import { type Viewer, Visibility } from './visibility.js';

export type { Viewer, Recorded };

/** Where an event lies in the log. */
export interface EventPlace {
  readonly position: number;
  /** Its index in the changeset, counting the events that are hidden or purged too. */
  readonly offset: number;
}

export interface ChangesetFilter {
  /** Positions, both included. */
  readonly from: number;
  readonly to: number;
  readonly author?: string;
  readonly actorId?: string;
  readonly ci?: string;
  readonly attribute?: string;
}

/** Some of what layers hold. */
export interface Places {
  readonly layers: readonly string[];
  readonly names?: readonly string[];
  /** A direction counts only together with `ci`. Default: both. */
  readonly relations?: readonly { readonly predicate: string; readonly direction?: Direction }[];
  /** Default: every CI. */
  readonly ci?: string;
}

/**
 * History, read from the timeline, which holds each event as one version with its predecessor.
 * Purged CIs are left out of everything, except for the record of their purge. Only the methods
 * that take a `Viewer` check permissions.
 */
export class Audit {
  private readonly tallies: Tallies;

  constructor(private readonly timeline: Timeline) {
    this.tallies = new Tallies(timeline);
  }

  /** Show it only to those for whom `count` is above 0. */
  header(position: number): ChangesetHeader | undefined {
    const { head, positions } = this.timeline;
    return position >= 1 && position <= head ? positions.header(position) : undefined;
  }

  headerOf(id: string): ChangesetHeader | undefined {
    return this.header(this.timeline.positions.ids.lastIndexOf(id));
  }

  *events(position: number, offset = 0): Iterable<Recorded> {
    const { facts } = this.timeline;
    const [start, end] = this.span(position);
    for (let version = start + offset; version < end; version++) {
      if (!isErased(facts, version)) yield recordedAt(facts, version);
    }
  }

  *views(position: number, viewer: Viewer, offset = 0): Iterable<EventView> {
    for (const place of this.shown(position, viewer, offset)) yield viewOf(this.recorded(place));
  }

  /** The events of a changeset that a viewer sees, from an offset on. */
  *shown(position: number, viewer: Viewer, offset = 0): Iterable<EventPlace> {
    const visibility = new Visibility(this.timeline.facts, viewer);
    const [start, end] = this.span(position);
    for (let version = start + offset; version < end; version++) {
      if (visibility.sees(version)) yield { position, offset: version - start };
    }
  }

  /**
   * The offsets of the events that a viewer sees, or saw until a purge. Undefined if it sees
   * every one.
   */
  *offsetsInSight(position: number, viewer: Viewer): Work<number[] | undefined> {
    const [start, end] = this.span(position);
    if ((yield* this.count(position, viewer)) === end - start) return undefined;
    const visibility = new Visibility(this.timeline.facts, viewer);
    const offsets: number[] = [];
    for (let version = start; version < end; version++) {
      if (visibility.sees(version) || visibility.lostToPurge(version))
        offsets.push(version - start);
      if (mayPause(version)) yield;
    }
    return offsets;
  }

  /** Undefined if a purge has erased the event since its place was given. */
  view(place: EventPlace): EventView | undefined {
    const isGone = isErased(this.timeline.facts, this.span(place.position)[0] + place.offset);
    return isGone ? undefined : viewOf(this.recorded(place));
  }

  /** How many events of a changeset a viewer sees. With 0, they must not see its message. */
  *count(position: number, viewer: Viewer): Work<number> {
    const { facts } = this.timeline;
    const visibility = new Visibility(facts, viewer);
    const [start, end] = this.span(position);
    let count = 0;
    if (yield* this.isLargeAndLayered(position)) {
      for (const [layer, tally] of this.tallies.ofLayer)
        if (visibility.seesLayer(layer)) count += tally.countAt(position);
      return count;
    }
    for (let version = start; version < end; version++) {
      if (visibility.sees(version)) count++;
      if (mayPause(version)) yield;
    }
    return count;
  }

  /** Whether a purge has erased an event of a changeset that a viewer could see before. */
  *lostToPurge(position: number, viewer: Viewer): Work<boolean> {
    const visibility = new Visibility(this.timeline.facts, viewer);
    const [start, end] = this.span(position);
    for (let version = start; version < end; version++) {
      if (visibility.lostToPurge(version)) return true;
      if (mayPause(version)) yield;
    }
    return false;
  }

  /** The layers that a changeset wrote. */
  *layers(position: number): Work<string[]> {
    yield* this.tallies.catchUp();
    const written = [...this.tallies.ofLayer].filter(([, tally]) => tally.countAt(position) > 0);
    return written.map(([layer]) => layer);
  }

  /** How often the layers' attributes and relations were written or removed, up to a position. */
  *countWrites(
    layers: readonly string[],
    until: number,
  ): Work<{ attributes: number; relations: number }> {
    yield* this.tallies.catchUp();
    const { ofColumn, ofPredicate } = this.tallies;
    const counts = { attributes: 0, relations: 0 };
    for (const [{ kind, layer }, tally] of ofColumn) {
      if (kind === 'attribute' && layers.includes(layer))
        counts.attributes += tally.totalUpTo(until);
      yield;
    }
    for (const [{ layer }, byPredicate] of ofPredicate) {
      if (!layers.includes(layer)) continue;
      for (const tally of byPredicate.values()) counts.relations += tally.totalUpTo(until);
      yield;
    }
    return counts;
  }

  touchedRows(after: number, until: number): Iterable<Row> {
    return this.timeline.touchedRows(after, until);
  }

  /** The CIs of all changesets that wrote a layer: every one that it ever held, and maybe more. */
  *rowsOf(layer: string, until: number): Work<Set<Row>> {
    yield* this.tallies.catchUp();
    const rows = new Set<Row>();
    for (const position of this.tallies.ofLayer.get(layer)?.between(1, until) ?? []) {
      yield* forEach(this.touchedRows(position - 1, position), (row) => rows.add(row));
      yield;
    }
    return rows;
  }

  /** The positions of the changesets in which a viewer sees anything, newest first. */
  *changesets(viewer: Viewer, filter: ChangesetFilter): Work<number[]> {
    const { from, to, author, actorId, ci, attribute } = filter;
    yield* this.tallies.catchUp();
    const isListed = new Uint8Array(Math.max(0, to - from + 1));
    const list = (position: number) => {
      if (position >= from) isListed[position - from] = 1;
    };
    if (ci === undefined) yield* this.visitWriters(viewer, filter, list);
    else
      yield* forEach(yield* this.history(ci, viewer, to, attribute), ({ position }) => {
        list(position);
      });
    const { positions } = this.timeline;
    const listed: number[] = [];
    for (let position = to; position >= from; position--) {
      if (mayPause(position)) yield;
      if (!isListed[position - from]) continue;
      if (actorId !== undefined && positions.header(position).actorId !== actorId) continue;
      if (author === undefined || positions.header(position).actor === author)
        listed.push(position);
    }
    return listed;
  }

  /** A CI's events up to a position, newest first. Relations count at both ends. */
  *history(ci: string, viewer: Viewer, until: number, attribute?: string): Work<EventPlace[]> {
    const { facts, positions } = this.timeline;
    const { versions, values } = facts;
    const row = facts.graph.rows.get(ci);
    if (row === undefined) return [];
    const visibility = new Visibility(facts, viewer);
    const found: number[] = [];
    const entryOf = (version: number) => values.decode(versions.code(version));
    yield* forEach(versionsOf(facts, row, positions.extent(until).versionsEnd), (version) => {
      const { kind, name } = versions.columnOf(versions.cellOf(version));
      if (attribute !== undefined && (kind !== 'attribute' || name !== attribute)) return;
      // The CI of a definition gets a version for every field, changed or not.
      if (kind === 'attribute' && sameEntry(entryOf(version), entryOf(versions.previous(version))))
        return;
      if (visibility.sees(version)) found.push(version);
    });
    const places: EventPlace[] = [];
    yield* forEach(Int32Array.from(found).sort().reverse(), (version) => {
      const position = positions.ofVersion(version);
      places.push({ position, offset: version - this.span(position)[0] });
    });
    return places;
  }

  /** The newest position, up to `until`, that wrote one of the places. 0 if none did. */
  *lastWrite(places: Places, until: number): Work<number> {
    const { facts, positions } = this.timeline;
    if (places.ci !== undefined) {
      const row = facts.graph.rows.get(places.ci);
      const limit = positions.extent(until).versionsEnd;
      return row === undefined ? 0 : positions.ofVersion(this.lastVersion(row, places, limit));
    }
    yield* this.tallies.catchUp();
    let newest = 0;
    for (const tally of this.talliesOf(places)) [newest = newest] = tally.between(newest, until);
    return newest;
  }

  private lastVersion(row: Row, { layers, names, relations }: Places, limit: number): number {
    const { facts } = this.timeline;
    const { versions, graph } = facts;
    const isWanted = (edge: number) =>
      relations?.some(
        ({ predicate, direction }) =>
          predicate === graph.predicate(edge) &&
          (!direction || row === (direction === 'out' ? graph.from(edge) : graph.to(edge))),
      );
    let newest = 0;
    for (const cell of facts.cellsOf(row)) {
      const { kind, layer, name } = versions.columnOf(cell);
      if (!layers.includes(layer)) continue;
      if (!(kind === 'relation' ? isWanted(versions.keyOf(cell)) : names?.includes(name))) continue;
      const version = versions.below(versions.headOf(cell), limit);
      if (version > newest && !isErased(facts, version)) newest = version;
    }
    return newest;
  }

  private talliesOf({ layers, names = [], relations = [] }: Places): Tally[] {
    const { attributeColumns, relationColumns } = this.timeline.facts;
    const { ofColumn, ofPredicate } = this.tallies;
    return layers.flatMap((layer) => {
      const columns = names.flatMap((name) => attributeColumns.get(layer)?.get(name) ?? []);
      const links = relationColumns.get(layer);
      const byPredicate = links && ofPredicate.get(links);
      return [
        ...columns.flatMap((column) => ofColumn.get(column) ?? []),
        ...relations.flatMap(({ predicate }) => byPredicate?.get(predicate) ?? []),
      ];
    });
  }

  private *visitWriters(
    viewer: Viewer,
    { from, to, attribute }: ChangesetFilter,
    visit: (position: number) => void,
  ): Work<void> {
    const visibility = new Visibility(this.timeline.facts, viewer);
    const written = [...this.tallies.ofLayer].filter(([layer]) => visibility.seesLayer(layer));
    const tallies =
      attribute === undefined
        ? written.map(([, tally]) => tally)
        : this.talliesOf({ layers: written.map(([layer]) => layer), names: [attribute] });
    for (const tally of tallies) yield* forEach(tally.between(from, to), visit);
    if (attribute !== undefined) return;
    for (const tally of this.unlayeredTallies()) {
      yield* forEach(tally.between(from, to), (position) => {
        const [first] = this.shown(position, viewer);
        if (first) visit(position);
      });
    }
  }

  /** Whether the tallies of the layers can count a changeset, and more quickly than a walk. */
  private *isLargeAndLayered(position: number): Work<boolean> {
    const [start, end] = this.span(position);
    if (end - start < 1024) return false;
    yield* this.tallies.catchUp();
    return this.unlayeredTallies().every((tally) => tally.countAt(position) === 0);
  }

  private unlayeredTallies(): Tally[] {
    const { statusColumn, definitionColumn } = this.timeline.facts;
    return [statusColumn, definitionColumn].flatMap(
      (column) => this.tallies.ofColumn.get(column) ?? [],
    );
  }

  private recorded({ position, offset }: EventPlace): Recorded {
    return recordedAt(this.timeline.facts, this.span(position)[0] + offset);
  }

  /** The versions of a changeset's own events. */
  private span(position: number): [start: number, end: number] {
    const { head, positions } = this.timeline;
    if (position < 1 || position > head) return [0, 0];
    return [positions.extent(position - 1).versionsEnd, positions.extent(position).eventsEnd];
  }
}
