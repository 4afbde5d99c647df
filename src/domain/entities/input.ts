import type { TraitAttribute, TraitRelation } from '../definitions/types.js';
import { requireCiid } from '../ids.js';
import { isList, isRecord } from '../json.js';
import { limits, requireWithin } from '../limits.js';
import { Refusal, Violations, quote } from '../refusal.js';
import { suggest } from '../suggest.js';
import type { Trait } from '../traits/trait.js';
import { fromPlain } from '../values/convert.js';
import type { Value } from '../values/value.js';
import { type Reference, ciidKey } from './references.js';
import { requireValidValue } from './valid-writes.js';

/** What a write says of an entity. Null removes an attribute; what is absent is not named. */
export interface EntityInput {
  readonly attributes: ReadonlyMap<TraitAttribute, Value | null>;
  readonly relations: ReadonlyMap<TraitRelation, readonly string[]>;
  /** Relations of which some target is named by its fields, in place of its CIID. */
  readonly references?: ReadonlyMap<TraitRelation, readonly Reference[]>;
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
  let references: Map<TraitRelation, readonly Reference[]> | undefined;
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
      else if (relation && hasReferences(plain))
        (references ??= new Map()).set(relation, parseReferences(plain));
      else if (relation) relations.set(relation, parseCiids(plain ?? []));
      else throw unknownIdentifier(trait, key, 'invalid');
    });
  }
  violations.refuseIfAny();
  return { attributes, relations, references };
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
    throw new Refusal(
      'invalid',
      'value.wrong-type',
      'A relation is a list of CIIDs, or of objects like {"slug": "graz"}.',
    );
  return [...new Set(plain.map((ciid, index) => requireCiid(ciid, `[${index}]`)))];
}

export const hasReferences = (plain: unknown): boolean =>
  isRecord(plain) || (isList(plain) && plain.some(isRecord));

/** A list in which `{"slug": "graz"}` may stand for a CIID, or just one such object. */
export function parseReferences(plain: unknown): Reference[] {
  return (isList(plain) ? plain : [plain]).map((each, index) =>
    isRecord(each)
      ? parseReference(each)
      : { fields: [[ciidKey, { text: requireCiid(each, `[${index}]`) }]] },
  );
}

/** A scalar is a data ID, a name or a CIID. An object has fields to look by. */
export function parseReference(plain: unknown, depth = 0): Reference {
  if (['string', 'number', 'bigint', 'boolean'].includes(typeof plain))
    return { text: String(plain) };
  if (isList(plain) && plain.length === 1 && depth > 0) return parseReference(plain[0], depth);
  // An expanded item can be put back.
  const fields = isRecord(plain)
    ? Object.entries(ciidKey in plain ? { ciid: plain.ciid } : plain)
    : [];
  requireWithin(depth, limits.expandDepth, 'levels in the name of a related CI');
  if (fields.length > 0)
    return { fields: fields.map(([field, value]) => [field, parseReference(value, depth + 1)]) };
  const detail = 'Name a related CI by one or more single values, as in {"slug": "graz"}.';
  throw new Refusal('invalid', 'value.wrong-type', detail);
}

/** Undefined if the trait has no data ID, or the input lacks a part of it. */
export function dataIdIn(trait: Trait, input: EntityInput): Value[] | undefined {
  const values = trait.dataId.map((attribute) => input.attributes.get(attribute) ?? undefined);
  return values.length > 0 && values.every((value) => value !== undefined) ? values : undefined;
}
