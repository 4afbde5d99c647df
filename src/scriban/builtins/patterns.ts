import { RE2JS, RE2JSException } from 're2js';
import { cite, fail } from '../errors.js';
import { templateLimits } from '../limits.js';
import type { Run } from '../runtime/run.js';

export interface Match {
  readonly start: number;
  readonly end: number;
  /** The whole match comes first. A group that took no part is null. */
  readonly groups: readonly (string | null)[];
}

const optionFlags = new Map([
  ['i', RE2JS.CASE_INSENSITIVE],
  ['m', RE2JS.MULTILINE],
  ['s', RE2JS.DOTALL],
  ['x', 0],
]);
const wordCharacters = '\\p{L}\\p{Mn}\\p{Nd}\\p{Pc}';
const cachedMax = 100;
/** Holds the reason where a pattern was refused. The budget is spent alike on a hit and a miss. */
const cache = new Map<string, RE2JS | string>();

/** Rewrites the parts of .NET's syntax that RE2 spells otherwise. */
function translate(pattern: string, ignoresSpace: boolean): string {
  let translated = '';
  let isInClass = false;
  let isInComment = false;
  for (const [token] of pattern.matchAll(/\\u[\da-fA-F]{4}|\\.|\[\^?\]?|./gs)) {
    isInComment = isInComment ? token !== '\n' : ignoresSpace && !isInClass && token === '#';
    if (isInComment || (ignoresSpace && !isInClass && token.trim() === '')) continue;
    if (token === '\\w') translated += isInClass ? wordCharacters : `[${wordCharacters}]`;
    else if (token === '\\W' && !isInClass) translated += `[^${wordCharacters}]`;
    else if (token.length === 6) translated += `\\x{${token.slice(2)}}`;
    else translated += token;
    isInClass = isInClass ? !/^(\[\^?)?\]$/.test(token) : token.startsWith('[');
  }
  return translated;
}

/** About the steps that compiling takes. Repeats are written out, and Unicode classes are large. */
function stepsToCompile(pattern: string, options: string): number {
  let copies = 0;
  let groupCopies = 1;
  for (const [, group, count] of pattern.matchAll(/(\))?\s*\{(?:\d+,)?(\d+),?\}/g)) {
    if (group) groupCopies = Math.min(1000, groupCopies * Math.max(1, Number(count)));
    else copies += Math.min(1000, Number(count));
  }
  const foldsCase = options.includes('i') || /\(\?[a-z]*i/.test(pattern);
  const classes = pattern.match(/\\[wp]|-(?:\\[ux]|[^\p{ASCII}])/giu)?.length ?? 0;
  return 200 + pattern.length * (5 + groupCopies) + copies + classes * (foldsCase ? 500 : 50);
}

function compile(pattern: string, options: string): RE2JS | string {
  let flags = pattern.includes('(?<=') || pattern.includes('(?<!') ? RE2JS.LOOKBEHINDS : 0;
  for (const option of options) {
    flags |=
      optionFlags.get(option) ?? fail(`${cite(option)} is not one of the options i, m, s, x.`);
  }
  try {
    const compiled = RE2JS.compile(translate(pattern, options.includes('x')), flags);
    return compiled.programSize() > templateLimits.patternSize ? 'it repeats too much' : compiled;
  } catch (error) {
    if (error instanceof RE2JSException) return error.message;
    throw error;
  }
}

/** A regular expression that matches in linear time, with its work charged to a run. */
export class Pattern {
  private readonly compiled: RE2JS;
  /** Whether a search can read far past its match, so that finding all matches is quadratic. */
  private readonly readsAhead: boolean;

  constructor(
    private readonly run: Run,
    pattern: string,
    options: string,
  ) {
    const { patternLength } = templateLimits;
    if (pattern.length + options.length > patternLength) {
      fail(`A pattern has at most ${patternLength} characters.`);
    }
    const key = `${options.length}/${options}${pattern}`;
    const isNew = !run.patterns?.has(key);
    (run.patterns ??= new Set()).add(key);
    if (isNew) run.spend(stepsToCompile(pattern, options));
    const compiled = cache.get(key) ?? compile(pattern, options);
    if (cache.set(key, compiled).size > cachedMax) cache.delete(cache.keys().next().value ?? key);
    if (typeof compiled === 'string') {
      const hint = 'Lookahead and backreferences are not supported.';
      fail(`The pattern ${cite(pattern)} cannot be used: ${compiled}. ${hint}`);
    }
    this.compiled = compiled;
    this.readsAhead = /[*+{]/.test(pattern) && /\||\)[?*+{]/.test(pattern);
  }

  groupNumber(name: string): number | undefined {
    const named: Record<string, unknown> = this.compiled.namedGroups();
    const number = /^\d+$/.test(name) ? Number(name) : named[name];
    return typeof number === 'number' && number <= this.compiled.groupCount() ? number : undefined;
  }

  *matchesIn(text: string): Generator<Match, undefined> {
    const matcher = this.compiled.matcher(text);
    const size = this.compiled.programSize();
    const length = this.compiled.groupCount() + 1;
    this.run.spend(5 + Math.floor((text.length * size) / 16));
    while (matcher.find()) {
      const [start, end] = [matcher.start(), matcher.end()];
      yield { start, end, groups: Array.from({ length }, (_, group) => matcher.group(group)) };
      const rereading = this.readsAhead ? Math.floor(((text.length - end) * size) / 128) : 0;
      this.run.spend(4 + length + rereading);
    }
  }
}
