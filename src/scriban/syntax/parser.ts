import { cite, failSyntax } from '../errors.js';
import { templateLimits } from '../limits.js';
import {
  type Arithmetic,
  type Block,
  type CaseBranch,
  type Expression,
  type ExpressionOf,
  type Mode,
  type Parameter,
  type Statement,
  levelsOf,
} from './ast.js';
import { Cursor } from './cursor.js';
import { parseArgument, parseExpression, seesLoopOption } from './expressions.js';
import { tokenize } from './lexer.js';
import { type Grammar, assignable, parseList, parseOperand, updatable } from './operands.js';

const compoundOperators: readonly Arithmetic[] = ['+', '-', '*', '/', '//', '%'];

/** The tree that it returns is low enough to walk by recursion. */
export function parse(source: string, mode: Mode): Block {
  const { sourceLength, treeHeight } = templateLimits;
  if (source.length > sourceLength) {
    failSyntax(`A template has at most ${sourceLength} characters.`, sourceLength);
  }
  const program = new Parser(new Cursor(tokenize(source, mode))).program();
  const tooLow = levelsOf(program)[treeHeight]?.[0];
  if (tooLow) {
    failSyntax(`This chains more than ${treeHeight} operations. Use variables.`, tooLow.at);
  }
  return program;
}

class Parser implements Grammar {
  private indent = '';
  private loops = 0;

  constructor(readonly cursor: Cursor) {}

  program(): Block {
    const program = this.block();
    const { type, text, at } = this.cursor.peek();
    if (type !== 'end') failSyntax(`This ${cite(text)} belongs to no open block.`, at);
    return program;
  }

  expression(): Expression {
    return parseExpression(this);
  }

  functionBody(at: number): Block {
    const { loops, indent } = this;
    this.loops = 0;
    this.indent = '';
    const body = this.closed(this.body(), at);
    this.loops = loops;
    this.indent ||= indent;
    return body;
  }

  /** Statements up to the word that ends or divides their block. */
  private block(): Block {
    const { cursor } = this;
    const statements: Statement[] = [];
    while (!['end', 'else', 'when'].some((word) => cursor.sees(word))) {
      const { type, text, at } = cursor.peek();
      if (type === 'end') break;
      if (type === 'text' || type === 'enter' || type === 'separator') {
        cursor.next();
        if (type === 'enter') this.indent = text;
        if (type === 'text' && text) statements.push({ kind: 'text', at, text });
      } else {
        statements.push(this.statement());
        this.endOfStatement();
      }
    }
    return statements;
  }

  private endOfStatement(): void {
    if (this.cursor.seesStatementEnd()) return;
    const hint = this.cursor.sees('=') ? ' (a comparison is written `==`)' : '';
    this.cursor.unexpected(`the end of the statement${hint}`);
  }

  private body(): Block {
    this.endOfStatement();
    return this.cursor.nested(() => this.block());
  }

  private loopBody(): Block {
    this.loops++;
    const body = this.body();
    this.loops--;
    return body;
  }

  private closed(block: Block, at: number): Block {
    if (this.cursor.peek().type === 'end') failSyntax('This block has no `end`.', at);
    this.cursor.expect('end');
    return block;
  }

  /** An optional `else`, and the `end`. */
  private otherwise(at: number): Block {
    if (!this.cursor.take('else')) return this.closed([], at);
    if (this.cursor.take('if')) return [this.cursor.nested(() => this.ifStatement(at))];
    return this.closed(this.body(), at);
  }

  private statement(): Statement {
    const { cursor } = this;
    const { at } = cursor.peek();
    // `for.index` starts an expression.
    if (cursor.sees('.', 1)) return this.expressionStatement(at);
    if (cursor.take('if')) return this.ifStatement(at);
    if (cursor.take('case')) return this.caseStatement(at);
    if (cursor.take('func')) return this.functionStatement(at);
    if (cursor.take('wrap')) return this.wrapStatement(at);
    if (cursor.take('import')) return { kind: 'import', at, value: this.expression() };
    if (cursor.take('readonly')) return { kind: 'readonly', at, name: this.variableName() };
    if (cursor.take('while')) {
      return { kind: 'while', at, test: this.expression(), body: this.closed(this.loopBody(), at) };
    }
    if (cursor.take('ret')) {
      return { kind: 'ret', at, value: cursor.seesStatementEnd() ? undefined : this.expression() };
    }
    const loop = this.takeOneOf('for', 'tablerow');
    if (loop) return this.forStatement(loop, at);
    const opener = this.takeOneOf('capture', 'with');
    if (opener) {
      const target = opener === 'with' ? this.expression() : assignable(this.expression());
      return { kind: opener, at, target, body: this.closed(this.body(), at) };
    }
    const jump = this.takeOneOf('break', 'continue');
    if (jump && this.loops === 0) failSyntax(`${cite(jump)} must be inside a loop.`, at);
    return jump ? { kind: jump, at } : this.expressionStatement(at);
  }

  private takeOneOf<Word extends string>(...words: Word[]): Word | undefined {
    return words.find((word) => this.cursor.take(word));
  }

  private variableName(): string {
    const node = parseOperand(this);
    return node.kind === 'variable' ? node.name : failSyntax('Expected a plain name.', node.at);
  }

  private expressionStatement(at: number): Statement {
    const { indent, cursor } = this;
    const left: Expression = cursor.take('$$') ? { kind: 'wrapped', at } : this.expression();
    const operator = compoundOperators.find((symbol) => cursor.take(`${symbol}=`));
    if (!operator && !cursor.take('=')) return { kind: 'output', at, value: left, indent };
    cursor.skipLineBreaks();
    const right = this.expression();
    if (left.kind === 'call' && !operator) return inlineFunction(left, right);
    const value: Expression = operator ? { kind: 'binary', at, operator, left, right } : right;
    return { kind: 'assign', at, target: operator ? updatable(left) : assignable(left), value };
  }

  private ifStatement(at: number): Statement {
    const { cursor } = this;
    const branches = [{ test: this.expression(), body: this.body() }];
    while (cursor.sees('if', 1) && cursor.take('else') && cursor.take('if')) {
      branches.push({ test: this.expression(), body: this.body() });
    }
    return { kind: 'if', at, branches, otherwise: this.otherwise(at) };
  }

  private caseStatement(at: number): Statement {
    const subject = this.expression();
    const stray = this.body().find(({ kind }) => kind !== 'text');
    if (stray) failSyntax('Expected `when` after `case`.', stray.at);
    const branches: CaseBranch[] = [];
    while (this.cursor.take('when')) {
      const values: Expression[] = [];
      do values.push(...alternatives(this.expression()));
      while (this.cursor.take(','));
      branches.push({ values, body: this.body() });
    }
    return { kind: 'case', at, subject, branches, otherwise: this.otherwise(at) };
  }

  private forStatement(loop: 'for' | 'tablerow', at: number): Statement {
    const { cursor } = this;
    const target = assignable(parseOperand(this));
    cursor.expect('in');
    const source = parseExpression(this, { isLoopSource: true });
    const options: Record<string, Expression> = {};
    while (seesLoopOption(cursor)) {
      const { text } = cursor.next();
      options[text] = cursor.take(':') ? parseArgument(this) : { kind: 'literal', at, value: true };
    }
    const body = this.loopBody();
    return { kind: 'for', at, loop, target, source, options, body, otherwise: this.otherwise(at) };
  }

  private wrapStatement(at: number): Statement {
    const node = this.expression();
    if (node.kind !== 'call' && node.kind !== 'variable' && node.kind !== 'member') {
      failSyntax('Expected the name of a function after `wrap`.', node.at);
    }
    const call: ExpressionOf<'call'> =
      node.kind === 'call' ? node : { kind: 'call', at, callee: node, args: [] };
    const { loops } = this;
    this.loops = 0;
    const body = this.closed(this.body(), at);
    this.loops = loops;
    return { kind: 'wrap', at, call, body };
  }

  private functionStatement(at: number): Statement {
    const { cursor } = this;
    if (cursor.peek().type !== 'name') cursor.unexpected('the name of the function');
    const name = cursor.next().text;
    const parameters = cursor.take('(') ? this.parameters() : undefined;
    const value: Expression = {
      kind: 'function',
      at,
      name,
      parameters,
      body: this.functionBody(at),
    };
    return { kind: 'assign', at, target: { kind: 'variable', at, name }, value };
  }

  private parameters(): Parameter[] {
    const { cursor } = this;
    let previous: Parameter | undefined;
    return parseList(cursor, ')', () => {
      const { at } = cursor.peek();
      const name = cursor.identifier('the name of a parameter');
      const isRest = cursor.take('...');
      const fallback = !isRest && cursor.take('=') ? this.expression() : undefined;
      if (previous?.isRest) failSyntax('No parameter can follow one with `...`.', at);
      if (previous?.fallback && !fallback && !isRest) {
        failSyntax('A required parameter cannot follow an optional one.', at);
      }
      return (previous = { name, fallback, isRest });
    });
  }
}

/** After `when`, `||` lists values as a comma does. */
function alternatives(node: Expression): Expression[] {
  const values = [];
  let rest = node;
  for (; rest.kind === 'logical' && rest.operator === '||'; rest = rest.left) {
    values.push(rest.right);
  }
  return [rest, ...values.reverse()];
}

/** `f(x, y) = x + y` */
function inlineFunction({ callee, args, at }: ExpressionOf<'call'>, result: Expression): Statement {
  const nameOf = (node: Expression) =>
    node.kind === 'variable' ? node.name : failSyntax('Expected a plain name before `=`.', node.at);
  const parameters = args.map(({ value }) => ({ name: nameOf(value) }));
  const body: Block = [{ kind: 'ret', at, value: result }];
  const value: Expression = { kind: 'function', at, name: nameOf(callee), parameters, body };
  return { kind: 'assign', at, target: callee, value };
}
