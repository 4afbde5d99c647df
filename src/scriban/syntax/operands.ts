import { cite, failSyntax } from '../errors.js';
import { type Argument, type Block, type Expression, type LoopKind, levelsOf } from './ast.js';
import type { Cursor } from './cursor.js';

/** The rules that an operand reaches back into. */
export interface Grammar {
  readonly cursor: Cursor;
  expression(): Expression;
  /** The statements of a function, with their `end`. */
  functionBody(at: number): Block;
}

const whileVariables = ['index', 'first', 'even', 'odd'];
const forVariables = [...whileVariables, 'last', 'changed', 'length', 'rindex'];
const loopVariables: Record<LoopKind, readonly string[]> = {
  while: whileVariables,
  for: forVariables,
  tablerow: [...forVariables, 'col'],
};
const constants = new Map(Object.entries({ true: true, false: false, null: null }));

export function assignable(node: Expression): Expression {
  if (node.kind === 'group') return assignable(node.operand);
  if (node.kind === 'variable' || node.kind === 'member' || node.kind === 'index') return node;
  return failSyntax('Only a variable, a member or an element can be assigned to.', node.at);
}

/** The target of `++` or `+=` is evaluated twice, and nesting those would double at each level. */
export function updatable(node: Expression): Expression {
  const inner = levelsOf([node])
    .flat()
    .find(({ kind }) => kind === 'increment' || kind === 'function');
  if (inner)
    failSyntax('Put this in a variable first: it is inside a value being updated.', inner.at);
  return assignable(node);
}

/** A value with its prefix operators, members, indexes and calls in parentheses. */
export function parseOperand(grammar: Grammar): Expression {
  const { cursor } = grammar;
  const { type, text: operator, at } = cursor.peek();
  if (type !== 'symbol') return parseSuffixes(grammar, parsePrimary(grammar));
  const operand = () => {
    cursor.next();
    return cursor.nested(() => parseOperand(grammar));
  };
  switch (operator) {
    case '!':
    case '-':
    case '+':
    case '@':
    case '^':
      return { kind: 'unary', at, operator, operand: operand() };
    case '++':
    case '--':
      return increment(operand(), operator, true);
    default:
      return parseSuffixes(grammar, parsePrimary(grammar));
  }
}

function increment(target: Expression, symbol: string, isPrefix: boolean): Expression {
  const operator = symbol === '++' ? '+' : '-';
  return { kind: 'increment', at: target.at, operator, isPrefix, operand: updatable(target) };
}

/** Items up to a closing bracket. They may span lines and end with a comma. */
export function parseList<T>(cursor: Cursor, closing: string, parseItem: () => T): T[] {
  const items: T[] = [];
  while (!cursor.takeAcrossLines(closing)) {
    cursor.skipLineBreaks();
    items.push(parseItem());
    cursor.skipLineBreaks();
    if (!cursor.take(',') && !cursor.sees(closing)) cursor.unexpected(`\`,\` or ${cite(closing)}`);
  }
  return items;
}

/** Takes the `name:` of a named argument, if one comes next. */
export function takeArgumentName(cursor: Cursor): string | undefined {
  if (cursor.peek().type !== 'name' || !cursor.sees(':', 1)) return undefined;
  const name = cursor.identifier('the name of an argument');
  cursor.next();
  return name;
}

function parseSuffixes(grammar: Grammar, start: Expression): Expression {
  const { cursor } = grammar;
  if (start.kind === 'function') return start;
  const { at } = start;
  let target: Expression = start;
  // After one `?.`, the rest of the chain is optional too.
  for (let isOptional = false; ;) {
    const { followsSpace } = cursor.peek();
    const hasDot = cursor.sees('.') || cursor.sees('?.');
    if (hasDot && cursor.next().text === '?.') isOptional = true;
    if (!followsSpace && (!hasDot || isOptional) && cursor.take('[')) {
      target = { kind: 'index', at, target, index: parseEnclosed(grammar, ']'), isOptional };
    } else if (hasDot) {
      const name = cursor.identifier('the name of a member');
      const isEmpty =
        (name === 'empty' || name === 'blank') && !cursor.peek().followsSpace && cursor.take('?');
      target = isEmpty
        ? { kind: 'isEmpty', at, operand: target }
        : { kind: 'member', at, target, name, isOptional };
    } else if (!followsSpace && cursor.take('(')) {
      const args = parseList(cursor, ')', (): Argument => {
        return { name: takeArgumentName(cursor), value: grammar.expression() };
      });
      target = { kind: 'call', at, callee: target, args };
    } else if (cursor.sees('++') || cursor.sees('--')) {
      return increment(target, cursor.next().text, false);
    } else {
      return target;
    }
  }
}

function parseEnclosed(grammar: Grammar, closing: string): Expression {
  grammar.cursor.skipLineBreaks();
  const inner = grammar.expression();
  grammar.cursor.skipLineBreaks();
  grammar.cursor.expect(closing);
  return inner;
}

function parsePrimary(grammar: Grammar): Expression {
  const { cursor } = grammar;
  const { type, at } = cursor.peek();
  if (type === 'literal') return { kind: 'literal', at, value: cursor.next().value };
  if (type === 'name') return parseName(grammar);
  if (cursor.take('(')) return { kind: 'group', at, operand: parseEnclosed(grammar, ')') };
  if (cursor.take('[')) {
    return { kind: 'array', at, items: parseList(cursor, ']', () => grammar.expression()) };
  }
  if (cursor.take('{')) {
    return { kind: 'object', at, members: parseList(cursor, '}', () => parseMember(grammar)) };
  }
  if (!cursor.take('$"')) cursor.unexpected('an expression');
  const parts: Expression[] = [];
  for (;;) {
    parts.push({ kind: 'literal', at, value: cursor.next().value });
    if (cursor.next().text === '"$') return { kind: 'interpolation', at, parts };
    parts.push(grammar.expression());
    cursor.expect('}');
  }
}

function parseMember(grammar: Grammar): { key: Expression; value: Expression } {
  const { cursor } = grammar;
  const { value, at } = cursor.peek();
  const key: Expression =
    typeof value === 'string' || cursor.sees('$"')
      ? cursor.nested(() => parsePrimary(grammar))
      : { kind: 'literal', at, value: cursor.identifier('the name of a member') };
  cursor.skipLineBreaks();
  cursor.expect(':');
  cursor.skipLineBreaks();
  return { key, value: grammar.expression() };
}

function parseName(grammar: Grammar): Expression {
  const { cursor } = grammar;
  const { text, at } = cursor.next();
  const constant = constants.get(text);
  if (constant !== undefined) return { kind: 'literal', at, value: constant };
  if (text === 'this') return { kind: 'this', at };
  if (text === '$') return { kind: 'arguments', at };
  if (text === '$$') failSyntax('`$$` must be a statement of its own.', at);
  if (text === 'do') return { kind: 'function', at, name: text, body: grammar.functionBody(at) };
  if (/^\$\d{1,9}$/.test(text)) {
    const index: Expression = { kind: 'literal', at, value: Number(text.slice(1)) };
    return { kind: 'index', at, target: { kind: 'arguments', at }, index, isOptional: false };
  }
  if ((text === 'for' || text === 'while' || text === 'tablerow') && cursor.take('.')) {
    const known = loopVariables[text];
    if (!known.some((name) => cursor.sees(name))) cursor.unexpected(`one of ${known.join(', ')}`);
    return { kind: 'loopVariable', at, loop: text, name: cursor.next().text };
  }
  return { kind: 'variable', at, name: text };
}
