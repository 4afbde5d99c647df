import { Composer, type CST, Lexer, Parser } from 'yaml';
import { jsonDepthMax } from './json.js';
import { type Work, mayPause } from './work.js';

// The library notes every fault of a text, each with a stack trace, and a few megabytes can hold
// millions. Only the first is ever told, so these two keep no other.

/** Stops at deep nesting before the composer, which recurses, gets to see it. */
export function* yamlTokens(text: string, tooDeep: (offset: number) => Error): Work<CST.Token[]> {
  const parser = new Parser();
  const tokens: CST.Token[] = [];
  let count = 0;
  for (const lexeme of new Lexer().lex(text)) {
    for (const token of parser.next(lexeme)) tokens.push(token);
    if (parser.stack.length > jsonDepthMax + 2) throw tooDeep(parser.offset);
    if (tokens.at(-1)?.type === 'error') break;
    if (mayPause(count++)) yield;
  }
  return [...tokens, ...parser.end()];
}

type Report = (source: unknown, code: string, message: string, isWarning?: boolean) => void;

/** The check for repeated keys is off, as it takes quadratic time. */
export function yamlComposer(options?: ConstructorParameters<typeof Composer>[0]): Composer {
  const composer = new Composer({ ...options, uniqueKeys: false });
  // No option does this, so the composer's own reporter is wrapped.
  const reporter = composer as unknown as { onError: Report };
  const report = reporter.onError;
  const seen = new Set<string>();
  reporter.onError = (source, code, message, isWarning) => {
    const kind = isWarning ? code : 'error';
    if (!seen.has(kind)) report(source, code, message, isWarning);
    seen.add(kind);
  };
  return composer;
}
