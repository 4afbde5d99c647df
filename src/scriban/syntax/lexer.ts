import { cite, failSyntax } from '../errors.js';
import type { Value } from '../runtime/values.js';
import type { Mode } from './ast.js';
import { matchAt, scanNumber, scanString, scanVerbatim } from './literals.js';

export interface Token {
  /** A separator ends a statement. The text of an `enter` (`{{`) is the indent of its block. */
  readonly type: 'text' | 'enter' | 'separator' | 'name' | 'literal' | 'symbol' | 'end';
  readonly text: string;
  readonly value: Value;
  readonly at: number;
  /** White space tells `f [1]` from `a[1]`, and `f (1)` from `f(1)`. */
  readonly followsSpace: boolean;
}

const blockStart = /\{(%*)\{([-~]?)/g;
const blockEnd = /([-~]?)\}\}/y;
const spaces = /[^\S\n]+/y;
const anySpace = /\s*/y;
const restOfLine = /[^\S\n]*\n?/y;
const name = /\$\$|\$\d+|\$?[\p{L}_][\p{L}\p{N}_]*|\$/uy;
const symbol =
  /\.\.[.<]?|\/\/=?|\+\+|--|<<|>>|&&|\|[|>]|\?[?!]|\?\.(?!\d)|[-+*/%=!<>]=?|[.,:?|@^()[\]{}]/y;

export function tokenize(source: string, mode: Mode): Token[] {
  return new Lexer(source, mode).tokenize();
}

class Lexer {
  private readonly tokens: Token[] = [];
  private at = 0;
  /** What each open brace belongs to: an object (`{`), or an interpolated string (its quote). */
  private readonly braces: string[] = [];

  constructor(
    private readonly source: string,
    private readonly mode: Mode,
  ) {}

  tokenize(): Token[] {
    if (this.mode === 'script') this.code();
    while (this.at < this.source.length) this.textAndBlock();
    this.push('end', '', this.at);
    return this.tokens;
  }

  private push(type: Token['type'], text: string, end: number, value: Value = null): void {
    const followsSpace = /\s/.test(this.source.charAt(this.at - 1));
    this.tokens.push({ type, text, value, at: this.at, followsSpace });
    this.at = end;
  }

  private textAndBlock(): void {
    const { source } = this;
    const start = matchAt(blockStart, source, this.at);
    if (!start) return this.push('text', source.slice(this.at), source.length);
    const [opening, percents, trim] = start;
    let lineStart = start.index;
    while (lineStart > this.at && ' \t'.includes(source.charAt(lineStart - 1))) lineStart--;
    const text = source.slice(this.at, trim === '~' ? lineStart : start.index);
    this.push('text', trim === '-' ? text.trimEnd() : text, start.index);
    const inside = start.index + opening.length;
    if (percents) return this.escapeBlock(inside, `}${percents}}`);
    const isIndented = !trim && (lineStart === 0 || source[lineStart - 1] === '\n');
    this.push('enter', isIndented ? source.slice(lineStart, start.index) : '', inside);
    this.code();
  }

  private escapeBlock(inside: number, closing: string): void {
    const { source } = this;
    const close = source.indexOf(closing, inside);
    if (close < 0) return this.push('text', source.slice(inside), source.length);
    const last = source.charAt(close - 1);
    const trim = close > inside && '-~'.includes(last) ? last : '';
    this.push('text', source.slice(inside, close - trim.length), close + closing.length);
    this.trimAfterBlock(trim);
  }

  private trimAfterBlock(trim: string | undefined): void {
    if (trim) this.skip(trim === '-' ? anySpace : restOfLine);
  }

  private skip(pattern: RegExp): void {
    this.at += matchAt(pattern, this.source, this.at)?.[0].length ?? 0;
  }

  private blockEnd(): RegExpExecArray | null {
    const canEnd = this.mode === 'text' && this.braces.length === 0;
    return canEnd ? matchAt(blockEnd, this.source, this.at) : null;
  }

  private code(): void {
    for (this.skip(spaces); this.at < this.source.length; this.skip(spaces)) {
      const end = this.blockEnd();
      if (end) {
        this.push('separator', '}}', this.at + end[0].length);
        return this.trimAfterBlock(end[1]);
      }
      this.token();
    }
  }

  private token(): void {
    const { source, at } = this;
    const char = source.charAt(at);
    const next = source.charAt(at + 1);
    if (char === '\n' || char === ';') return this.push('separator', char, at + 1);
    if (char === '#') return this.comment(next === '#' ? '##' : '\n');
    if (char === '$' && (next === '"' || next === "'")) {
      this.push('symbol', '$"', at + 2);
      return this.interpolatedText(next);
    }
    if (char === '"' || char === "'") {
      const { value, end } = scanString(source, at + 1, char);
      return this.push('literal', source.slice(at, end + 1), end + 1, value);
    }
    if (char === '`' || (char >= '0' && char <= '9')) {
      const { value, end } = char === '`' ? scanVerbatim(source, at) : scanNumber(source, at);
      return this.push('literal', source.slice(at, end), end, value);
    }
    const word = matchAt(name, source, at)?.[0];
    if (word) return this.push('name', interned(word), at + word.length);
    const text = matchAt(symbol, source, at)?.[0] ?? failSyntax(`Unexpected ${cite(char)}.`, at);
    if (text === '{') this.braces.push(text);
    const quote = text === '}' ? this.braces.pop() : undefined;
    this.push('symbol', text === '|>' ? '|' : text, at + text.length);
    if (quote && quote !== '{') this.interpolatedText(quote);
  }

  private comment(closing: '##' | '\n'): void {
    this.at += closing.length;
    for (; this.at < this.source.length && !this.blockEnd(); this.at++) {
      if (!this.source.startsWith(closing, this.at)) continue;
      if (closing === '##') this.at += closing.length;
      return;
    }
  }

  /** One stretch of text, and then either the `${` of a hole or the `"$` that ends the string. */
  private interpolatedText(quote: string): void {
    const { value, end } = scanString(this.source, this.at, `${quote}{`);
    this.push('literal', value, end, value);
    const isHole = this.source[end] === '{';
    if (isHole) this.braces.push(quote);
    this.push('symbol', isHole ? '${' : '"$', end + 1);
  }
}

/** The engine keeps one copy of each property key, so a run compares such names by address. */
function interned(word: string): string {
  return Object.keys({ [word]: true })[0] ?? word;
}
