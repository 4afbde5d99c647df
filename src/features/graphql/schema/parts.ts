import type { Session } from '../session.js';

/**
 * Gives a field's value, or `Work` that does. Each declares the source and the arguments that its
 * place in the schema gives it. A field without one is a property or a method of its source.
 */
export type Resolver = (source: never, args: never, session: Session) => unknown;

export type Resolvers = Readonly<Record<string, Resolver>>;

export interface ObjectField {
  readonly name: string;
  /** What follows the name in the schema language, such as `(ciid: Guid!): Boolean`. */
  readonly signature: string;
  readonly resolve: Resolver;
}

export interface ObjectType {
  readonly name: string;
  readonly description?: string;
  readonly fields: readonly ObjectField[];
}

export const field = (name: string, signature: string, resolve: Resolver): ObjectField => ({
  name,
  signature,
  resolve,
});

/** GraphQL allows no type without fields. */
export const placeholder = field('placeholder', ': String', () => null);

export const byDataIdIsDeprecated = '@deprecated(reason: "Use a filter or a CIID.")';
