import { ensure } from '../domain/maps.js';
import { validatorsOf } from './field-rules.js';

/** A class whose properties are declared with `@Field`. */
export type Dto<T extends object = object> = new (...parts: never[]) => T;

export interface FieldOptions {
  /** `scalar` is a text, a number or a boolean. `any` is left for the caller to check. */
  readonly type: 'string' | 'integer' | 'number' | 'boolean' | 'scalar' | 'object' | 'any' | Dto;
  /** A list of that type. In a query string, separated by commas or repeated. */
  readonly list?: boolean;
  /** A field that is not required may also be null, which in a request is the same as absent. */
  readonly required?: boolean;
  /** For a required field of an answer: it is always there, but may be null. */
  readonly nullable?: boolean;
  /** Reads add it. A write ignores it, so that what was read can be put back. */
  readonly readOnly?: boolean;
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
  /** What the OpenAPI page shows for the values of an `object`. Default: anything. */
  readonly values?: Dto | 'string';
  readonly example?: unknown;
}

export interface DeclaredField extends FieldOptions {
  readonly description: string;
}

const declared = new Map<unknown, Map<string, DeclaredField>>();
const inherited = new Map<unknown, ReadonlyMap<string, DeclaredField>>();

/** Declares a property once for class-validator, for the OpenAPI page and for reading requests. */
export function Field(description: string, options: FieldOptions): PropertyDecorator {
  return (prototype, property) => {
    ensure(declared, prototype.constructor, () => new Map<string, DeclaredField>()).set(
      String(property),
      { ...options, description },
    );
    for (const decorate of validatorsOf(options)) decorate(prototype, property);
  };
}

export function fieldsOf(dto: unknown): ReadonlyMap<string, DeclaredField> {
  if (!dto) return new Map();
  return ensure(
    inherited,
    dto,
    () => new Map([...fieldsOf(Object.getPrototypeOf(dto)), ...(declared.get(dto) ?? [])]),
  );
}

/** The OpenAPI document refers to a DTO by its name, which must then be the only one. */
export function dtoNamed(name: string): Dto {
  const [dto, ...others] = ([...declared.keys()] as Dto[]).filter((each) => each.name === name);
  if (dto && others.length === 0) return dto;
  throw new Error(`Exactly one class with a @Field must have the name ${name}.`);
}
