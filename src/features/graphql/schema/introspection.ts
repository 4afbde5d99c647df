import {
  GraphQLOneOfDirective,
  type GraphQLObjectType,
  __Directive,
  __DirectiveLocation,
  __Field,
  __InputValue,
  __Schema,
  __Type,
} from 'graphql';

// Clients build their schema from introspection, and older ones fail on a name that came after the
// specification of October 2021. Newer ones may still ask for these: they are only never listed.

const fieldsOf = (type: GraphQLObjectType, ...names: string[]) =>
  names.flatMap((name) => type.getFields()[name] ?? []);

const laterAdditions = new Set<unknown>([
  GraphQLOneOfDirective,
  __DirectiveLocation.getValue('DIRECTIVE_DEFINITION'),
  ...fieldsOf(__Type, 'isOneOf'),
  ...fieldsOf(__Directive, 'isDeprecated', 'deprecationReason'),
  ...fieldsOf(__InputValue, 'isDeprecated', 'deprecationReason'),
  ...[
    ...fieldsOf(__Schema, 'directives'),
    ...fieldsOf(__Directive, 'args'),
    ...fieldsOf(__Field, 'args'),
    ...fieldsOf(__Type, 'inputFields'),
  ].flatMap(({ args }) => args),
]);

/** Takes the place of the library's own, which allows more locations. */
export const deprecatedDirective = `
"Marks a field or an enum value as no longer supported."
directive @deprecated(reason: String = "No longer supported") on FIELD_DEFINITION | ENUM_VALUE`;

/** The value of a field of introspection, with only what that specification has. */
export const withoutLaterAdditions = (value: unknown): unknown =>
  Array.isArray(value) ? value.filter((each) => !laterAdditions.has(each)) : value;
