import type { TraitAttribute, TraitDefinition, TraitRelation } from '../definitions/types.js';
import { limits, requireWithin } from '../limits.js';
import { quote, refuse } from '../refusal.js';

export type TraitSource = 'core' | 'plugin' | 'configuration';

/** A trait together with all that it inherits. */
export interface Trait {
  readonly id: string;
  readonly source: TraitSource;
  readonly definition: TraitDefinition;
  /** `required` and, where there is a type, `isArray` are filled in. */
  readonly attributes: readonly TraitAttribute[];
  readonly relations: readonly TraitRelation[];
  readonly dataId: readonly TraitAttribute[];
  readonly ancestors: readonly string[];
}

export const isRequiredRelation = (relation: TraitRelation): boolean => (relation.min ?? 0) > 0;

/** The first entry for an identifier wins, but a required attribute beats an optional one. */
export function flatten(
  id: string,
  source: TraitSource,
  definition: TraitDefinition,
  parents: readonly Trait[],
): Trait {
  const attributes = new Map<string, TraitAttribute>();
  const own = definition.attributes.map(withDefaults);
  for (const attribute of [...own, ...parents.flatMap((parent) => parent.attributes)]) {
    const earlier = attributes.get(attribute.identifier);
    if (!earlier || (attribute.required && !earlier.required)) {
      // It takes its own place in the order, and not that of the optional one.
      attributes.delete(attribute.identifier);
      attributes.set(attribute.identifier, attribute);
    }
  }
  const relations = new Map<string, TraitRelation>();
  for (const relation of [definition, ...parents].flatMap((each) => each.relations ?? [])) {
    if (!relations.has(relation.identifier)) relations.set(relation.identifier, relation);
  }
  const flat = [...attributes.values()];
  return {
    id,
    source,
    definition,
    attributes: flat,
    relations: [...relations.values()],
    dataId: flat.filter((attribute) => attribute.id && attribute.required),
    ancestors: [...new Set(parents.flatMap((parent) => [parent.id, ...parent.ancestors]))],
  };
}

function withDefaults(attribute: TraitAttribute): TraitAttribute {
  const type = attribute.type ?? (attribute.format || attribute.ignoreCase ? 'text' : undefined);
  return {
    ...attribute,
    ...(type && { type }),
    required: attribute.required ?? attribute.id ?? false,
    isArray: attribute.isArray ?? (type && !attribute.mayBeArray ? false : undefined),
  };
}

/** The rules that only hold, or fail, once the parents are taken in. */
export function checkFlattened(trait: Trait): void {
  const { id, attributes, relations, ancestors } = trait;
  requireWithin(attributes.length + relations.length, limits.traitFields, 'fields in a trait');
  requireWithin(ancestors.length, limits.traitAncestry, 'ancestors of a trait', 'parents');
  if (!attributes.some((attribute) => attribute.required)) {
    const message = `The trait ${quote(id)} needs at least one required attribute, its own or a parent's.`;
    throw refuse('invalid', 'trait.nothing-required', 'attributes', message);
  }
  const identifiers = new Set(attributes.map((attribute) => attribute.identifier));
  const clash = relations.find((relation) => identifiers.has(relation.identifier));
  if (clash) {
    const message = `In the trait ${quote(id)}, ${quote(clash.identifier)} is both an attribute and a relation. Rename one.`;
    throw refuse('invalid', 'trait.repeated-identifier', 'relations', message);
  }
}
