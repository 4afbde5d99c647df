import { limits, requireWithin } from '../limits.js';
import { Refusal, quote } from '../refusal.js';
import type { Scalar } from '../values/value.js';
import { type Filter, type Operator, not } from './filter.js';
import { type Condition, type Step, bind } from './pql-bind.js';
import { type Token, filterError, tokenize } from './pql-tokens.js';
import type { Scope } from './scope.js';

const keywords = new Set('AND OR NOT IN LIKE MATCHES NULL EMPTY TRUE FALSE'.split(' '));

/** Reads the text form of the filter tree. A blank text is no filter. */
export function parseFilter(source: string | undefined, scope: Scope): Filter | undefined {
  if (!source?.trim()) return undefined;
  requireWithin(source.length, limits.filterLength, 'characters in a filter', 'filter');
  return new Parser(tokenize(source), scope).whole();
}

class Parser {
  private at = 0;
  private terms = 0;

  constructor(
    private readonly tokens: readonly Token[],
    private readonly scope: Scope,
  ) {}

  whole(): Filter {
    const filter = this.query(0);
    if (this.next.kind !== 'end') throw this.expected('AND, OR or the end');
    return filter;
  }

  private get next(): Token {
    return this.tokens[this.at] as Token;
  }

  private query(depth: number): Filter {
    const of = [this.term(depth)];
    const joint = this.sees('AND') ? 'AND' : 'OR';
    while (this.take(joint)) of.push(this.term(depth));
    if (this.sees('AND') || this.sees('OR')) {
      const cause = 'AND and OR are mixed. Add parentheses to say which comes first.';
      throw filterError('filter.syntax', this.next, cause);
    }
    return of.length === 1 ? (of[0] as Filter) : { kind: joint === 'AND' ? 'and' : 'or', of };
  }

  private term(depth: number): Filter {
    requireWithin(depth, limits.filterDepth, 'levels of nesting in a filter', 'filter');
    if (this.take('NOT')) return not(this.term(depth + 1));
    if (this.take('(')) return this.closed(this.query(depth + 1));
    requireWithin(++this.terms, limits.filterTerms, 'terms in a filter', 'filter');
    if (this.sees('QUERY') && this.tokens[this.at + 1]?.text === '(') {
      this.at += 2;
      return this.closed({ kind: 'text', query: this.string(), fields: this.scope.textFields });
    }
    const start = this.next;
    const path = this.path();
    const condition = this.condition();
    try {
      return bind(path, condition, this.scope);
    } catch (error) {
      if (!(error instanceof Refusal) || error.kind === 'too-large') throw error;
      throw filterError(error.code, start, error.message);
    }
  }

  private closed(filter: Filter): Filter {
    if (!this.take(')')) throw this.expected('a closing parenthesis');
    return filter;
  }

  private path(): Step[] {
    const steps: Step[] = [];
    let afterColon = false;
    do {
      const { kind, text } = this.next;
      const isKeyword = keywords.has(text.toUpperCase());
      if (kind !== 'quoted' && (kind !== 'word' || isKeyword)) throw this.expected('a name');
      this.at++;
      for (const name of kind === 'word' ? text.split('.') : [text]) {
        steps.push({ name, afterColon });
        afterColon = false;
      }
    } while (this.take('.') || (afterColon = this.take(':')));
    requireWithin(steps.length, limits.filterDepth, 'parts in a name', 'filter');
    return steps;
  }

  private condition(): Condition {
    const negated = this.take('NOT');
    if (this.take('LIKE')) return { kind: 'like', negated, pattern: this.string() };
    if (this.take('MATCHES')) return { kind: 'matches', negated, pattern: this.string() };
    // Not a keyword, so that it stays usable as a name.
    if (this.take('WITHIN')) return { kind: 'within', negated, subnet: this.string() };
    if (this.take('IN')) return { kind: 'in', negated, values: this.list() };
    if (negated) throw this.expected('LIKE, MATCHES, WITHIN or IN');
    if (this.take('!=') || this.take('<>')) return this.equality(true);
    if (this.take('=')) return this.equality(false);
    const operator = (['<=', '>=', '<', '>'] satisfies Operator[]).find((each) => this.take(each));
    if (!operator) throw this.expected('one of =, !=, <, <=, >, >=, LIKE, MATCHES, WITHIN and IN');
    return { kind: 'compare', negated, operator, value: this.literal() };
  }

  private equality(negated: boolean): Condition {
    if (this.take('NULL')) return { kind: 'set', negated: !negated };
    if (this.take('EMPTY')) return { kind: 'empty', negated };
    return { kind: 'compare', negated, operator: '=', value: this.literal() };
  }

  private list(): Scalar[] {
    if (!this.take('(')) throw this.expected('a list in parentheses');
    const values = [this.literal()];
    while (this.take(',')) values.push(this.literal());
    if (!this.take(')')) throw this.expected('a comma or a closing parenthesis');
    return values;
  }

  private literal(): Scalar {
    if (this.take('TRUE')) return true;
    if (this.take('FALSE')) return false;
    const { kind, text } = this.next;
    if (kind === 'string') return this.string();
    if (kind !== 'number')
      throw this.expected("a value: 'a text' in quotes, a number, TRUE or FALSE");
    this.at++;
    const number = Number(text) + 0;
    return Number.isSafeInteger(number) || /[.e]/i.test(text) ? number : BigInt(text);
  }

  private string(): string {
    const { kind, text } = this.next;
    if (kind !== 'string') throw this.expected("'a text' in quotes");
    this.at++;
    return text;
  }

  private sees(spelling: string): boolean {
    const { kind, text } = this.next;
    return (kind === 'word' || kind === 'symbol') && text.toUpperCase() === spelling;
  }

  private take(spelling: string): boolean {
    if (!this.sees(spelling)) return false;
    this.at++;
    return true;
  }

  private expected(what: string): Refusal {
    const found = this.next.kind === 'end' ? 'the filter ends' : `found ${quote(this.next.text)}`;
    return filterError('filter.syntax', this.next, `expected ${what}, but ${found}.`);
  }
}
