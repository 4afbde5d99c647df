import { cite, failSyntax } from '../errors.js';
import { templateLimits } from '../limits.js';
import type { Token } from './lexer.js';

const endOfInput: Token = { type: 'end', text: '', value: null, at: 0, followsSpace: false };

/** The parser's place in the tokens. */
export class Cursor {
  private index = 0;
  private depth = 0;

  constructor(private readonly tokens: readonly Token[]) {}

  peek(ahead = 0): Token {
    return this.tokens[this.index + ahead] ?? this.tokens.at(-1) ?? endOfInput;
  }

  next(): Token {
    const token = this.peek();
    this.index++;
    return token;
  }

  /** Whether this symbol or word comes next. A string that spells it does not count. */
  sees(text: string, ahead = 0): boolean {
    const token = this.peek(ahead);
    return token.text === text && (token.type === 'symbol' || token.type === 'name');
  }

  take(text: string): boolean {
    const isThere = this.sees(text);
    if (isThere) this.index++;
    return isThere;
  }

  expect(text: string): void {
    if (!this.take(text)) this.unexpected(cite(text));
  }

  /** Takes a name that does not start with `$`. */
  identifier(what: string): string {
    const { type, text } = this.peek();
    if (type !== 'name' || text.startsWith('$')) this.unexpected(what);
    return this.next().text;
  }

  skipLineBreaks(): void {
    this.index += this.lineBreaksAhead();
  }

  /** Takes a symbol that may stand on a later line. */
  takeAcrossLines(text: string): boolean {
    if (this.sees(text, this.lineBreaksAhead())) this.skipLineBreaks();
    return this.take(text);
  }

  seesStatementEnd(): boolean {
    const { type } = this.peek();
    return type === 'separator' || type === 'end';
  }

  nested<T>(parse: () => T): T {
    if (++this.depth > templateLimits.nesting) {
      failSyntax(`This is nested more than ${templateLimits.nesting} deep.`, this.peek().at);
    }
    const result = parse();
    this.depth--;
    return result;
  }

  unexpected(expected: string): never {
    const { type, text, at } = this.peek();
    const found = text === '\n' ? 'the end of the line' : cite(text);
    return failSyntax(
      `Expected ${expected}, but found ${type === 'end' ? 'the end of the template' : found}.`,
      at,
    );
  }

  private lineBreaksAhead(): number {
    let count = 0;
    while (this.peek(count).type === 'separator' && this.peek(count).text === '\n') count++;
    return count;
  }
}
