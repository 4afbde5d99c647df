import {
  type DocumentNode,
  type GraphQLSchema,
  Kind,
  Lexer,
  MaxIntrospectionDepthRule,
  type OperationDefinitionNode,
  OverlappingFieldsCanBeMergedRule,
  Source,
  TokenKind,
  parse,
  specifiedRules,
  validate,
} from 'graphql';
import { requireWithin } from '../../../domain/limits.js';
import { Refusal } from '../../../domain/refusal.js';
import { type Work, mayPause } from '../../../domain/work.js';
import { graphqlLimits } from '../limits.js';
import { InvalidRequest } from './errors.js';

// These two take quadratic and exponential time on a crafted query. Planning does their job.
const rules = specifiedRules.filter(
  (rule) => rule !== OverlappingFieldsCanBeMergedRule && rule !== MaxIntrospectionDepthRule,
);

/** Parses and validates a query. */
export function* readDocument(schema: GraphQLSchema, query: string): Work<DocumentNode> {
  const source = new Source(query);
  yield* requireModestText(source);
  const document = parse(source);
  const { length } = operationsOf(document);
  requireWithin(length, graphqlLimits.operations, 'operations in a query');
  requireWithin(document.definitions.length - length, graphqlLimits.fragments, 'fragments');
  yield;
  const errors = validate(schema, document, rules, { maxErrors: graphqlLimits.errors });
  if (errors.length > 0) throw new InvalidRequest(errors);
  return document;
}

/** omnikeeper ignores the name, so one that fits no operation is no error. */
export function chooseOperation(document: DocumentNode, name?: string): OperationDefinitionNode {
  const operations = operationsOf(document);
  const chosen = operations.find((each) => each.name?.value === name) ?? operations[0];
  if (chosen) return chosen;
  throw new Refusal('malformed', 'graphql.invalid', 'The text holds no query and no mutation.');
}

const operationsOf = ({ definitions }: DocumentNode) =>
  definitions.filter((each) => each.kind === Kind.OPERATION_DEFINITION);

/** The parser recurses and cannot pause, so it only gets a text of a known size and depth. */
function* requireModestText(source: Source): Work<void> {
  const lexer = new Lexer(source);
  let [count, nesting] = [0, 0];
  for (let token = lexer.advance(); token.kind !== TokenKind.EOF; token = lexer.advance()) {
    if (token.kind === TokenKind.BRACE_L || token.kind === TokenKind.BRACKET_L) nesting++;
    if (token.kind === TokenKind.BRACE_R || token.kind === TokenKind.BRACKET_R) nesting--;
    requireWithin(nesting, graphqlLimits.nesting, 'levels of nesting in a query');
    requireWithin(++count, graphqlLimits.tokens, 'tokens in a query (pass data as variables)');
    if (mayPause(count)) yield;
  }
}
