import { Script, createContext } from 'node:vm';
import { RE2JS } from 're2js';
import { type Spender, currentEffort, hastenPause } from './effort.js';
import { limits, requireWithin } from './limits.js';
import { LruCache, ensure } from './maps.js';
import { Refusal, quote } from './refusal.js';

export type TextTest = (text: string) => boolean;

/** Tests whose worst case, in characters times instructions, is past these are timed, or can be stopped. */
const [timedFrom, stoppableFrom] = [100_000, 40_000_000];
/** @limit Work | One pattern on one long text | {s} */
const testMs = 3000;
const stepsPerMs = 50_000;
const stepsPerCharacter = 50;

const compiled = new LruCache<string, TextTest>(256);

/** For the memory budget. An automaton grows with use, up to 8 MB, so the size is only a guess. */
export const patternCache = {
  get bytes(): number {
    return [...compiled.entries()].length * 64 * 1024;
  },
  shrinkTo(): void {
    for (const [pattern] of [...compiled.entries()]) compiled.delete(pattern);
  },
};

/** An unanchored search in linear time. Flags are written inline, as in `(?i)`. */
export function regexTest(pattern: string): TextTest {
  requireWithin(pattern.length, limits.patternLength, 'characters in a pattern');
  return ensure(compiled, pattern, () => {
    let regex = compileRegex(pattern);
    requireWithin(regex.programSize(), limits.patternSteps, 'repetitions in a pattern');
    // A test that was stopped leaves its engine half way.
    const reset = () => (regex = compileRegex(pattern));
    return metered(pattern, regex.programSize(), (text) => regex.test(text), reset);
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
  return metered(pattern, pattern.length, (text) => {
    let from = 0;
    for (const piece of pieces) {
      piece.lastIndex = from;
      if (!piece.test(text)) return false;
      from = piece.lastIndex;
    }
    return true;
  });
}

/**
 * Linear time is still long for a large pattern on a long text. The engines count no steps, and the
 * worst case is far from the usual one, so only the clock can tell the two apart.
 */
function metered(pattern: string, size: number, test: TextTest, reset?: () => void): TextTest {
  const spender: Spender = {
    name: `the pattern ${quote(pattern)}`,
    mend: 'Make it shorter, with fewer repetitions, or use it on shorter texts.',
  };
  return (text) => {
    const worst = size * text.length;
    if (worst < timedFrom) {
      hastenPause(worst >> 4);
      return test(text);
    }
    const effort = currentEffort();
    effort.requireLeft();
    const start = performance.now();
    const passes = worst < stoppableFrom ? test(text) : inTime(() => test(text));
    if (passes === undefined) {
      reset?.();
      return effort.refuse(
        spender,
        `${testMs / 1000} s`,
        `is slow on a text of ${text.length.toLocaleString('en')} characters`,
      );
    }
    const steps = Math.min(worst, (performance.now() - start) * stepsPerMs);
    hastenPause(steps);
    // A scan tests thousands of texts without a pause, and merely long ones must not end it.
    effort.spend(spender, Math.max(0, steps - text.length * stepsPerCharacter), 0);
    return passes;
  };
}

let sandbox: { test?: () => boolean } | undefined;
const callTest = new Script('test()');

/** Undefined if it took too long. */
function inTime(test: () => boolean): boolean | undefined {
  sandbox ??= createContext({});
  sandbox.test = test;
  try {
    return callTest.runInContext(sandbox, { timeout: testMs }) as boolean;
  } catch (error) {
    if ((error as { code?: string }).code === 'ERR_SCRIPT_EXECUTION_TIMEOUT') return undefined;
    throw error;
  } finally {
    sandbox.test = undefined;
  }
}
