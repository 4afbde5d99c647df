import type { Json } from '../../../../domain/json.js';
import { quote } from '../../../../domain/refusal.js';
import { asText } from '../transformer.js';
import { type Callable, filters, functions } from './filters.js';
import type { Meter } from './meter.js';
import { operators, precedences, tests } from './operators.js';
import type { Tokens } from './tokens.js';
import { Markup, type TwigValue, asNumber, isTruthy, member, plain } from './values.js';

export interface Scope {
  readonly variables: Map<string, TwigValue>;
  readonly meter: Meter;
}

export type Expression = (scope: Scope) => TwigValue;

/** What follows a value: an operator and its right side, a filter, a member. */
type Link = (left: TwigValue, scope: Scope) => TwigValue;

/** Unwraps a value and pays for working on all of it. */
export const use = (value: TwigValue, { meter }: Scope): Json => meter.weigh(plain(value));

export const holds = (value: TwigValue, scope: Scope): boolean => isTruthy(use(value, scope));

const constants = new Map<string, Json>([
  ['true', true],
  ['false', false],
  ['null', null],
  ['none', null],
]);
const escapes: Readonly<Record<string, string>> = { n: '\n', r: '\r', t: '\t' };

/** Runs the links in a loop, so that a long chain needs no deep stack. */
const chain =
  (first: Expression, links: readonly Link[]): Expression =>
  (scope) => {
    scope.meter.spend(1 + links.length);
    return links.reduce((left, link) => link(left, scope), first(scope));
  };

const call = (callable: Callable, args: readonly TwigValue[], scope: Scope) =>
  scope.meter.weigh(
    callable(
      args.map((arg) => use(arg, scope)),
      scope.meter,
    ),
  );

/** Compiles expressions into closures. */
export class Expressions {
  constructor(private readonly tokens: Tokens) {}

  parse(): Expression {
    const { tokens } = this;
    return tokens.nested(() => {
      const condition = this.binary(0);
      if (!tokens.accept('?')) return condition;
      const then = tokens.word() === ':' ? undefined : this.parse();
      const otherwise = tokens.accept(':') ? this.parse() : () => '';
      return (scope) => {
        const value = condition(scope);
        if (!holds(value, scope)) return otherwise(scope);
        return then ? then(scope) : value;
      };
    });
  }

  private operand(precedence: number): Expression {
    return this.tokens.nested(() => this.binary(precedence));
  }

  private binary(least: number): Expression {
    const first = this.unary();
    const links: Link[] = [];
    for (let link = this.operator(least); link; link = this.operator(least)) links.push(link);
    return links.length > 0 ? chain(first, links) : first;
  }

  private operator(least: number): Link | undefined {
    const word = this.tokens.word();
    if (word === 'matches')
      throw this.tokens.fault('"matches" is not allowed; use "in" or "starts with"');
    const isOwn = word === 'or' || word === 'and' || word === '??' || word === 'is';
    const [precedence = -1, apply] = isOwn ? [precedences[word]] : (operators.get(word) ?? []);
    if (precedence < least) return undefined;
    this.tokens.next();
    if (word === 'is') return this.test();
    const right = this.operand(word === '**' ? precedence : precedence + 1);
    if (apply) {
      return (left, scope) =>
        use(apply(use(left, scope), use(right(scope), scope), scope.meter), scope);
    }
    if (word === '??') return (left, scope) => left ?? right(scope);
    if (word === 'or') return (left, scope) => holds(left, scope) || holds(right(scope), scope);
    return (left, scope) => holds(left, scope) && holds(right(scope), scope);
  }

  private test(): Link {
    const isNegated = this.tokens.accept('not');
    if (this.tokens.accept('defined')) return (left) => (left !== undefined) !== isNegated;
    const test = this.lookUp('test', tests);
    const [argument] = this.arguments();
    return (left, scope) => test(use(left, scope), use(argument?.(scope), scope)) !== isNegated;
  }

  private unary(): Expression {
    const word = this.tokens.word();
    if (word !== 'not' && word !== '-' && word !== '+') return this.postfix();
    this.tokens.next();
    const operand = this.operand(word === 'not' ? precedences.not : precedences.sign);
    if (word === 'not') return (scope) => !holds(operand(scope), scope);
    return (scope) => asNumber(use(operand(scope), scope)) * (word === '-' ? -1 : 1);
  }

  private postfix(): Expression {
    const { tokens } = this;
    const first = this.primary();
    const links: Link[] = [];
    for (;;) {
      if (tokens.accept('.')) {
        const key = tokens.peek().kind === 'number' ? tokens.next().text : tokens.name();
        links.push((left) => member(plain(left), key));
      } else if (tokens.accept('[')) {
        const key = this.parse();
        tokens.expect(']');
        links.push((left, scope) => member(plain(left), use(key(scope), scope)));
      } else if (tokens.accept('|')) {
        const filter = this.lookUp('filter', filters);
        const args = this.arguments();
        links.push((left, scope) => call(filter, [left, ...args.map((arg) => arg(scope))], scope));
      } else return chain(first, links);
    }
  }

  private primary(): Expression {
    const { tokens } = this;
    const { kind, text } = tokens.peek();
    if (kind === 'name' && tokens.word(1) === '(') {
      const callable = this.lookUp('function', functions);
      const args = this.arguments();
      return (scope) =>
        call(
          callable,
          args.map((arg) => arg(scope)),
          scope,
        );
    }
    if (kind === 'name' || kind === 'number' || kind === 'string') {
      const constant = this.constant();
      return constant === undefined ? ({ variables }) => variables.get(text) : () => constant;
    }
    if (tokens.accept('[')) {
      const items = this.list(']', () => this.parse());
      return (scope) => items.map((item) => use(item(scope), scope));
    }
    if (tokens.accept('{')) {
      const pairs = this.list('}', () => this.pair());
      return (scope) => Object.fromEntries(pairs.map((pair) => pair(scope)));
    }
    if (!tokens.accept('(')) throw tokens.unexpected('a value');
    const inner = this.parse();
    tokens.expect(')');
    return inner;
  }

  private constant(): TwigValue {
    const { kind, text } = this.tokens.next();
    if (kind === 'name') return constants.get(text.toLowerCase());
    if (kind === 'number') {
      return /^\d{16,19}$/.test(text) && !Number.isSafeInteger(Number(text))
        ? BigInt(text)
        : asNumber(text);
    }
    if (/^".*(?<!\\)#\{/s.test(text))
      throw this.tokens.fault('#{...} is not supported; join texts with ~');
    // The author's own text is not escaped, as in Twig.
    return new Markup(
      text.slice(1, -1).replace(/\\(.)/gs, (_, char: string) => escapes[char] ?? char),
    );
  }

  private pair(): (scope: Scope) => [string, Json] {
    const name = this.tokens.peek().kind === 'name' ? this.tokens.name() : undefined;
    const key = name === undefined ? this.primary() : () => name;
    this.tokens.expect(':');
    const value = this.parse();
    return (scope) => [asText(use(key(scope), scope)), use(value(scope), scope)];
  }

  private arguments(): Expression[] {
    return this.tokens.accept('(') ? this.list(')', () => this.parse()) : [];
  }

  private list<T>(closer: string, parseItem: () => T): T[] {
    const items: T[] = [];
    while (!this.tokens.accept(closer)) {
      items.push(this.tokens.nested(parseItem));
      if (this.tokens.word() !== closer) this.tokens.expect(',');
    }
    return items;
  }

  private lookUp<T>(what: string, known: ReadonlyMap<string, T>): T {
    const name = this.tokens.word();
    const found = known.get(name);
    if (!found) {
      const allowed = [...known.keys()].sort().join(', ');
      throw this.tokens.fault(`the ${what} ${quote(name)} is not allowed; there are ${allowed}`);
    }
    this.tokens.next();
    return found;
  }
}
