import type { JsonObject } from '../../../../domain/json.js';
import { quote } from '../../../../domain/refusal.js';
import { type Expression, Expressions, type Scope, holds, use } from './expressions.js';
import type { Meter } from './meter.js';
import { Tokens } from './tokens.js';
import { Markup, pairsOf, printed } from './values.js';

type Block = (scope: Scope) => string;

/**
 * Compiles the sandboxed part of Twig. Neither Twig engine for Node keeps an untrusted author from
 * the host or bounds a template's work, so this one interprets plain data and meters every step.
 */
export function compileTemplate(source: string): (variables: JsonObject, meter: Meter) => string {
  const body = new Statements(new Tokens(source)).block();
  return (variables, meter) => body({ variables: new Map(Object.entries(variables)), meter });
}

function append(output: string, more: string, { meter }: Scope): string {
  meter.spend(1);
  meter.requireLength(output.length + more.length);
  return output + more;
}

class Statements {
  private readonly expressions: Expressions;

  constructor(private readonly tokens: Tokens) {
    this.expressions = new Expressions(tokens);
  }

  /** Reads up to one of the `enders`, and leaves that tag's name as the next token. */
  block(...enders: string[]): Block {
    const { tokens } = this;
    const parts: Block[] = [];
    for (;;) {
      if (tokens.peek().kind === 'end') {
        if (enders.length === 0) break;
        throw tokens.unexpected(`{% ${enders.at(-1)} %}`);
      }
      const { kind, text } = tokens.next();
      if (kind === 'text') parts.push(() => text);
      else if (text === '{{') parts.push(this.print());
      else if (enders.includes(tokens.word())) break;
      else parts.push(tokens.nested(() => this.statement()));
    }
    return (scope) => parts.reduce((output, part) => append(output, part(scope), scope), '');
  }

  private print(): Block {
    const expression = this.expressionBefore('}}');
    return (scope) => printed(scope.meter.weigh(expression(scope)));
  }

  private statement(): Block {
    const tag = this.tokens.name();
    if (tag === 'if') return this.conditional();
    if (tag === 'for') return this.loop();
    if (tag === 'set') return this.assignment();
    throw this.tokens.fault(`the tag ${quote(tag)} is not allowed here; there are if, for and set`);
  }

  private conditional(): Block {
    const branches: { condition: Expression; body: Block }[] = [];
    do {
      const condition = this.expressionBefore('%}');
      branches.push({ condition, body: this.block('elseif', 'else', 'endif') });
    } while (this.tokens.accept('elseif'));
    const otherwise = this.elseAndEnd('endif');
    return (scope) =>
      (branches.find(({ condition }) => holds(condition(scope), scope))?.body ?? otherwise)(scope);
  }

  private loop(): Block {
    const first = this.tokens.name();
    const second = this.tokens.accept(',') ? this.tokens.name() : undefined;
    this.tokens.expect('in');
    const source = this.expressionBefore('%}');
    const body = this.block('else', 'endfor');
    const otherwise = this.elseAndEnd('endfor');
    return (scope) => {
      const pairs = pairsOf(use(source(scope), scope));
      const { length } = pairs;
      if (length === 0) return otherwise(scope);
      scope.meter.spend(scope.variables.size);
      const variables = new Map(scope.variables);
      const inner = { ...scope, variables };
      let output = '';
      for (const [index0, [key, item]] of pairs.entries()) {
        const [index, revindex] = [index0 + 1, length - index0];
        const ends = { first: index === 1, last: index === length };
        variables.set('loop', {
          index,
          index0,
          revindex,
          revindex0: revindex - 1,
          length,
          ...ends,
        });
        variables.set(first, key).set(second ?? first, item);
        output = append(output, body(inner), scope);
      }
      // What the loop set lives on only if it existed before.
      for (const name of scope.variables.keys()) {
        if (![first, second, 'loop'].includes(name)) scope.variables.set(name, variables.get(name));
      }
      return output;
    };
  }

  private assignment(): Block {
    const name = this.tokens.name();
    const value = this.tokens.accept('=') ? this.expressionBefore('%}') : this.capture();
    return (scope) => {
      scope.variables.set(name, value(scope) ?? null);
      return '';
    };
  }

  private capture(): Expression {
    this.tokens.expect('%}');
    const body = this.block('endset');
    this.end('endset');
    return (scope) => new Markup(body(scope));
  }

  private elseAndEnd(ender: string): Block {
    let otherwise: Block = () => '';
    if (this.tokens.accept('else')) {
      this.tokens.expect('%}');
      otherwise = this.block(ender);
    }
    this.end(ender);
    return otherwise;
  }

  private end(ender: string): void {
    this.tokens.expect(ender);
    this.tokens.expect('%}');
  }

  private expressionBefore(closer: string): Expression {
    const expression = this.expressions.parse();
    this.tokens.expect(closer);
    return expression;
  }
}
