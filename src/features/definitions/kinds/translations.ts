import { isRecord } from '../../../domain/json.js';
import { Field } from '../../../platform/fields.js';
import { Identified, type Resource } from './resource.js';

export class TranslationBody extends Identified {
  @Field('The texts by key. A PUT may also have them as its whole body.', {
    type: 'object',
    values: 'string',
    required: true,
    example: { 'attribute.red': 'Rot' },
  })
  readonly messages!: Record<string, string>;
}

const texts = { type: 'object', additionalProperties: { type: 'string' } };

export const translations: Resource<TranslationBody> = {
  kind: 'translation',
  path: 'translations',
  body: TranslationBody,
  shortForms: [
    texts,
    { type: 'object', properties: { translations: texts }, required: ['translations'] },
  ],
  expand(given, idInPath) {
    const { id, ...rest } = given;
    if (isRecord(rest.messages)) return given;
    if (isRecord(rest.translations) && Object.keys(rest).length === 1)
      return { id, messages: rest.translations };
    // With the locale in the path, "id" is a key like any other.
    return idInPath === undefined ? { id, messages: rest } : { messages: given };
  },
};
