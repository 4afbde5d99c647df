import type { TraitAttribute, TraitRelation } from '../definitions/types.js';
import { nameAttribute } from '../ids.js';
import type { Lens } from '../layers/lens.js';
import { quote } from '../refusal.js';
import type { Trait } from '../traits/trait.js';

/** How a write names the CI at the other end of a relation. All that it says must hold. */
export interface Reference {
  /** A data ID, else a `__name`, else a CIID. */
  readonly text?: string;
  /** In place of all else, for a CI that is found already. */
  readonly ciid?: string;
  /** Fields of the hinted trait. An attribute's value is the `text`, and a relation's is a reference again. */
  readonly fields?: readonly (readonly [field: string, value: Reference])[];
}

export const ciidKey = 'ciid';

export const isRelation = (member: TraitAttribute | TraitRelation): member is TraitRelation =>
  'predicate' in member;

/** The attribute or relation that a field of a reference means. `name` is `__name` unless the trait has its own. */
export function memberOf(
  trait: Trait | undefined,
  field: string,
): TraitAttribute | TraitRelation | undefined {
  const { attributes = [], relations = [] } = trait ?? {};
  return (
    attributes.find(({ identifier }) => identifier === field) ??
    attributes.find(({ name }) => name === field) ??
    relations.find(({ identifier }) => identifier === field) ??
    (field === nameAttribute || field === 'name' ? plainAttribute(nameAttribute) : undefined)
  );
}

export const plainAttribute = (name: string): TraitAttribute => ({ identifier: name, name });

/** For a message: `"R1" with site "Graz"`. */
export function describeReference({ text, ciid, fields = [] }: Reference, lens: Lens): string {
  if (ciid !== undefined) {
    const row = lens.snapshot.rowOf(ciid);
    return row === undefined ? '(new)' : quote(lens.name(row) ?? ciid);
  }
  const parts = fields.map(([field, value]) => `${field} ${describeReference(value, lens)}`);
  const shown = text === undefined ? '' : quote(text);
  return parts.length === 0 ? shown : `${shown} with ${parts.join(' and ')}`.trim();
}

/** A relation that each entity has exactly once, as a rack has its site. */
export const isParentRelation = ({ min = 0, max }: TraitRelation): boolean => min > 0 && max === 1;
