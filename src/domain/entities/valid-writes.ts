// What a valid write to a trait is, whether it comes as an entity, a grid's cells or a file.
import type { TraitAttribute, TraitRelation } from '../definitions/types.js';
import type { Event } from '../events.js';
import type { Lens } from '../layers/lens.js';
import { Refusal } from '../refusal.js';
import { checkOf } from '../traits/constraints.js';
import type { Trait } from '../traits/trait.js';
import { inFormat } from '../values/formats.js';
import type { Value } from '../values/value.js';
import { type Work, forEach } from '../work.js';
import type { Draft } from '../writes/draft.js';
import { type TraitFailure, entitiesOf } from './entities.js';
import { requireUniqueDataIds } from './uniqueness.js';

/** Each value that is written must meet the constraints of its attribute. Gives it as it is stored. */
export function requireValidValue(attribute: TraitAttribute, value: Value): Value {
  const reason = checkOf(attribute)(value);
  if (reason) throw new Refusal('invalid', 'entity.constraint', `The value ${reason}.`);
  return inFormat(attribute.format, value);
}

export interface Written {
  readonly ciid: string;
  /** Only the relations that a write names are held to their `max`. */
  readonly relations?: Iterable<TraitRelation>;
}

interface Outcome<W> {
  readonly draft: Draft;
  readonly before: Lens;
  readonly after: Lens;
  readonly events: readonly Event[];
  readonly trait?: Trait;
  readonly written: readonly W[];
}

/** Each writer places an error in its own way: at a path of the body, or at a cell. */
interface Errors<W> {
  add(written: W, code: string, failure: TraitFailure): void;
  refuseIfAny(): void;
}

/** Each CI that was written must have the trait afterwards, and no data ID may be taken twice. */
export function* requireValidOutcome<W extends Written>(
  { draft, before, after, events, trait, written }: Outcome<W>,
  errors: Errors<W>,
): Work<void> {
  if (trait) {
    const entities = entitiesOf(after, trait);
    yield* forEach(written, (each) => {
      // A write of nothing to a new CI creates no row, and the first unused one holds as little.
      const row = after.snapshot.rowOf(each.ciid) ?? after.snapshot.rowCount;
      const failures = entities.has(row) ? [] : entities.failures(row);
      for (const relation of failures.length > 0 ? [] : (each.relations ?? [])) {
        const reason = entities.relationFailure(row, relation);
        if (reason) failures.push({ identifier: relation.identifier, reason });
      }
      for (const failure of failures) errors.add(each, 'entity.lacks-trait', failure);
    });
  }
  errors.refuseIfAny();
  yield* requireUniqueDataIds(draft, before, after, events);
}
