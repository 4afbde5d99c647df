import type {
  Constraint,
  Direction,
  TraitAttribute,
  TraitDefinition,
} from '../../../domain/definitions/types.js';
import { limits } from '../../../domain/limits.js';
import { type RegexOption, regexOptions } from '../../../domain/regex-options.js';
import { type Format, formats } from '../../../domain/values/formats.js';
import { type ValueType, valueTypes } from '../../../domain/values/value.js';
import { Field } from '../../../platform/fields.js';
import { Identified, type Resource } from './resource.js';

const identifier = {
  type: 'string',
  required: true,
  minLength: 1,
  maxLength: limits.attributeNameLength,
} as const;
const count = { type: 'integer', min: 0 } as const;

export class ConstraintBody {
  @Field('"length" bounds a text, and "items" an array.', {
    type: 'string',
    oneOf: ['length', 'items', 'pattern'],
    required: true,
  })
  readonly kind!: Constraint['kind'];

  @Field('The least length.', count)
  readonly min?: number;

  @Field('The greatest length.', count)
  readonly max?: number;

  @Field('An RE2 pattern that must occur in a text.', { type: 'string' })
  readonly pattern?: string;

  @Field('The options of the pattern.', { type: 'string', list: true, oneOf: regexOptions })
  readonly options?: RegexOption[];
}

export class TraitAttributeBody {
  @Field('Its key in an entity.', identifier)
  readonly identifier!: string;

  @Field('The name of the attribute on the CI. Default: the identifier.', { type: 'string' })
  readonly name?: string;

  @Field('Default: text with a format or ignoreCase, else any type.', {
    type: 'string',
    oneOf: valueTypes,
  })
  readonly type?: ValueType;

  @Field('Default: false if there is a type, else either.', { type: 'boolean' })
  readonly isArray?: boolean;

  @Field('With a type and no isArray, takes an array as well as a single value.', {
    type: 'boolean',
  })
  readonly mayBeArray?: boolean;

  @Field('Whether a CI needs it to have the trait. Default: only if it is part of the data ID.', {
    type: 'boolean',
  })
  readonly required?: boolean;

  @Field('Whether it is part of the data ID.', { type: 'boolean' })
  readonly id?: boolean;

  @Field('On a text that is part of the data ID, makes APP01 the same as app01.', {
    type: 'boolean',
  })
  readonly ignoreCase?: boolean;

  @Field('What a text holds. It is then stored in one spelling, and filters and sorts by value.', {
    type: 'string',
    oneOf: formats,
  })
  readonly format?: Format;

  @Field('The least length of a text.', count)
  readonly minLength?: number;

  @Field('The greatest length of a text.', count)
  readonly maxLength?: number;

  @Field('An RE2 pattern that must occur in a text. Anchor it with ^ and $.', { type: 'string' })
  readonly pattern?: string;

  @Field('The allowed values.', { type: 'scalar', list: true })
  readonly oneOf?: TraitAttribute['oneOf'];

  @Field(
    'A colour for each of them that is to have one: red, amber, green, blue, purple or gray.',
    {
      type: 'object',
    },
  )
  readonly colors?: TraitAttribute['colors'];

  @Field('The least number, or the earliest datetime.', { type: 'scalar' })
  readonly min?: TraitAttribute['min'];

  @Field('The greatest number, or the latest datetime.', { type: 'scalar' })
  readonly max?: TraitAttribute['max'];

  @Field('The least length of an array.', count)
  readonly minItems?: number;

  @Field('The greatest length of an array.', count)
  readonly maxItems?: number;

  @Field('Further constraints, such as a second pattern. All must hold.', {
    type: ConstraintBody,
    list: true,
    maxItems: limits.attributeConstraints,
  })
  readonly constraints?: ConstraintBody[];
}

export class TraitRelationBody {
  @Field('Its key in an entity.', identifier)
  readonly identifier!: string;

  @Field('The predicate of the relation.', { type: 'string', required: true })
  readonly predicate!: string;

  @Field('Whether it starts or ends at the entity.', {
    type: 'string',
    oneOf: ['out', 'in'],
    required: true,
  })
  readonly direction!: Direction;

  @Field('The least number of related CIs. Above 0, it makes the relation required.', count)
  readonly min?: number;

  @Field('The greatest number of related CIs.', count)
  readonly max?: number;

  @Field('The traits that related CIs are expected to have.', {
    type: 'string',
    list: true,
    maxItems: limits.traitHints,
  })
  readonly traitHints?: string[];
}

class FlattenedTraitBody {
  @Field('Its own and the inherited attributes.', {
    type: TraitAttributeBody,
    list: true,
    required: true,
  })
  readonly attributes!: readonly TraitAttributeBody[];

  @Field('Its own and the inherited relations.', {
    type: TraitRelationBody,
    list: true,
    required: true,
  })
  readonly relations!: readonly TraitRelationBody[];

  @Field('The traits that it inherits from.', { type: 'string', list: true, required: true })
  readonly ancestors!: readonly string[];
}

export class TraitBody extends Identified {
  @Field('What the trait stands for.', { type: 'string' })
  readonly description?: string;

  @Field('The traits whose attributes and relations it inherits.', {
    type: 'string',
    list: true,
    maxItems: limits.traitAncestry,
  })
  readonly parents?: string[];

  @Field('Its own attributes.', {
    type: TraitAttributeBody,
    list: true,
    maxItems: limits.traitFields,
  })
  readonly attributes?: TraitAttributeBody[];

  @Field('Its own relations.', {
    type: TraitRelationBody,
    list: true,
    maxItems: limits.traitFields,
  })
  readonly relations?: TraitRelationBody[];

  @Field('"configuration", unless it is built in.', { type: 'string', readOnly: true })
  readonly source?: string;

  @Field('The trait with all that it inherits.', { type: FlattenedTraitBody, readOnly: true })
  readonly flattened?: FlattenedTraitBody;
}

export const traits: Resource<TraitBody> = {
  kind: 'trait',
  path: 'traits',
  body: TraitBody,
  define: (body): TraitDefinition => ({
    ...body,
    attributes: (body.attributes ?? []).map((each) => ({
      ...each,
      name: each.name ?? each.identifier,
    })),
  }),
  builtIn: (definitions) =>
    definitions
      .traits()
      .filter(({ source }) => source !== 'configuration')
      .map(({ id, definition }) => [id, definition] as const),
  derive(id, definitions) {
    const { source, attributes, relations, ancestors } = definitions.requireTrait(id);
    return { source, flattened: { attributes, relations, ancestors } };
  },
};
