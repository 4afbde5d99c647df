import { configEventsOf } from '../../src/domain/definitions/config-cis.js';
import { Definitions } from '../../src/domain/definitions/definitions.js';
import {
  type Changeset,
  type Event,
  isAttributeEvent,
  isDefinitionEvent,
} from '../../src/domain/events.js';
import { limits, requireWithin } from '../../src/domain/limits.js';
import { LruCache } from '../../src/domain/maps.js';
import { quote } from '../../src/domain/refusal.js';
import { type Note, derivedNoteOf } from '../../src/domain/snapshot/notes.js';
import type { Row, Snapshot } from '../../src/domain/snapshot/snapshot.js';
import { type Work, forEach } from '../../src/domain/work.js';
import { History } from '../history/history.js';
import { Archiver } from './archiver.js';
import { Facts } from './facts.js';
import { Positions } from './positions.js';
import { TimelineSnapshot } from './timeline-snapshot.js';

const definitionsAtOnce = 1000;

/**
 * The whole log, so that any position can be read as it is, without a replay. The present and the
 * recent past are in memory, and the rest is in the history file.
 */
export class Timeline {
  // Only `adopt` replaces these three.
  facts: Facts;
  positions: Positions;
  archiver: Archiver;
  /** By the number of definition events that they have taken in. */
  private readonly pastDefinitions = new LruCache<number, Definitions>(32);
  private newestDefinitions: [count: number, Definitions];
  private newest?: Snapshot;

  /** Tests start at a high version, to reach numbers that take years. */
  constructor(
    readonly initial = Definitions.initial(),
    history = new History(),
    firstVersion = 1,
  ) {
    this.facts = new Facts(history, firstVersion);
    this.positions = new Positions(history, firstVersion);
    this.archiver = new Archiver(this.facts, this.positions);
    this.newestDefinitions = [0, initial];
  }

  get head(): number {
    return this.positions.head;
  }

  get history(): History {
    return this.facts.history;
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

  /** Refuses events for which a position or a code would outgrow 32 bits. */
  requireRoom(events: readonly Event[]): void {
    requireWithin(this.head + 1, limits.changesets, 'changesets in the log');
    const { dictionaries, versions } = this.facts;
    if (versions.end < limits.valuesOfName) return;
    for (const { name } of events.filter(isAttributeEvent)) {
      const count = dictionaries.get(name)?.list.end ?? 0;
      if (count > limits.valuesOfName)
        requireWithin(count, limits.valuesOfName, `values in the history of ${quote(name)}`);
    }
  }

  /** Readers see nothing of the changeset until the work ends. Only one may be under way. */
  *apply(changeset: Changeset): Work<void> {
    if (changeset.position !== this.head + 1) {
      throw new RangeError(`Changeset ${changeset.position} cannot follow position ${this.head}.`);
    }
    const { facts } = this;
    // Applying it again would record its first events twice, so the timeline stays where it is.
    if (!this.isAtRest) throw new Error('A changeset was left half applied. Restart the server.');
    const derived: Event[] = [];
    const notes: (Note | undefined)[] = [];
    yield* forEach(changeset.events, (event) => {
      facts.add(event);
      if (isDefinitionEvent(event)) derived.push(...configEventsOf(event));
      else if (event.type === 'SourceRan') notes.push(derivedNoteOf(event));
    });
    const eventsEnd = facts.versions.end;
    yield* forEach(derived, (event) => facts.add(event));
    for (const note of notes) if (note) facts.addNote(note);
    this.positions.add(changeset, {
      eventsEnd,
      versionsEnd: facts.versions.end,
      rowCount: facts.graph.ciids.length,
      definitionCount: facts.definitionEvents.end,
      talliesEnd: facts.tallies.close(changeset.position),
    });
  }

  /** Goes on as another timeline of the same log. Rows stay what they were, but codes do not. */
  adopt({ facts, positions, archiver, head }: Timeline): void {
    if (head !== this.head) throw new RangeError(`Position ${head} is not ${this.head}.`);
    [this.facts, this.positions, this.archiver] = [facts, positions, archiver];
    this.newest = undefined;
  }

  /** False for a snapshot from before `adopt`. */
  owns(snapshot: Snapshot): boolean {
    return snapshot instanceof TimelineSnapshot && snapshot.facts === this.facts;
  }

  /** How many versions lie after one position, up to another. */
  versionsBetween(after: number, until: number): number {
    return this.positions.extent(until).versionsEnd - this.positions.extent(after).versionsEnd;
  }

  /** The CIs that the changesets after one position, up to another, touch. With repeats. */
  *touchedRows(after: number, until: number): Iterable<Row> {
    const { versions, graph, purged } = this.facts;
    const { versionsEnd, rowCount } = this.positions.extent(until);
    for (let version = this.positions.extent(after).versionsEnd; version < versionsEnd; version++) {
      const cell = versions.cellOf(version);
      const { kind } = versions.columnOf(cell);
      const key = versions.keyOf(cell);
      if (kind === 'relation') yield* [graph.from(key), graph.to(key)];
      else if (kind !== 'definition' && kind !== 'run' && kind !== 'seen') yield key;
      if (kind !== 'status' || !purged.has(key)) continue;
      for (const edge of graph.edgesOf(key)) {
        const other = graph.from(edge) === key ? graph.to(edge) : graph.from(edge);
        if (other < rowCount) yield other;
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
    let [, definitions] = nearest;
    for (let [start] = nearest; start < count; start += definitionsAtOnce) {
      const end = Math.min(count, start + definitionsAtOnce);
      definitions = definitions.with([...this.facts.definitionEvents.between(start, end)]);
    }
    this.pastDefinitions.set(count, definitions);
    if (count > this.newestDefinitions[0]) this.newestDefinitions = [count, definitions];
    return definitions;
  }
}
