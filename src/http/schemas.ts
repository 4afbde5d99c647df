import { getSchemaPath } from '@nestjs/swagger';
import { type DeclaredField, type Dto, type FieldOptions, fieldsOf } from '../platform/fields.js';

// DTOs as the schemas of OpenAPI 3.0. They leave room for more fields, as later releases add some.

export type Schema = Readonly<Record<string, unknown>>;

export const referenceTo = (dto: Dto): { $ref: string } => ({ $ref: getSchemaPath(dto.name) });

/** Generators take an object without `additionalProperties` for one that holds nothing. */
export const anyObject = { type: 'object', additionalProperties: true } as const;

const scalars = [{ type: 'string' }, { type: 'number' }, { type: 'boolean' }];
const onlyNull = { type: 'object', nullable: true, enum: [null] };

export function schemaOfDto(dto: Dto): Schema {
  const fields = [...fieldsOf(dto)];
  const required = fields.filter(([, field]) => field.required).map(([name]) => name);
  return {
    type: 'object',
    properties: Object.fromEntries(fields.map(([name, field]) => [name, propertyOf(field)])),
    ...(required.length > 0 && { required }),
  };
}

/** Without null, which a query string cannot hold. */
export function schemaOfField(field: FieldOptions): Schema {
  const item = itemOf(field);
  return field.list ? { type: 'array', items: item } : item;
}

function propertyOf(field: DeclaredField): Schema {
  const { description, example, readOnly, required, nullable = !required } = field;
  const plain = schemaOfField(field);
  const schema = nullable ? orNull(plain) : plain;
  // All that stands beside a reference is ignored.
  return { description, example, readOnly, ...(schema.$ref ? { allOf: [schema] } : schema) };
}

function itemOf(field: FieldOptions): Schema {
  const { type, shownAs, values, oneOf, pattern, min, max, minLength, maxLength } = field;
  if (shownAs) return referenceTo(shownAs);
  if (typeof type === 'function') return referenceTo(type);
  if (type === 'scalar') return { oneOf: scalars };
  if (type === 'any') return { oneOf: [...scalars, anyObject, { type: 'array', items: {} }] };
  if (type === 'object') {
    if (!values) return anyObject;
    const value = values === 'string' ? { type: values } : referenceTo(values);
    return { type, additionalProperties: value };
  }
  return {
    type,
    enum: oneOf,
    // A schema's pattern has no flags, and without them it would refuse good values.
    pattern: pattern?.[0].flags === '' ? pattern[0].source : undefined,
    minimum: min,
    maximum: max,
    minLength,
    maxLength,
  };
}

/** `nullable` counts only beside `type`, and does not overrule `enum`. */
function orNull(schema: Schema): Schema {
  if (schema.$ref) return { oneOf: [schema, onlyNull] };
  const { oneOf: forms, enum: choices } = schema as { oneOf?: Schema[]; enum?: unknown[] };
  if (forms) return { oneOf: forms.map((form, index) => (index === 0 ? orNull(form) : form)) };
  return { ...schema, nullable: true, enum: choices && [...choices, null] };
}
