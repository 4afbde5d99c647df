import { type Event, isAttributeEvent, isRelationEvent } from '../events.js';
import { stringifyJson } from '../json.js';
import type { Lens } from '../layers/lens.js';
import { Refusal, quote } from '../refusal.js';
import { type Lookup, indexedName } from '../scan/lookup-index.js';
import type { Row } from '../snapshot/snapshot.js';
import type { Trait } from '../traits/trait.js';
import { toPlain } from '../values/convert.js';
import type { Value } from '../values/value.js';
import { type Work, forEach, mayPause } from '../work.js';
import type { Draft, Warning } from '../writes/draft.js';
import { isBlank, looksAlike, sameDataId } from './data-ids.js';
import { entitiesOf } from './entities.js';

/**
 * Refuses events that give a second entity a data ID, in any trait: writing a CI as one trait can
 * make it an entity of another. Duplicates that raw writes made earlier are left alone. A new
 * data ID that is blank, or only looks like another, draws a warning.
 */
export function* requireUniqueDataIds(
  draft: Draft,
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
    if (isTouched && trait.dataId.length > 0)
      yield* requireUniqueIn(draft, trait, before, after, rows);
  }
}

function* requireUniqueIn(
  draft: Draft,
  trait: Trait,
  before: Lens,
  after: Lens,
  rows: Iterable<Row>,
): Work<void> {
  const [was, is] = [entitiesOf(before, trait), entitiesOf(after, trait)];
  const { snapshot } = after;
  const doubted = new Set<Row>();
  let lookup: Lookup | undefined;
  let count = 0;
  for (const row of rows) {
    if (mayPause(count++)) yield;
    const dataId = is.has(row) ? is.dataIdOf(row) : undefined;
    if (!dataId || (was.has(row) && sameDataId(trait, was.dataIdOf(row), dataId))) continue;
    lookup ??= yield* after.index(trait.dataId.map(indexedName));
    const ci = snapshot.ciidOf(row);
    const others = lookup(dataId)
      .filter((each) => each !== row && is.has(each))
      .sort(after.byCiid);
    const same = others.find((each) => sameDataId(trait, is.dataIdOf(each), dataId));
    if (same !== undefined) throw dataIdTaken(trait, dataId, snapshot.ciidOf(same), ci);
    const twin = others.find((each) => looksAlike(is.dataIdOf(each), dataId));
    if (dataId.some(isBlank)) {
      const message = `The ${quote(trait.id)} entity ${ci} has a blank data ID: ${spelledOut(trait, dataId)}. Give it a value.`;
      doubt(draft, trait, { code: 'entity.data-id-blank', message, ci });
    } else if (twin !== undefined && !doubted.has(twin)) {
      doubted.add(row);
      const other = snapshot.ciidOf(twin);
      const message = `The ${quote(trait.id)} entity ${ci} has ${spelledOut(trait, dataId)}, which only looks like ${spelledOut(trait, is.dataIdOf(twin) ?? [])} of ${other}. If they are the same, spell them alike.`;
      doubt(draft, trait, { code: 'entity.data-id-look-alike', message, ci });
    }
    if (others.length > 0) yield;
  }
}

function doubt(draft: Draft, trait: Trait, warning: Warning & { readonly ci: string }): void {
  if (!draft.setting.strictIds) return draft.warn({ ...warning, trait: trait.id });
  const { code, message, ci } = warning;
  const errors = trait.dataId.map(({ identifier }) => ({ path: identifier, message }));
  throw new Refusal('invalid', code, message, errors, { trait: trait.id, claimant: ci });
}

/** With escapes for all but ASCII, or the message would hide the very difference that it is about. */
const spelledOut = (trait: Trait, dataId: readonly Value[]): string =>
  describeDataId(trait, dataId).replace(
    /[^ -~]/g,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );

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
