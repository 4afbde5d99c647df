import { failSyntax } from '../errors.js';
import { templateLimits } from '../limits.js';
import type { Argument, Expression, Logical, Operator } from './ast.js';
import type { Cursor } from './cursor.js';
import { type Grammar, parseOperand, takeArgumentName } from './operands.js';

/** What ends an expression early, because the construct around it has a use for it. */
export interface Context {
  /** In `f a b`, the `b` is not an argument of `a`. */
  readonly isArgument?: boolean;
  /** In `c ? f a : b`, the `a :` does not name an argument. */
  readonly awaitsColon?: boolean;
  readonly isLoopSource?: boolean;
}

/** From the loosest to the tightest. */
const levels: readonly (readonly (Operator | Logical)[])[] = [
  ['??', '?!'],
  ['||'],
  ['&&'],
  ['==', '!='],
  ['<', '<=', '>', '>='],
  ['+', '-'],
  ['*', '/', '//', '%', '<<', '>>'],
  ['..', '..<'],
];
const operators = new Map<string, { operator: Operator | Logical; level: number }>(
  levels.flatMap((row, level) => row.map((operator) => [operator, { operator, level }] as const)),
);
const argumentOpeners = new Set(['(', '[', '{', '$"', '!', '@', '^']);

export function seesLoopOption(cursor: Cursor): boolean {
  const takesValue = cursor.sees('limit') || cursor.sees('offset') || cursor.sees('cols');
  return takesValue ? cursor.sees(':', 1) : cursor.sees('reversed');
}

export function parseExpression(grammar: Grammar, context: Context = {}): Expression {
  const { cursor } = grammar;
  return cursor.nested(() => {
    let value = parseConditional(grammar, context);
    while (cursor.takeAcrossLines('|')) {
      cursor.skipLineBreaks();
      value = pipeInto(parseConditional(grammar, context), value);
    }
    return value;
  });
}

/** The piped value goes to the leftmost function, so `x | f + 1` is `(f x) + 1`. */
function pipeInto(receiver: Expression, value: Expression, depth = 0): Expression {
  if (depth > templateLimits.treeHeight) failSyntax('This expression is too long.', receiver.at);
  switch (receiver.kind) {
    case 'call':
      return { ...receiver, args: [{ value }, ...receiver.args] };
    case 'binary':
    case 'logical':
      return { ...receiver, left: pipeInto(receiver.left, value, depth + 1) };
    case 'conditional':
      return { ...receiver, test: pipeInto(receiver.test, value, depth + 1) };
    case 'unary':
      return { ...receiver, operand: pipeInto(receiver.operand, value, depth + 1) };
    default:
      return { kind: 'call', at: receiver.at, callee: receiver, args: [{ value }] };
  }
}

function parseConditional(grammar: Grammar, context: Context): Expression {
  const { cursor } = grammar;
  const test = parseBinary(grammar, context, 0);
  if (!cursor.take('?')) return test;
  cursor.skipLineBreaks();
  const then = parseExpression(grammar, { awaitsColon: true });
  cursor.skipLineBreaks();
  cursor.expect(':');
  cursor.skipLineBreaks();
  const otherwise = parseExpression(grammar, context);
  return { kind: 'conditional', at: test.at, test, then, otherwise };
}

function parseBinary(grammar: Grammar, context: Context, levelMin: number): Expression {
  const { cursor } = grammar;
  let left = parseOperand(grammar);
  if (!context.isArgument) left = parseArguments(grammar, context, left);
  for (;;) {
    const { type, text, at } = cursor.peek();
    const found = type === 'symbol' ? operators.get(text) : undefined;
    if (!found || found.level < levelMin) return left;
    cursor.next();
    cursor.skipLineBreaks();
    const { operator, level } = found;
    const right = cursor.nested(() => parseBinary(grammar, context, level + 1));
    left =
      operator === '&&' || operator === '||' || operator === '??' || operator === '?!'
        ? { kind: 'logical', at, operator, left, right }
        : { kind: 'binary', at, operator, left, right };
  }
}

/** An argument takes in operators, so `f a + 1` is `f (a + 1)`. */
export function parseArgument(grammar: Grammar): Expression {
  return grammar.cursor.nested(() => parseBinary(grammar, { isArgument: true }, 0));
}

function parseArguments(grammar: Grammar, context: Context, callee: Expression): Expression {
  const { cursor } = grammar;
  if (!seesArgument(cursor, context)) return callee;
  if (callee.kind === 'unary' && callee.operator !== '@') {
    return { ...callee, operand: parseArguments(grammar, context, callee.operand) };
  }
  if (callee.kind === 'literal' || callee.kind === 'interpolation') {
    cursor.unexpected('an operator or the end of the statement');
  }
  const args: Argument[] = [];
  while (seesArgument(cursor, context)) {
    const name = context.awaitsColon ? undefined : takeArgumentName(cursor);
    args.push({ name, value: parseArgument(grammar) });
  }
  return { kind: 'call', at: callee.at, callee, args };
}

function seesArgument(cursor: Cursor, context: Context): boolean {
  const { type, text } = cursor.peek();
  if (type === 'name') return !(context.isLoopSource && seesLoopOption(cursor));
  return type === 'literal' || (type === 'symbol' && argumentOpeners.has(text));
}
