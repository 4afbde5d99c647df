import { configEventsOf } from '../../src/domain/definitions/config-cis.js';
import { Definitions } from '../../src/domain/definitions/definitions.js';
import type { Changeset } from '../../src/domain/events.js';
import { LruCache } from '../../src/domain/maps.js';
import type { Row, Snapshot } from '../../src/domain/snapshot/snapshot.js';
import { type Work, forEach } from '../../src/domain/work.js';
import { Facts } from './facts.js';
import { IdempotencyKeys } from './idempotency-keys.js';
import { Positions } from './positions.js';
import { TimelineSnapshot } from './timeline-snapshot.js';

/** The whole log in memory, so that any position can be read as it is, without a replay. */
export class Timeline {
  readonly facts = new Facts();
  readonly positions = new Positions(this.facts.values);
  readonly idempotencyKeys = new IdempotencyKeys();
  /** By the number of definition events that they have taken in. */
  private readonly pastDefinitions = new LruCache<number, Definitions>(32);
  private newestDefinitions: [count: number, Definitions];
  private newest?: Snapshot;

  constructor(private readonly initial = Definitions.initial()) {
    this.newestDefinitions = [0, initial];
  }

  get head(): number {
    return this.positions.head;
  }

  /** Rises with every purge, which is the one thing that changes the past. */
  get purges(): number {
    return this.facts.purged.size;
  }

  /** False while a changeset is being applied, and for good if that failed, as for lack of memory. */
  get isAtRest(): boolean {
    return this.facts.versions.end === this.positions.extent(this.head).versionsEnd;
  }

  now(): Snapshot {
    if (this.newest?.position !== this.head) this.newest = this.snapshot(this.head);
    return this.newest;
  }

  at(position: number): Snapshot {
    if (position > this.head) throw new RangeError(`Position ${position} is beyond ${this.head}.`);
    return position === this.head ? this.now() : this.snapshot(position);
  }

  /** Readers see nothing of the changeset until the work ends. Only one may be under way. */
  *apply(changeset: Changeset): Work<void> {
    if (changeset.position !== this.head + 1) {
      throw new RangeError(`Changeset ${changeset.position} cannot follow position ${this.head}.`);
    }
    const { facts } = this;
    // Applying it again would record its first events twice, so the timeline stays where it is.
    if (!this.isAtRest) throw new Error('A changeset was left half applied. Restart the server.');
    const definitionsBefore = facts.definitionEvents.length;
    yield* forEach(changeset.events, (event) => facts.add(event));
    const eventsEnd = facts.versions.end;
    const derived = facts.definitionEvents.slice(definitionsBefore).flatMap(configEventsOf);
    yield* forEach(derived, (event) => facts.add(event));
    this.idempotencyKeys.add(changeset);
    this.positions.add(changeset, {
      eventsEnd,
      versionsEnd: facts.versions.end,
      rowCount: facts.graph.ciids.length,
      definitionCount: facts.definitionEvents.length,
    });
  }

  /** How many versions lie after one position, up to another. */
  versionsBetween(after: number, until: number): number {
    return this.positions.extent(until).versionsEnd - this.positions.extent(after).versionsEnd;
  }

  /** The CIs that the changesets after one position, up to another, touch. With repeats. */
  *touchedRows(after: number, until: number): Iterable<Row> {
    const { versions, graph, purged } = this.facts;
    const end = this.positions.extent(until).versionsEnd;
    for (let version = this.positions.extent(after).versionsEnd; version < end; version++) {
      const cell = versions.cellOf(version);
      const { kind } = versions.columnOf(cell);
      const key = versions.keyOf(cell);
      if (kind === 'relation') yield* [graph.from(key), graph.to(key)];
      else if (kind !== 'definition') yield key;
      if (kind !== 'status' || !purged.has(key)) continue;
      for (const edge of graph.edgesOf(key)) {
        const other = graph.from(edge) === key ? graph.to(edge) : graph.from(edge);
        if (other < this.positions.extent(until).rowCount) yield other;
      }
    }
  }

  private snapshot(position: number): Snapshot {
    const definitions = this.definitionsAfter(this.positions.extent(position).definitionCount);
    return new TimelineSnapshot(this.facts, this.positions, position, definitions);
  }

  /** Builds on the nearest earlier state, which also keeps its `model` if that has not changed. */
  private definitionsAfter(count: number): Definitions {
    if (this.newestDefinitions[0] === count) return this.newestDefinitions[1];
    let nearest: [number, Definitions] = [0, this.initial];
    for (const known of [...this.pastDefinitions.entries(), this.newestDefinitions]) {
      if (known[0] <= count && known[0] > nearest[0]) nearest = known;
    }
    const definitions = nearest[1].with(this.facts.definitionEvents.slice(nearest[0], count));
    this.pastDefinitions.set(count, definitions);
    if (count > this.newestDefinitions[0]) this.newestDefinitions = [count, definitions];
    return definitions;
  }
}
