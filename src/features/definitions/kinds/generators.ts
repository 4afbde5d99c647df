import { limits } from '../../../domain/limits.js';
import { type ValueType, valueTypes } from '../../../domain/values/value.js';
import { Field } from '../../../platform/fields.js';
import { Identified, type Resource } from './resource.js';

export class GeneratorBody extends Identified {
  @Field('The attribute that it computes.', { type: 'string', required: true })
  readonly attributeName!: string;

  @Field('A Scriban script, without {{ }}.', {
    type: 'string',
    required: true,
    maxLength: limits.templateLength,
  })
  readonly template!: string;

  @Field('The type of the result. Default: text.', { type: 'string', oneOf: valueTypes })
  readonly type?: ValueType;

  @Field('Whether the result is an array.', { type: 'boolean' })
  readonly isArray?: boolean;
}

export const generators: Resource<GeneratorBody> = {
  kind: 'generator',
  path: 'generators',
  body: GeneratorBody,
};
