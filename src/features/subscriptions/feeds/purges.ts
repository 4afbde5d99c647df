import { type Facts, statusEventOf } from '../../../../projections/timeline/facts.js';
import type { Timeline } from '../../../../projections/timeline/timeline.js';
import type { DefinitionEvent } from '../../../domain/events.js';
import type { EntitySet } from '../../../domain/feeds/entity-set.js';
import type { Lens } from '../../../domain/layers/lens.js';
import { type Row, opposite } from '../../../domain/snapshot/snapshot.js';
import { type Work, forEach } from '../../../domain/work.js';
import { range } from './source.js';

// A purge erases values, but the timeline still knows which layers, names and relations once had
// one. That is enough to tell who may have seen something, and to tell nobody else.

/** The CIs of which a subscriber may hold something that the changeset at the set's position purged. */
export function* rowsToRestate(timeline: Timeline, trait: string, set: EntitySet): Work<Set<Row>> {
  const { facts } = timeline;
  const { lens } = set;
  const rows = new Set<Row>();
  const purged = yield* purgedAt(timeline, lens.snapshot.position);
  if (purged.length === 0) return rows;

  const mayHaveBeenSeen = wasVisibleTest(facts, trait, lens);
  const neighbours = new Set<Row>();
  const { paths } = set;
  yield* forEach(purged, (row) => {
    if (mayHaveBeenSeen(row)) rows.add(row);
    for (const other of formerNeighbours(facts, lens, row, paths)) neighbours.add(other);
  });
  const mayHaveLeft = set.decidingPaths.length > 0;
  yield* forEach(yield* set.reachedFrom(neighbours), (row) => {
    if (set.read(row) || (mayHaveLeft && mayHaveBeenSeen(row))) rows.add(row);
  });
  return rows;
}

function* purgedAt({ facts, positions }: Timeline, position: number): Work<Row[]> {
  const { versions, statusColumn } = facts;
  const rows: Row[] = [];
  if (facts.purged.size === 0) return rows;
  const start = positions.extent(position - 1).versionsEnd;
  yield* forEach(range(start, positions.extent(position).eventsEnd), (version) => {
    const cell = versions.cellOf(version);
    if (versions.columnOf(cell) !== statusColumn) return;
    if (statusEventOf(versions.code(version)) === 'CiPurged') rows.push(versions.keyOf(cell));
  });
  return rows;
}

/** Whether the layerset ever gave a CI an attribute that the trait has ever required. */
function wasVisibleTest(facts: Facts, trait: string, lens: Lens): (row: Row) => boolean {
  const { graph, versions } = facts;
  const required = namesEverRequired(facts, trait, lens);
  const mayBeGenerated = [
    ...formsOf(facts, 'GeneratorDefined', (event) => event.definition.attributeName),
  ].some((name) => required.has(name));
  return (row) => {
    for (let cell = graph.firstCellOfRow(row); cell; cell = versions.nextCell(cell)) {
      const { layer, name } = versions.columnOf(cell);
      if (lens.includes(layer) && (mayBeGenerated || required.has(name))) return true;
    }
    return false;
  };
}

/** A subscriber who resumes may have last seen the CI under any earlier form of the trait. */
function namesEverRequired(facts: Facts, trait: string, { definitions }: Lens): Set<string> {
  const names = new Set<string>();
  const lineage = new Set([trait]);
  for (const id of lineage) {
    const forms = [
      ...formsOf(facts, 'TraitDefined', (event) =>
        event.id === id ? event.definition : undefined,
      ),
    ];
    for (const parent of forms.flatMap(({ parents = [] }) => parents)) lineage.add(parent);
    for (const form of [...forms, definitions.trait(id)]) {
      for (const attribute of form?.attributes ?? [])
        if (attribute.required || attribute.id) names.add(attribute.name);
    }
  }
  return names;
}

/** What `pick` finds in all the definition events of one type that there have been. */
function* formsOf<K extends DefinitionEvent['type'], T>(
  { definitionEvents }: Facts,
  type: K,
  pick: (event: Extract<DefinitionEvent, { type: K }>) => T | undefined,
): Iterable<T> {
  for (const event of definitionEvents.between(0, definitionEvents.end)) {
    const found = event.type === type ? pick(event as Parameters<typeof pick>[0]) : undefined;
    if (found !== undefined) yield found;
  }
}

/** The CIs from which one of the paths ever led to a row, in the layerset. */
function* formerNeighbours(
  { graph, versions }: Facts,
  lens: Lens,
  row: Row,
  paths: EntitySet['paths'],
): Iterable<Row> {
  for (const { direction, predicate } of paths) {
    const back = opposite(direction);
    for (let edge = graph.firstEdge(row, back); edge; edge = graph.nextEdge(edge, back)) {
      const other = direction === 'out' ? graph.from(edge) : graph.to(edge);
      if (predicate !== undefined && graph.predicate(edge) !== predicate) continue;
      for (let cell = graph.firstCellOfEdge(edge); cell; cell = versions.nextCell(cell))
        if (lens.includes(versions.columnOf(cell).layer)) yield other;
    }
  }
}
