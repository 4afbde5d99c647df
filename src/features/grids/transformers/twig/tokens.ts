import { type Refusal, quote, refuse } from '../../../../domain/refusal.js';
import { twigLimits } from './meter.js';

export interface Token {
  readonly kind: 'text' | 'name' | 'number' | 'string' | 'mark' | 'end';
  readonly text: string;
  readonly offset: number;
}

const inTag = new RegExp(
  [
    /(?<mark>(?:not in|starts with|ends with|divisible by|same as)\b|\.\.|\*\*|\/\/|\?\?|[=!<>]=|[-+*/%~<>=?:.,|()[\]{}])/,
    /(?<name>[\p{L}_][\p{L}\p{N}_]*)/u,
    // After a single dot, digits are an index: rows.0.1
    /(?<number>(?<=[^.]\.)\d+|\d+(?:\.\d+)?)/,
    /(?<string>"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*')/,
  ]
    .map(({ source }) => source)
    .join('|'),
  'suy',
);

/** A template's tokens, and a parser's place in them. */
export class Tokens {
  private readonly tokens: Token[] = [];
  private index = 0;
  private depth = 0;

  constructor(private readonly source: string) {
    let at = 0;
    while (at < source.length) {
      const opening = this.match(/\{([{%#])([-~]?)/g, at);
      const text = source.slice(at, opening?.index);
      this.tokens.push({ kind: 'text', text: opening?.[2] ? text.trimEnd() : text, offset: at });
      at = opening ? this.scanTag(opening.index, opening[0]) : source.length;
    }
  }

  peek(ahead = 0): Token {
    return this.tokens[this.index + ahead] ?? { kind: 'end', text: '', offset: this.source.length };
  }

  next(): Token {
    const token = this.peek();
    this.index++;
    return token;
  }

  /** The keyword or mark that comes next, if one does. */
  word(ahead = 0): string {
    const { kind, text } = this.peek(ahead);
    return kind === 'name' || kind === 'mark' ? text : '';
  }

  accept(word: string): boolean {
    if (this.word() !== word) return false;
    this.index++;
    return true;
  }

  expect(word: string): void {
    if (!this.accept(word)) throw this.unexpected(quote(word));
  }

  name(): string {
    if (this.peek().kind !== 'name') throw this.unexpected('a name');
    return this.next().text;
  }

  nested<T>(parse: () => T): T {
    if (++this.depth > twigLimits.depth) {
      throw this.fault(`it is nested more than ${twigLimits.depth} levels deep`);
    }
    const result = parse();
    this.depth--;
    return result;
  }

  unexpected(wanted: string): Refusal {
    const { kind, text } = this.peek();
    return this.fault(`expected ${wanted}, but found ${kind === 'end' ? 'the end' : quote(text)}`);
  }

  fault(problem: string, offset = this.peek().offset): Refusal {
    const line = this.source.slice(0, offset).split('\n').length;
    const message = `Line ${line} of the template: ${problem}.`;
    return refuse('invalid', 'template.malformed', 'template', message);
  }

  /** Returns where the text after the tag starts. */
  private scanTag(start: number, opening: string): number {
    let at = start + opening.length;
    // As in Twig, a line end directly after a statement or a comment is dropped.
    if (opening[1] === '#') {
      const closing = this.match(/[-~]#\}\s*|#\}(?:\r?\n)?/g, at);
      if (!closing) throw this.fault('a comment is never closed', start);
      return closing.index + closing[0].length;
    }
    const isPrint = opening[1] === '{';
    const closer = isPrint ? /[-~]\}\}\s*|\}\}/y : /[-~]%\}\s*|%\}(?:\r?\n)?/y;
    this.tokens.push({ kind: 'mark', text: opening.slice(0, 2), offset: start });
    for (let braces = 0; ;) {
      at += this.match(/\s*/y, at)?.[0].length ?? 0;
      const closing = braces === 0 && this.match(closer, at);
      if (closing) {
        this.tokens.push({ kind: 'mark', text: isPrint ? '}}' : '%}', offset: at });
        return at + closing[0].length;
      }
      const found = this.match(inTag, at);
      const kind = (['mark', 'name', 'number', 'string'] as const).find(
        (each) => found?.groups?.[each],
      );
      if (!found || !kind) {
        const rest = this.source.slice(at, at + 20);
        throw this.fault(rest ? `${quote(rest)} cannot be read` : 'a tag is never closed', at);
      }
      const [text] = found;
      braces += Number(text === '{') - Number(text === '}');
      this.tokens.push({ kind, text, offset: at });
      at += text.length;
    }
  }

  private match(pattern: RegExp, from: number): RegExpExecArray | null {
    pattern.lastIndex = from;
    return pattern.exec(this.source);
  }
}
