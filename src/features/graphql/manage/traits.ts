import type { Definitions } from '../../../domain/definitions/definitions.js';
import type {
  TraitAttribute,
  TraitDefinition,
  TraitRelation,
} from '../../../domain/definitions/types.js';
import { compareIds } from '../../../domain/ids.js';
import { canonicalJson, parseJson, stringifyJson } from '../../../domain/json.js';
import { limits, requireWithin } from '../../../domain/limits.js';
import { ensure } from '../../../domain/maps.js';
import { Violations } from '../../../domain/refusal.js';
import { type Trait, flatten } from '../../../domain/traits/trait.js';
import type { Spelling } from '../../../domain/values/format-keys.js';
import { formats } from '../../../domain/values/formats.js';
import { valueTypes } from '../../../domain/values/value.js';
import { invalid, itemsIn, required } from '../arguments.js';
import type { Maybe, MaybeList } from '../session.js';
import { emptyTrait } from '../traits/exposed.js';
import { typeName } from '../values.js';
import { readConstraints, showConstraints } from './constraints.js';

interface Member<T> {
  readonly identifier: string;
  readonly template?: Maybe<T>;
}

interface AttributeTemplate {
  readonly name: string;
  readonly type?: Maybe<string>;
  readonly isArray?: Maybe<boolean>;
  readonly isID?: Maybe<boolean>;
  readonly valueConstraints?: MaybeList<string>;
  readonly format?: Maybe<string>;
  readonly ignoreCase?: Maybe<boolean>;
}

interface RelationTemplate {
  readonly predicateID: string;
  readonly directionForward: boolean;
  readonly traitHints?: MaybeList<string>;
}

export interface TraitInput {
  readonly id: string;
  readonly requiredAttributes?: MaybeList<Member<AttributeTemplate>>;
  readonly optionalAttributes?: MaybeList<Member<AttributeTemplate>>;
  readonly optionalRelations?: MaybeList<Member<RelationTemplate>>;
  readonly requiredTraits: MaybeList<string>;
}

const empty = flatten(emptyTrait, 'core', { attributes: [] }, []);
const originTypes = { core: 'CORE', plugin: 'PLUGIN', configuration: 'DATA' };
const active = new WeakMap<Definitions, readonly Trait[]>();

/** Every trait, and omnikeeper's `empty`, by id. */
export function activeTraits(definitions: Definitions): readonly Trait[] {
  return ensure(active, definitions, () =>
    [empty, ...definitions.traits().filter(({ id }) => id !== emptyTrait)].sort((a, b) =>
      compareIds(a.id, b.id),
    ),
  );
}

/** `TraitType`: with all that it inherits. */
export function showActiveTrait(trait: Trait): object {
  const origin = { type: originTypes[trait.source] };
  return { id: trait.id, origin, ancestorTraits: trait.ancestors, ...showMembers(trait) };
}

/** `RecursiveTraitType`: as it was saved. */
export function showTrait(id: string, definition: TraitDefinition): object {
  return { id, requiredTraits: definition.parents ?? [], ...showMembers(alone(id, definition)) };
}

/** Whether saving the input would add nothing to the flattened trait. Order counts. */
export function isSameTrait(trait: Trait, input: TraitInput): boolean {
  const textOf = (each: Trait) => {
    const attributes = each.attributes.map((attribute) => ({
      ...attribute,
      id: attribute.id ?? false,
      ignoreCase: attribute.ignoreCase ?? false,
    }));
    return canonicalJson(showMembers({ ...each, attributes }));
  };
  const definition = readTrait(input, trait.attributes);
  const ancestorsOf = (ids: readonly string[] = []) => canonicalJson(ids.toSorted());
  return (
    textOf(trait) === textOf(alone(input.id, definition)) &&
    ancestorsOf(trait.ancestors) === ancestorsOf(definition.parents)
  );
}

const alone = (id: string, definition: TraitDefinition) =>
  flatten(id, 'configuration', definition, []);

function showMembers({ attributes, relations }: Trait): object {
  return {
    requiredAttributes: attributes.filter((each) => each.required).map(showAttribute),
    optionalAttributes: attributes.filter((each) => !each.required).map(showAttribute),
    optionalRelations: relations.map(({ identifier, predicate, direction, traitHints = [] }) => ({
      identifier,
      template: { predicateID: predicate, directionForward: direction === 'out', traitHints },
    })),
  };
}

function showAttribute(attribute: TraitAttribute): object {
  const { identifier, name, type, isArray, id, format, ignoreCase } = attribute;
  const valueConstraints = showConstraints(attribute);
  return {
    identifier,
    template: {
      name,
      type: type && typeName(type),
      isArray,
      isID: id,
      valueConstraints,
      format: format?.toUpperCase(),
      ignoreCase,
    },
  };
}

/** `saved` are the attributes that the input replaces. */
export function readTrait(
  input: TraitInput,
  saved: readonly TraitAttribute[] = [],
): TraitDefinition {
  const violations = new Violations();
  function members<T, M>(
    list: MaybeList<Member<T>>,
    path: string,
    read: (identifier: string, template: T) => M,
  ): M[] {
    const items = itemsIn(list, path);
    requireWithin(items.length, limits.traitFields, 'fields in a trait');
    return items.flatMap(
      ({ identifier, template }, index) =>
        violations.attempt(`${path}[${index}]`, () =>
          read(requireIdentifier(identifier), required(template, 'template')),
        ) ?? [],
    );
  }
  const attributes = firstOfEach([
    ...members(input.requiredAttributes, 'requiredAttributes', (identifier, template) =>
      readAttribute(identifier, template, true, saved),
    ),
    ...members(input.optionalAttributes, 'optionalAttributes', (identifier, template) =>
      readAttribute(identifier, template, false, saved),
    ),
  ]);
  const relations = firstOfEach(
    members(input.optionalRelations, 'optionalRelations', readRelation),
  );
  violations.refuseIfAny();
  const parents = itemsIn(input.requiredTraits, 'requiredTraits');
  requireWithin(parents.length, limits.traitAncestry, 'parents of a trait');
  const definition = {
    ...(parents.length > 0 && { parents }),
    attributes,
    ...(relations.length > 0 && { relations }),
  };
  // As the log will give it back: without the members that are undefined.
  return parseJson(stringifyJson(definition)) as unknown as TraitDefinition;
}

/** omnikeeper takes an identifier twice, and uses the first. */
function firstOfEach<T extends { identifier: string }>(members: readonly T[]): T[] {
  const first = new Map<string, T>();
  for (const member of members) ensure(first, member.identifier, () => member);
  return [...first.values()];
}

function requireIdentifier(identifier: string): string {
  const max = limits.attributeNameLength;
  if (identifier !== '' && identifier.length <= max) return identifier;
  throw invalid('identifier', `An identifier has 1 to ${max} characters.`);
}

function readAttribute(
  identifier: string,
  template: AttributeTemplate,
  isRequired: boolean,
  saved: readonly TraitAttribute[],
): TraitAttribute {
  // An image arrives from a layer file as the JSON that describes it.
  const given = template.type === 'IMAGE' ? 'JSON' : template.type;
  const type = valueTypes.find((each) => typeName(each) === given);
  if (template.type && !type)
    throw invalid('template.type', `No attribute can have the type ${template.type}.`);
  const isArray = template.isArray ?? undefined;
  return {
    identifier,
    name: template.name,
    type,
    isArray,
    mayBeArray: type && isArray === undefined ? true : undefined,
    required: isRequired,
    id: template.isID ?? undefined,
    ...readSpelling(
      template,
      saved.find((each) => each.identifier === identifier) ??
        saved.find(({ name }) => name === template.name),
    ),
    ...readConstraints(itemsIn(template.valueConstraints, 'template.valueConstraints'), {
      type,
      isArray,
    }),
  };
}

/**
 * An omnikeeper client knows neither field, so leaving one out keeps it, and null removes it. If
 * the attribute no longer fits what is kept, the trait is refused, and the reason names the field.
 */
function readSpelling({ format, ignoreCase }: AttributeTemplate, saved?: Spelling): Spelling {
  return {
    format:
      format === undefined ? saved?.format : formats.find((each) => each.toUpperCase() === format),
    ignoreCase: ignoreCase === undefined ? saved?.ignoreCase : (ignoreCase ?? undefined),
  };
}

function readRelation(identifier: string, template: RelationTemplate): TraitRelation {
  const traitHints = itemsIn(template.traitHints, 'template.traitHints');
  requireWithin(traitHints.length, limits.traitHints, 'hints of a relation');
  return {
    identifier,
    predicate: template.predicateID,
    direction: template.directionForward ? 'out' : 'in',
    ...(traitHints.length > 0 && { traitHints }),
  };
}
