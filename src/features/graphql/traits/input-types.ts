import type { TraitAttribute } from '../../../domain/definitions/types.js';
import type { ValueType } from '../../../domain/values/value.js';
import { placeholder } from '../schema/parts.js';
import { graphqlType } from './attribute-values.js';
import type { ExposedTrait } from './exposed.js';

const filterTypes: Partial<Record<ValueType, string>> = {
  text: 'AttributeTextFilterInputType',
  multiline_text: 'AttributeTextFilterInputType',
  integer: 'AttributeIntegerFilterInputType',
  boolean: 'AttributeBooleanFilterInputType',
};

/** The trait's input types, in the schema language. */
export function inputTypesOf(exposed: ExposedTrait): string {
  const { trait, suffix, attributes, relations, hints, hasDataId } = exposed;
  const input = (prefix: string, ...fields: string[]) =>
    `input ${prefix}_${suffix} { ${fields.join(' ') || placeholder.name + placeholder.signature} }`;
  const attributeFields = (typeOf: (attribute: TraitAttribute) => string | false | undefined) =>
    [...attributes].flatMap(([name, attribute]) => {
      const type = typeOf(attribute);
      return type ? `${name}: ${type}` : [];
    });
  const relationFields = (type: string) => [...relations.keys()].map((name) => `${name}: ${type}`);
  const whole = attributeFields((each) => graphqlType(each, each.required));
  const dataId = attributeFields((each) => trait.dataId.includes(each) && graphqlType(each, true));
  return [
    input('TE_Upsert_Input', ...whole, ...relationFields('[Guid]')),
    input('TE_Update_Input', ...attributeFields(graphqlType), ...relationFields('[Guid]')),
    hasDataId ? input('TE_ID_Input', ...dataId) : '',
    input('TE_Upsert_Attributes_Only_Input', ...whole),
    input(
      'TE_CIID_And_Upsert_Attributes_Only_Input',
      'ciid: ID!',
      `attributes: TE_Upsert_Attributes_Only_Input_${suffix}!`,
    ),
    input(
      'TE_filter_Input',
      ...attributeFields(({ type, isArray }) => type && !isArray && filterTypes[type]),
      ...relationFields('RelationFilterInputType'),
      ...Array.from(hints, ([name, { target }]) => `${name}: TR_filter_Input_${target.suffix}`),
    ),
    input('TR_filter_Input', `contains: TE_filter_Input_${suffix}`),
  ].join('\n');
}
