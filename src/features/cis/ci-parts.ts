import { valueTypes } from '../../domain/values/value.js';
import { InactiveField, OptionalLabelField } from '../../http/bodies.js';
import { Field } from '../../platform/fields.js';

// The parts of a CI's answer, as the OpenAPI page shows them.

class HiddenValueBody {
  @Field('Its layer.', { type: 'string', required: true })
  readonly layer!: string;

  @Field('Null for a mask.', { type: 'any', required: true, nullable: true })
  readonly value!: unknown;

  @Field('The generator that computed it.', { type: 'string' })
  readonly generator?: string;

  @Field('Whether it is a mask.', { type: 'boolean' })
  readonly mask?: boolean;
}

class EntryBody {
  @Field('The layer that wins.', { type: 'string', required: true })
  readonly layer!: string;

  @Field('Where it was written.', { type: 'integer' })
  readonly position?: number;

  @Field('The generator that computed it.', { type: 'string' })
  readonly generator?: string;

  @Field('The entries below it.', { type: HiddenValueBody, list: true, required: true })
  readonly hidden!: readonly HiddenValueBody[];
}

export class AttributeBody extends EntryBody {
  @Field('The type of the value.', { type: 'string', required: true, oneOf: valueTypes })
  readonly type!: string;

  @Field('Whether the value is an array.', { type: 'boolean', required: true })
  readonly isArray!: boolean;

  @Field('The value, as plain JSON.', { type: 'any', required: true, nullable: true })
  readonly value!: unknown;
}

class RelatedCiBody {
  @Field('The predicate.', { type: 'string', required: true })
  readonly predicate!: string;

  @Field('The CI at the other end.', { type: 'string', required: true })
  readonly ciid!: string;

  @OptionalLabelField('that CI')
  readonly label?: string;

  @InactiveField
  readonly status?: string;

  @Field('The layer that wins.', { type: 'string', required: true })
  readonly layer!: string;
}

export class RelationsBody {
  @Field('Those that start at the CI.', { type: RelatedCiBody, list: true, required: true })
  readonly out!: readonly RelatedCiBody[];

  @Field('Those that end at it.', { type: RelatedCiBody, list: true, required: true })
  readonly in!: readonly RelatedCiBody[];
}

export class MaskedBody {
  @Field('By name.', { type: 'object', required: true, values: EntryBody })
  readonly attributes!: object;

  @Field('By direction.', { type: RelationsBody, required: true })
  readonly relations!: RelationsBody;
}

export class GeneratorErrorBody {
  @Field('The generator.', { type: 'string', required: true })
  readonly generator!: string;

  @Field('The layer that links it.', { type: 'string', required: true })
  readonly layer!: string;

  @Field('The attribute that it computes.', { type: 'string', required: true })
  readonly attribute!: string;

  @Field('The cause.', { type: 'string', required: true })
  readonly message!: string;

  @Field('The line in its template.', { type: 'integer' })
  readonly line?: number;

  @Field('The column in that line.', { type: 'integer' })
  readonly column?: number;
}
