import { RE2JS } from 're2js';
import { limits, requireWithin } from './limits.js';
import { LruCache, ensure } from './maps.js';
import { Refusal, quote } from './refusal.js';

export type TextTest = (text: string) => boolean;

const compiled = new LruCache<string, TextTest>(256);

/** An unanchored search in linear time. Flags are written inline, as in `(?i)`. */
export function regexTest(pattern: string): TextTest {
  requireWithin(pattern.length, limits.patternLength, 'characters in a pattern');
  return ensure(compiled, pattern, () => {
    const regex = compileRegex(pattern);
    requireWithin(regex.programSize(), limits.patternSteps, 'repetitions in a pattern');
    return (text) => regex.test(text);
  });
}

function compileRegex(pattern: string): RE2JS {
  try {
    return RE2JS.compile(pattern);
  } catch (error) {
    const cause = (error as Error).message.replace(/^error parsing regexp: /, '').slice(0, 200);
    const detail = `The pattern ${quote(pattern)} is not valid: ${cause}. Patterns use RE2 syntax, which has no lookaround or backreferences.`;
    throw new Refusal('invalid', 'pattern.invalid', detail);
  }
}

/** Matches a whole text without case. `*` is any run of characters, and `?` exactly one. */
export function wildcardTest(pattern: string): TextTest {
  requireWithin(pattern.length, limits.patternLength, 'characters in a pattern');
  // Taking the leftmost match of each piece in turn never needs to backtrack.
  const pieces = pattern.split(/\*+/).map((piece, index, all) => {
    const source = piece.replace(/[\\^$.+()[\]{}|/]/g, '\\$&').replaceAll('?', '.');
    return new RegExp(index === all.length - 1 ? `${source}$` : source, index ? 'gisu' : 'yisu');
  });
  if (pattern.endsWith('*')) pieces.pop();
  return (text) => {
    let from = 0;
    for (const piece of pieces) {
      piece.lastIndex = from;
      if (!piece.test(text)) return false;
      from = piece.lastIndex;
    }
    return true;
  };
}
