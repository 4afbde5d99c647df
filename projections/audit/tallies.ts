import { ensure } from '../../src/domain/maps.js';
import type { Row } from '../../src/domain/snapshot/snapshot.js';
import type { Work } from '../../src/domain/work.js';
import { firstWhere } from '../timeline/int-table.js';
import type { Timeline } from '../timeline/timeline.js';
import type { VersionColumn } from '../timeline/versions.js';
import { isErased, versionsOf } from './recorded.js';

/** How many versions of some sort each position added. */
export class Tally {
  private readonly positions: number[] = [];
  private readonly counts: number[] = [];

  /** A position is either new and the highest, or one that was counted before. */
  add(position: number, count: number): void {
    const last = this.positions.length - 1;
    const newest = this.positions[last] ?? 0;
    if (position > newest) {
      this.positions.push(position);
      this.counts.push(count);
      return;
    }
    const index = position === newest ? last : this.indexUpTo(position);
    this.counts[index] = (this.counts[index] ?? 0) + count;
  }

  countAt(position: number): number {
    const index = this.indexUpTo(position);
    return this.positions[index] === position ? (this.counts[index] ?? 0) : 0;
  }

  totalUpTo(position: number): number {
    let total = 0;
    for (let index = this.indexUpTo(position); index >= 0; index--)
      total += this.counts[index] ?? 0;
    return total;
  }

  /** The positions that added any, newest first. Both ends are included. */
  *between(from: number, to: number): Iterable<number> {
    for (let index = this.indexUpTo(to); index >= 0; index--) {
      const position = this.positions[index] as number;
      if (position < from) return;
      if (this.counts[index]) yield position;
    }
  }

  private indexUpTo(position: number): number {
    const { positions } = this;
    return firstWhere(positions.length, (index) => (positions[index] as number) > position) - 1;
  }
}

const versionsPerStep = 4096;
const newTally = () => new Tally();

/**
 * Which positions wrote each layer, attribute and predicate. It is worked out from the timeline
 * when first asked for, so it costs nothing at start or on a write, and is in no checkpoint.
 */
export class Tallies {
  /** The changesets' own events, without those that are derived from definitions. */
  readonly ofLayer = new Map<string, Tally>();
  readonly ofColumn = new Map<VersionColumn, Tally>();
  /** By a layer's relation column, then by predicate. */
  readonly ofPredicate = new Map<VersionColumn, Map<string, Tally>>();
  /** The rows whose versions are not counted. */
  private readonly purged = new Set<Row>();
  private nextVersion = 1;
  private position = 0;

  constructor(private readonly timeline: Timeline) {}

  /** Any number may be under way at once, because each step leaves the tallies whole. */
  *catchUp(): Work<void> {
    const { positions } = this.timeline;
    const end = positions.extent(this.timeline.head).versionsEnd;
    while (this.nextVersion < end) {
      const { eventsEnd, versionsEnd } = positions.extent(this.position);
      const stop = Math.min(versionsEnd, this.nextVersion + versionsPerStep);
      for (; this.nextVersion < stop; this.nextVersion++)
        this.count(this.nextVersion, this.position, this.nextVersion < eventsEnd, 1);
      if (stop === versionsEnd) this.position++;
      if (stop < versionsEnd || this.position % 64 === 0) yield;
    }
    this.forgetPurged();
  }

  private forgetPurged(): void {
    const { facts, positions } = this.timeline;
    if (this.purged.size === facts.purged.size) return;
    for (const row of facts.purged) {
      if (this.purged.has(row)) continue;
      for (const version of versionsOf(facts, row, this.nextVersion)) {
        if (!isErased(facts, version)) continue;
        const position = positions.ofVersion(version);
        this.count(version, position, version < positions.extent(position).eventsEnd, -1);
      }
      this.purged.add(row);
    }
  }

  private count(version: number, position: number, isOwn: boolean, count: number): void {
    const { facts } = this.timeline;
    if (isErased(facts, version, this.purged)) return;
    const cell = facts.versions.cellOf(version);
    const column = facts.versions.columnOf(cell);
    if (isOwn && column.layer) ensure(this.ofLayer, column.layer, newTally).add(position, count);
    if (column.kind === 'relation') {
      const byPredicate = ensure(this.ofPredicate, column, () => new Map<string, Tally>());
      const predicate = facts.graph.predicate(facts.versions.keyOf(cell));
      ensure(byPredicate, predicate, newTally).add(position, count);
    } else ensure(this.ofColumn, column, newTally).add(position, count);
  }
}
