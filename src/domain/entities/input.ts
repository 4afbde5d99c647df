import type { TraitAttribute, TraitRelation } from '../definitions/types.js';
import { requireCiid } from '../ids.js';
import { isList, isRecord } from '../json.js';
import { Refusal, Violations, quote } from '../refusal.js';
import { suggest } from '../suggest.js';
import type { Trait } from '../traits/trait.js';
import { fromPlain } from '../values/convert.js';
import type { Value } from '../values/value.js';
import { requireValidValue } from './valid-writes.js';

/** What a write says of an entity. Null removes an attribute; what is absent is not named. */
export interface EntityInput {
  readonly attributes: ReadonlyMap<TraitAttribute, Value | null>;
  readonly relations: ReadonlyMap<TraitRelation, readonly string[]>;
}

/** Reads an entity from plain JSON, and lists all that is wrong with it. */
export function parseEntity(trait: Trait, body: unknown): EntityInput {
  if (!isRecord(body)) {
    throw new Refusal(
      'malformed',
      'request.invalid',
      "An entity is a JSON object whose keys are the trait's identifiers.",
    );
  }
  const violations = new Violations();
  const attributes = new Map<TraitAttribute, Value | null>();
  const relations = new Map<TraitRelation, readonly string[]>();
  for (const [key, plain] of Object.entries(body)) {
    const attribute = trait.attributes.find(({ identifier }) => identifier === key);
    const relation = attribute
      ? undefined
      : trait.relations.find(({ identifier }) => identifier === key);
    violations.attempt(key, () => {
      if (attribute)
        attributes.set(
          attribute,
          plain === null ? null : requireValidValue(attribute, fromPlain(plain, attribute)),
        );
      else if (relation) relations.set(relation, parseCiids(plain ?? []));
      else throw unknownIdentifier(trait, key, 'invalid');
    });
  }
  violations.refuseIfAny();
  return { attributes, relations };
}

export function unknownIdentifier(
  trait: Trait,
  given: string,
  kind: 'invalid' | 'not-found' | 'malformed',
  known: readonly { identifier: string }[] = [...trait.attributes, ...trait.relations],
): Refusal {
  const advice = suggest(
    given,
    known.map(({ identifier }) => identifier),
  );
  return new Refusal(
    kind,
    'entity.unknown-identifier',
    `The trait ${quote(trait.id)} has no ${quote(given)} that fits here. ${advice}`,
  );
}

export function parseCiids(plain: unknown): string[] {
  if (!isList(plain))
    throw new Refusal('invalid', 'value.wrong-type', 'A relation is a list of CIIDs.');
  return [...new Set(plain.map((ciid, index) => requireCiid(ciid, `[${index}]`)))];
}

/** Undefined if the trait has no data ID, or the input lacks a part of it. */
export function dataIdIn(trait: Trait, input: EntityInput): Value[] | undefined {
  const values = trait.dataId.map((attribute) => input.attributes.get(attribute) ?? undefined);
  return values.length > 0 && values.every((value) => value !== undefined) ? values : undefined;
}
