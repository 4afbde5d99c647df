import { ensure } from '../domain/maps.js';
import { type Dto, type FieldOptions, validatorsOf } from './field-rules.js';

export type { Dto, FieldOptions };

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
