import {
  GraphQLFloat,
  type GraphQLSchema,
  type GraphQLType,
  GraphQLInputObjectType,
  type OperationDefinitionNode,
  getNamedType,
  getVariableValues,
  typeFromAST,
} from 'graphql';
import { isList, isRecord } from '../../../domain/json.js';
import { type Work, mayPause } from '../../../domain/work.js';
import { graphqlLimits } from '../limits.js';
import { InvalidRequest } from './errors.js';

export type Variables = Readonly<Record<string, unknown>>;

const bareObject = () => Object.create(null) as Record<string, unknown>;

export function* readVariables(
  schema: GraphQLSchema,
  { variableDefinitions = [] }: OperationDefinitionNode,
  given: Variables,
): Work<Variables> {
  const inputs = bareObject();
  for (const { variable, type } of variableDefinitions) {
    const name = variable.name.value;
    if (Object.hasOwn(given, name))
      inputs[name] = yield* prepared(given[name], typeFromAST(schema, type));
  }
  const { coerced, errors } = getVariableValues(schema, variableDefinitions, inputs, {
    maxErrors: graphqlLimits.errors,
  });
  if (errors) throw new InvalidRequest(errors);
  return coerced;
}

/**
 * Mends two things that graphql would trip over: an omitted field named `constructor` would be
 * found on the prototype, and a large whole `Float` has been parsed as a `bigint`.
 */
function* prepared(value: unknown, type: GraphQLType | undefined): Work<unknown> {
  const named = getNamedType(type);
  if (typeof value === 'bigint' && named === GraphQLFloat) return Number(value);
  if (isList(value)) {
    const items: unknown[] = [];
    for (const item of value) {
      if (mayPause(items.push(yield* prepared(item, named)))) yield;
    }
    return items;
  }
  if (!isRecord(value) || !(named instanceof GraphQLInputObjectType)) return value;
  const [copy, fields] = [bareObject(), named.getFields()];
  for (const [name, member] of Object.entries(value)) {
    copy[name] = typeof member === 'string' ? member : yield* prepared(member, fields[name]?.type);
  }
  // omnikeeper's Python client sends the `values` of a boolean attribute without quotes.
  if (named.name === 'AttributeValueDTOInputType' && copy.type === 'BOOLEAN' && isList(copy.values))
    copy.values = copy.values.map((item) => (typeof item === 'boolean' ? String(item) : item));
  return copy;
}
