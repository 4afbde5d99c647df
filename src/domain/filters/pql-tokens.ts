import { Refusal, quote } from '../refusal.js';

export interface Token {
  readonly kind: 'word' | 'quoted' | 'string' | 'number' | 'symbol' | 'end';
  /** Of a string or a quoted name, what stands between the quotes. */
  readonly text: string;
  /** Counted from 1. */
  readonly column: number;
}

export function filterError(
  code: string,
  { column }: Pick<Token, 'column'>,
  cause: string,
): Refusal {
  const message = `The filter fails at column ${column}: ${cause}`;
  return new Refusal('malformed', code, message, [{ path: 'filter', message }], { column });
}

const unquoted = [
  ['number', /-?\d+(\.\d+)?(e[+-]?\d+)?(?![\p{L}\d_])/iuy],
  // Only a part after the first may start with a digit.
  ['word', /[\p{L}_][\p{L}\d_]*(\.[\p{L}\d_]+)*/uy],
  ['symbol', /<=|>=|!=|<>|[=<>(),:.]/y],
] as const;

export function tokenize(source: string): Token[] {
  const tokens: Token[] = [];
  let at = 0;
  while (at < source.length) {
    const first = source.charAt(at);
    if (/\s/.test(first)) at++;
    else
      at = '\'"`'.includes(first)
        ? takeQuoted(source, at, tokens)
        : takeUnquoted(source, at, tokens);
  }
  tokens.push({ kind: 'end', text: '', column: source.length + 1 });
  return tokens;
}

function takeQuoted(source: string, start: number, tokens: Token[]): number {
  const mark = source.charAt(start);
  const column = start + 1;
  let end = source.indexOf(mark, start + 1);
  while (end >= 0 && source[end + 1] === mark) end = source.indexOf(mark, end + 2);
  if (end < 0) throw filterError('filter.syntax', { column }, `the quote ${mark} is never closed.`);
  const text = source.slice(start + 1, end).replaceAll(mark + mark, mark);
  tokens.push({ kind: mark === '`' ? 'quoted' : 'string', text, column });
  return end + 1;
}

function takeUnquoted(source: string, start: number, tokens: Token[]): number {
  for (const [kind, pattern] of unquoted) {
    pattern.lastIndex = start;
    const text = pattern.exec(source)?.[0];
    if (text === undefined) continue;
    tokens.push({ kind, text, column: start + 1 });
    return start + text.length;
  }
  const cause = `${quote(source.slice(start, start + 12))} cannot stand here. Put a text in 'quotes', and an unusual name in \`backticks\`.`;
  throw filterError('filter.syntax', { column: start + 1 }, cause);
}
