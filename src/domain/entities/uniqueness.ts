import { type Event, isAttributeEvent, isRelationEvent } from '../events.js';
import { stringifyJson } from '../json.js';
import type { Lens } from '../layers/lens.js';
import { Refusal, quote } from '../refusal.js';
import type { Row } from '../snapshot/snapshot.js';
import type { Trait } from '../traits/trait.js';
import { toPlain } from '../values/convert.js';
import type { Value } from '../values/value.js';
import { type Work, forEach, mayPause } from '../work.js';
import { entitiesOf, sameDataId } from './entities.js';

/**
 * Refuses events that give a second entity a data ID, in any trait: writing a CI as one trait can
 * make it an entity of another. Duplicates that raw writes made earlier are left alone.
 */
export function* requireUniqueDataIds(
  before: Lens,
  after: Lens,
  events: readonly Event[],
): Work<void> {
  const names = new Set(after.plan.byName.keys());
  const predicates = new Set<string>();
  const ciids = new Set<string>();
  yield* forEach(events, (event) => {
    if (isAttributeEvent(event)) {
      names.add(event.name);
      ciids.add(event.ci);
    } else if (isRelationEvent(event)) {
      predicates.add(event.predicate);
      ciids.add(event.from).add(event.to);
    }
  });
  const rows = after.runs.withDependants(
    [...ciids].flatMap((ciid) => after.snapshot.rowOf(ciid) ?? []),
  );
  for (const trait of after.definitions.traits()) {
    const isTouched =
      trait.attributes.some(({ name, required }) => required && names.has(name)) ||
      trait.relations.some(({ predicate, min }) => min && predicates.has(predicate));
    if (isTouched && trait.dataId.length > 0) yield* requireUniqueIn(trait, before, after, rows);
  }
}

function* requireUniqueIn(
  trait: Trait,
  before: Lens,
  after: Lens,
  rows: Iterable<Row>,
): Work<void> {
  const [was, is] = [entitiesOf(before, trait), entitiesOf(after, trait)];
  let carriers: ((dataId: readonly Value[]) => Row[]) | undefined;
  let count = 0;
  for (const row of rows) {
    if (mayPause(count++)) yield;
    const dataId = is.has(row) ? is.dataIdOf(row) : undefined;
    if (!dataId || (was.has(row) && sameDataId(was.dataIdOf(row), dataId))) continue;
    carriers ??= yield* is.carriers();
    const other = carriers(dataId).find((each) => each !== row && is.has(each));
    if (other === undefined) continue;
    throw dataIdTaken(trait, dataId, after.snapshot.ciidOf(other), after.snapshot.ciidOf(row));
  }
}

export function describeDataId(trait: Trait, dataId: readonly Value[]): string {
  const parts = dataId.map(
    (value, index) =>
      `${trait.dataId[index]?.identifier} = ${stringifyJson(toPlain(value)).slice(0, 80)}`,
  );
  return parts.join(', ');
}

/** `ciid` has the data ID, and `claimant` would get it too. */
export function dataIdTaken(
  trait: Trait,
  dataId: readonly Value[],
  ciid: string,
  claimant?: string,
): Refusal {
  const message = `The ${quote(trait.id)} entity ${ciid} already has ${describeDataId(trait, dataId)}. Update that one, or choose another value.`;
  const errors = trait.dataId.map(({ identifier }) => ({ path: identifier, message }));
  return new Refusal('conflict', 'entity.data-id-taken', message, errors, {
    ciid,
    trait: trait.id,
    ...(claimant && { claimant }),
  });
}
