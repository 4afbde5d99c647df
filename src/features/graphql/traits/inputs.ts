import type { TraitAttribute, TraitRelation } from '../../../domain/definitions/types.js';
import type { EntityInput } from '../../../domain/entities/input.js';
import { Violations } from '../../../domain/refusal.js';
import type { Value } from '../../../domain/values/value.js';
import { distinctCiids } from '../arguments.js';
import type { Maybe } from '../session.js';
import { readValue } from './attribute-values.js';
import type { ExposedTrait } from './exposed.js';

/** By field name. */
export type EntityFields = Readonly<Record<string, unknown>>;

/** A patch: a null attribute is removed, but a null relation is kept like an omitted one. */
export function readPatch(
  exposed: ExposedTrait,
  fields: EntityFields,
  path = 'input',
): EntityInput {
  const attributes = new Map<TraitAttribute, Value | null>();
  const relations = new Map<TraitRelation, readonly string[]>();
  const violations = new Violations();
  for (const [name, given] of Object.entries(fields)) {
    const [attribute, relation] = [exposed.attributes.get(name), exposed.relations.get(name)];
    violations.attempt(`${path}.${name}`, () => {
      if (attribute) attributes.set(attribute, given === null ? null : readValue(attribute, given));
      if (relation && given !== null)
        relations.set(relation, distinctCiids(given as Maybe<string>[], ''));
    });
  }
  violations.refuseIfAny();
  return { attributes, relations };
}

/** The patch that also removes these attributes and relations, unless it names them. */
export function removingTheRest(
  input: EntityInput,
  attributes: Iterable<TraitAttribute>,
  relations: Iterable<TraitRelation> = [],
): EntityInput {
  return {
    attributes: new Map([
      ...Array.from(attributes, (each) => [each, null] as const),
      ...input.attributes,
    ]),
    relations: new Map([
      ...Array.from(relations, (each) => [each, []] as const),
      ...input.relations,
    ]),
  };
}

export const noInput: EntityInput = { attributes: new Map(), relations: new Map() };
