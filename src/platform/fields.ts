import { ApiProperty, type ApiPropertyOptions } from '@nestjs/swagger';
import { ensure } from '../domain/maps.js';
import { validatorsOf } from './field-rules.js';

/** A class whose properties are declared with `@Field`. */
export type Dto<T extends object = object> = new (...parts: never[]) => T;

export interface FieldOptions {
  /** `scalar` is a text, a number or a boolean. `any` is left for the caller to check. */
  readonly type: 'string' | 'integer' | 'number' | 'boolean' | 'scalar' | 'object' | 'any' | Dto;
  /** A list of that type. In a query string, separated by commas or repeated. */
  readonly list?: boolean;
  readonly required?: boolean;
  readonly oneOf?: readonly (string | number)[];
  /** With the words that say what it stands for, as in "must be ...". */
  readonly pattern?: readonly [RegExp, string];
  readonly min?: number;
  readonly max?: number;
  readonly minLength?: number;
  /** Default: 4,096. */
  readonly maxLength?: number;
  readonly minItems?: number;
  /** Default: 10,000. */
  readonly maxItems?: number;
  /** What the OpenAPI page shows for an `any` field. */
  readonly shownAs?: Dto;
  readonly example?: unknown;
}

const declared = new Map<unknown, Map<string, FieldOptions>>();
const inherited = new Map<unknown, ReadonlyMap<string, FieldOptions>>();

/** Declares a property once for class-validator, for the OpenAPI page and for reading requests. */
export function Field(description: string, options: FieldOptions): PropertyDecorator {
  return (prototype, property) => {
    ensure(declared, prototype.constructor, () => new Map<string, FieldOptions>()).set(
      String(property),
      options,
    );
    for (const decorate of [
      ...validatorsOf(options),
      ApiProperty(schemaOf(description, options)),
    ]) {
      decorate(prototype, property);
    }
  };
}

export function fieldsOf(dto: unknown): ReadonlyMap<string, FieldOptions> {
  if (!dto) return new Map();
  return ensure(
    inherited,
    dto,
    () => new Map([...fieldsOf(Object.getPrototypeOf(dto)), ...(declared.get(dto) ?? [])]),
  );
}

function schemaOf(description: string, options: FieldOptions): ApiPropertyOptions {
  const { type, shownAs, list, oneOf, pattern, min, max, minLength, maxLength, example } = options;
  const common = { description, required: options.required ?? false, example };
  const dto = shownAs ?? (typeof type === 'function' ? type : undefined);
  if (dto) return { ...common, type: dto, isArray: list };
  const schema =
    type === 'any' || type === 'scalar'
      ? {
          oneOf: ['string', 'number', 'boolean', ...(type === 'any' ? ['object'] : [])].map(
            (each) => ({ type: each }),
          ),
        }
      : {
          type,
          enum: oneOf,
          pattern: pattern?.[0].source,
          minimum: min,
          maximum: max,
          minLength,
          maxLength,
        };
  return (
    list ? { ...common, type: 'array', items: schema } : { ...common, ...schema }
  ) as ApiPropertyOptions;
}
