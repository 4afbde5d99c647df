import { isAdminName } from '../access/names.js';
import type { Actor } from '../actor.js';
import type { Transition } from '../events.js';
import { Refusal } from '../refusal.js';
import type { Row, Snapshot } from '../snapshot/snapshot.js';
import { MASK } from '../values/value.js';
import { personType } from './built-in.js';
import { type ObjectField, attributeOf } from './object-trait.js';

/** An entry in any layer protects an object, so that a mask cannot lift the protection. */
export function requireUnprotected(
  snapshot: Snapshot,
  row: Row,
  actor: Actor,
  transition: Transition,
): void {
  const stored = snapshot.attributes(row);
  const valuesOf = (field: ObjectField) =>
    stored.flatMap(({ name, entry }) =>
      name === attributeOf(field) && entry !== MASK ? entry : [],
    );
  const isUser = (title: unknown) =>
    typeof title === 'string' && (title === actor.name || isAdminName(title));

  if (valuesOf('objectType').includes(personType) && valuesOf('title').some(isUser)) {
    const detail = `Nobody may ${transition} the person who stands for themselves or for the admin.`;
    throw new Refusal('conflict', 'object.own-user', detail);
  }
  if (transition !== 'purge') return;
  if (valuesOf('undeletable').includes(true)) {
    const detail = 'An undeletable object cannot be purged. Set "undeletable" to false first.';
    throw new Refusal('conflict', 'object.undeletable', detail);
  }
  if (valuesOf('constant').length > 0) {
    const detail = 'An object with a constant cannot be purged. Archive or delete it instead.';
    throw new Refusal('conflict', 'object.has-constant', detail);
  }
}
