import type { Definitions } from '../../../domain/definitions/definitions.js';
import type { TraitAttribute, TraitRelation } from '../../../domain/definitions/types.js';
import { dottedId } from '../../../domain/ids.js';
import { coreTraits } from '../../../domain/traits/core-traits.js';
import type { Trait } from '../../../domain/traits/trait.js';

/** omnikeeper's trait of the CIs that have no attribute. It has no entities, and so no types. */
export const emptyTrait = 'empty';

export interface Hint {
  readonly relation: TraitRelation;
  readonly target: ExposedTrait;
}

/** A trait under the names that the schema gives it. Its members are keyed by their field names. */
export interface ExposedTrait {
  readonly trait: Trait;
  /** As a field, and at the end of a mutation's name. */
  readonly name: string;
  /** At the end of a type's name. */
  readonly suffix: string;
  readonly attributes: ReadonlyMap<string, TraitAttribute>;
  readonly relations: ReadonlyMap<string, TraitRelation>;
  readonly hints: Map<string, Hint>;
  /** False also if a part of the data ID has no field. */
  readonly hasDataId: boolean;
}

const nameCharacters = (text: string) => text.replaceAll('.', '__').replace(/\W/g, '');

export const escapeName = (text: string): string => nameCharacters(text).replace(/^(?=__|\d)/, 'm');

const fieldName = (text: string) =>
  escapeName(text).replace(/^[A-Z]/, (first) => first.toLowerCase());

/** Where two traits ask for one name, the older keeps it, so that saving a trait never breaks a client. */
export function exposeTraits(definitions: Definitions): {
  exposed: ExposedTrait[];
  leftOut: string[];
} {
  const oldestFirst = new Set([
    ...coreTraits.keys(),
    ...definitions.all('trait').keys(),
    ...definitions.traitIds(),
  ]);
  const byId = new Map<string, ExposedTrait>();
  const [names, leftOut] = [new Set<string>(), [] as string[]];
  for (const id of oldestFirst) {
    const name = escapeName(id);
    if (id === emptyTrait || names.has(name) || !dottedId.pattern.test(id)) {
      leftOut.push(id);
      continue;
    }
    names.add(name);
    byId.set(id, expose(definitions.requireTrait(id)));
  }
  for (const exposed of byId.values()) addHints(exposed, byId);
  return { exposed: [...byId.values()], leftOut };
}

export function expose(trait: Trait, hints = new Map<string, Hint>()): ExposedTrait {
  const members = [...trait.attributes, ...trait.relations];
  const owners = new Map<string, object>();
  // An identifier that is a name as it stands comes before any that is escaped to it.
  for (const member of [
    ...members.filter((each) => fieldName(each.identifier) === each.identifier),
    ...members,
  ]) {
    const name = fieldName(member.identifier);
    if (name !== '' && !owners.has(name)) owners.set(name, member);
  }
  const hasField = (member: { identifier: string }) =>
    owners.get(fieldName(member.identifier)) === member;
  const byName = <T extends { identifier: string }>(list: readonly T[]) =>
    new Map(list.filter(hasField).map((member) => [fieldName(member.identifier), member]));
  return {
    trait,
    name: escapeName(trait.id),
    suffix: nameCharacters(trait.id),
    attributes: byName(
      trait.attributes.toSorted((a, b) => Number(b.required) - Number(a.required)),
    ),
    relations: byName(trait.relations),
    hints,
    hasDataId: trait.dataId.length > 0 && trait.dataId.every(hasField),
  };
}

function addHints(
  { attributes, relations, hints }: ExposedTrait,
  byId: ReadonlyMap<string, ExposedTrait>,
): void {
  for (const relation of relations.values()) {
    for (const id of relation.traitHints ?? []) {
      const [name, target] = [fieldName(`${relation.identifier}_as_${id}`), byId.get(id)];
      const isTaken = attributes.has(name) || relations.has(name) || hints.has(name);
      if (target && !isTaken) hints.set(name, { relation, target });
    }
  }
}
