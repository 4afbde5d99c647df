import { isDeepStrictEqual } from 'node:util';
import type { TraitAttribute } from '../definitions/types.js';
import { checkOf } from './constraints.js';
import { type Trait, isRequiredRelation } from './trait.js';

/** These say nothing about which values pass. */
const notRules = new Set(['identifier', 'name', 'required', 'id', 'ignoreCase', 'description']);

/** Whether every CI with the first trait has the second too, as far as the definitions show. */
export function implies(trait: Trait, other: Trait): boolean {
  return (
    other.attributes.every(
      (wanted) =>
        !wanted.required ||
        trait.attributes.some(
          (own) => own.required && own.name === wanted.name && meets(own, wanted),
        ),
    ) &&
    other.relations
      .filter(isRequiredRelation)
      .every(({ predicate, direction, min = 0, max = Infinity }) =>
        trait.relations.some(
          (own) =>
            own.predicate === predicate &&
            own.direction === direction &&
            (own.min ?? 0) >= min &&
            (own.max ?? Infinity) <= max,
        ),
      )
  );
}

function meets(own: TraitAttribute, wanted: TraitAttribute): boolean {
  if (own.oneOf && own.type === 'text' && !own.isArray)
    return own.oneOf.every((choice) => !checkOf(wanted)(choice));
  const rules = new Map<string, unknown>(Object.entries(own));
  return Object.entries(wanted).every(
    ([rule, value]) =>
      value === undefined || notRules.has(rule) || isDeepStrictEqual(rules.get(rule), value),
  );
}
