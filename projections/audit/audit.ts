import type { Direction } from '../../src/domain/definitions/types.js';
import type { EventView } from '../../src/domain/event-views.js';
import type { ChangesetHeader } from '../../src/domain/events.js';
import { type Recorded, viewOf } from '../../src/domain/history/recorded.js';
import { configLayer } from '../../src/domain/ids.js';
import { isNoteKind } from '../../src/domain/snapshot/notes.js';
import type { Row } from '../../src/domain/snapshot/snapshot.js';
import { Verdicts } from '../../src/domain/sources/verdicts.js';
import { type Work, mayPause } from '../../src/domain/work.js';
import { CELL } from '../timeline/heads.js';
import type { Group } from '../timeline/tallies.js';
import type { Timeline } from '../timeline/timeline.js';
import { CiHistory } from './ci-history.js';
import { PositionSet } from './position-set.js';
import { isErased, recordedAt } from './recorded.js';
import { type Viewer, Visibility } from './visibility.js';
import { type GroupTest, countWritten, hasWritten, talliesAt } from './written.js';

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

/** A CI's events, newest first. */
export interface EventList {
  readonly count: number;
  /** From one index up to before another. */
  slice(start: number, end: number): Iterable<EventPlace>;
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
  constructor(private readonly timeline: Timeline) {}

  /** Show it only to those for whom `count` is above 0. */
  header(position: number): ChangesetHeader | undefined {
    const { head, positions } = this.timeline;
    return position >= 1 && position <= head ? positions.header(position) : undefined;
  }

  headerOf(id: string): ChangesetHeader | undefined {
    const header = this.header(this.timeline.positions.find(id) ?? 0);
    return header?.id === id ? header : undefined;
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
    if (start === end) return 0;
    const tallies = talliesAt(this.timeline, position, (group) => maySee(visibility, group));
    if (tallies.every(([group]) => isLayered(group)))
      return yield* countWritten(this.timeline, position, tallies);
    let count = 0;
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
    if (!this.header(position)) return [];
    const tallies = talliesAt(this.timeline, position, isLayered);
    const written: string[] = [];
    // In the order of their first writes.
    tallies.sort(([a], [b]) => a.number - b.number);
    for (const layer of new Set(tallies.map(([{ column }]) => column.layer))) {
      const own = tallies.filter(([{ column }]) => column.layer === layer);
      if (yield* hasWritten(this.timeline, position, own)) written.push(layer);
    }
    return written;
  }

  /** How often the layers' attributes and relations were written or removed, up to a position. */
  *countWrites(
    layers: readonly string[],
    until: number,
  ): Work<{ attributes: number; relations: number }> {
    const { facts, positions } = this.timeline;
    const { versions } = facts;
    const limit = positions.extent(until).versionsEnd;
    const counts = { attributes: 0, relations: 0 };
    for (const { kind, layer, heads, erased } of versions.columns) {
      if (!layers.includes(layer) || isNoteKind(kind)) continue;
      for (let slot = 1; slot <= heads.count; slot++) {
        if (mayPause(slot)) yield;
        if (erased?.has(slot)) continue;
        const { count } = versions.ofCell(heads.slots.get(slot, CELL), limit);
        counts[kind === 'relation' ? 'relations' : 'attributes'] += count;
      }
    }
    return counts;
  }

  touchedRows(after: number, until: number): Iterable<Row> {
    return this.timeline.touchedRows(after, until);
  }

  /** Every CI that a layer has ever held anything of, up to a position and maybe after it. */
  *rowsOf(layer: string, until: number): Work<Set<Row>> {
    const { facts, positions } = this.timeline;
    const { versions, graph } = facts;
    const { rowCount } = positions.extent(until);
    const rows = new Set<Row>();
    for (const { kind, heads } of versions.columns.filter((column) => column.layer === layer)) {
      if (isNoteKind(kind)) continue;
      for (let slot = 1; slot <= heads.count; slot++) {
        const key = versions.keyOf(heads.slots.get(slot, CELL));
        for (const row of kind === 'relation' ? [graph.from(key), graph.to(key)] : [key])
          if (row < rowCount) rows.add(row);
        if (mayPause(slot)) yield;
      }
    }
    return rows;
  }

  /** The positions of the changesets in which a viewer sees anything, newest first. */
  *changesets(viewer: Viewer, filter: ChangesetFilter): Work<PositionSet> {
    const { from, to, author, actorId, ci, attribute } = filter;
    const { positions } = this.timeline;
    const listed = new PositionSet(from, to);
    const list = (position: number) => {
      if (actorId !== undefined && positions.header(position).actorId !== actorId) return;
      if (author === undefined || positions.header(position).actor === author) listed.add(position);
    };
    if (ci === undefined) {
      yield* this.visitWriters(viewer, filter, list);
      return listed;
    }
    let last = 0;
    for (const { position } of (yield* this.history(ci, viewer, to, attribute)).slice(
      0,
      Infinity,
    )) {
      if (position < from) break;
      if (position !== last) list((last = position));
      yield;
    }
    return listed;
  }

  /** A CI's events up to a position. Relations count at both ends, and so do the CIs that are one with it by then. */
  *history(ci: string, viewer: Viewer, until: number, attribute?: string): Work<EventList> {
    const { facts, positions } = this.timeline;
    const limit = positions.extent(until).versionsEnd;
    const [row, visibility] = [facts.graph.rows.get(ci), new Visibility(facts, viewer)];
    const verdicts = new Verdicts(this.timeline.at(until));
    const current = row === undefined ? undefined : (verdicts.resolve(row) ?? row);
    const rows = current === undefined ? [] : [current, ...verdicts.mergedInto(current)];
    const history = yield* CiHistory.of(facts, rows, visibility, limit, attribute);
    return {
      count: history.count,
      *slice(start, end) {
        let [left, position, first] = [end - start, 0, Infinity];
        for (const version of left > 0 ? history.versions(start) : []) {
          if (version < first) {
            position = positions.ofVersion(version);
            first = positions.extent(position - 1).versionsEnd;
          }
          yield { position, offset: version - first };
          if (--left === 0) return;
        }
      },
    };
  }

  /** The newest position, up to `until`, that wrote one of the places. 0 if none did. */
  *lastWrite(places: Places, until: number): Work<number> {
    const { facts, positions } = this.timeline;
    if (places.ci !== undefined) {
      const row = facts.graph.rows.get(places.ci);
      const limit = positions.extent(until).versionsEnd;
      return row === undefined ? 0 : positions.ofVersion(this.lastVersion(row, places, limit));
    }
    const groups = this.groupsOf(places);
    const isWanted: GroupTest = (group) => groups.has(group);
    const newest = [...groups].reduce((most, group) => Math.max(most, group.newest), 0);
    for (let position = Math.min(until, newest); position > 0; position--) {
      const tallies = talliesAt(this.timeline, position, isWanted);
      if (yield* hasWritten(this.timeline, position, tallies)) return position;
      if (mayPause(position)) yield;
    }
    return 0;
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
      const { version } = versions.ofCell(cell, limit);
      if (version > newest && !isErased(facts, version)) newest = version;
    }
    return newest;
  }

  private groupsOf({ layers, names = [], relations = [] }: Places): Set<Group> {
    const { attributeColumns, relationColumns, tallies, graph } = this.timeline.facts;
    const predicates = relations.flatMap(
      (each) => graph.predicateNumbers.get(each.predicate) ?? [],
    );
    return new Set(
      layers.flatMap((layer) => {
        const columns = names.flatMap((name) => attributeColumns.get(layer)?.get(name) ?? []);
        const links = relationColumns.get(layer);
        return [
          ...columns.flatMap((column) => tallies.find(column) ?? []),
          ...predicates.flatMap((predicate) => (links && tallies.find(links, predicate)) ?? []),
        ];
      }),
    );
  }

  private *visitWriters(
    viewer: Viewer,
    { from, to, attribute }: ChangesetFilter,
    visit: (position: number) => void,
  ): Work<void> {
    const { timeline } = this;
    const visibility = new Visibility(timeline.facts, viewer);
    const isWanted: GroupTest = (group) =>
      maySee(visibility, group) &&
      (attribute === undefined ||
        (group.column.kind === 'attribute' && group.column.name === attribute));
    for (let position = to; position >= from; position--) {
      if (mayPause(position)) yield;
      const tallies = talliesAt(timeline, position, isWanted);
      if (tallies.length === 0) continue;
      const isSeen = tallies.every(([group]) => isLayered(group))
        ? yield* hasWritten(timeline, position, tallies)
        : !this.shown(position, viewer)[Symbol.iterator]().next().done;
      if (isSeen) visit(position);
    }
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

/** A changeset's own attributes and relations, without those that are derived from definitions. */
const isLayered: GroupTest = ({ column: { layer } }) => layer !== '' && layer !== configLayer;

/** Whether a status or a definition is seen depends on each event. */
const maySee = (visibility: Visibility, group: Group) =>
  isLayered(group) ? visibility.seesLayer(group.column.layer) : group.column.layer === '';
