import type { Entity } from '../entities/entities.js';
import { stringifyJson } from '../json.js';
import type { Row } from '../snapshot/snapshot.js';
import type { EntitySet } from './entity-set.js';

export interface EntityEvent {
  readonly type: 'EntityEntered' | 'EntityChanged' | 'EntityLeft';
  readonly ciid: string;
  readonly before: Entity | null;
  readonly after: Entity | null;
}

/** What happened to one CI between two positions, if anything did. */
export function entityEvent(from: EntitySet, to: EntitySet, row: Row): EntityEvent | undefined {
  const [before, after] = [from.read(row), to.read(row)];
  if (before && after ? isSameEntity(before, after) : before === after) return undefined;
  const type = !before ? 'EntityEntered' : after ? 'EntityChanged' : 'EntityLeft';
  return { type, ciid: to.lens.snapshot.ciidOf(row), before, after };
}

/**
 * A purge erases what a subscriber was told, so nothing is left to compare with. This says how the
 * CI stands now, whatever they hold of it.
 */
export function restatement(set: EntitySet, row: Row): EntityEvent {
  const entity = set.read(row);
  const type = entity ? 'EntityChanged' : 'EntityLeft';
  return { type, ciid: set.lens.snapshot.ciidOf(row), before: entity, after: entity };
}

/** A trait that only lists its identifiers in another order changes no entity. */
function isSameEntity(a: Entity, b: Entity): boolean {
  const identifiers = Object.keys(a);
  return (
    identifiers.length === Object.keys(b).length &&
    identifiers.every(
      (identifier) =>
        Object.hasOwn(b, identifier) &&
        (a[identifier] === b[identifier] ||
          stringifyJson(a[identifier]) === stringifyJson(b[identifier])),
    )
  );
}
