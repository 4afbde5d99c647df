import { cite, fail } from '../errors.js';
import type { Run } from '../runtime/run.js';
import type { ScriptDate } from '../runtime/values.js';
import type { Culture } from './cultures.js';
import { formatDate } from './date-format.js';
import { literalOf } from './number-format.js';

const roundTrip = "yyyy-MM-dd'T'HH:mm:ss.fffffffK";
const rfc1123 = "ddd, dd MMM yyyy HH:mm:ss 'GMT'";
const standardFormats = new Map(
  Object.entries({
    d: 'x',
    D: 'dddd, dd MMMM yyyy',
    f: 'dddd, dd MMMM yyyy HH:mm',
    F: 'dddd, dd MMMM yyyy HH:mm:ss',
    g: 'x HH:mm',
    G: 'x HH:mm:ss',
    o: roundTrip,
    O: roundTrip,
    r: rfc1123,
    R: rfc1123,
    s: "yyyy-MM-dd'T'HH:mm:ss",
    t: 'HH:mm',
    T: 'HH:mm:ss',
    u: "yyyy-MM-dd HH:mm:ss'Z'",
  }),
);

/** The directive for a letter written once, twice and so on. `-` drops a leading zero. */
const directives = new Map(
  Object.entries({
    y: ['-y', 'y', 'Y'],
    M: ['-m', 'm', 'b', 'B'],
    d: ['-d', 'd', 'a', 'A'],
    H: ['-H', 'H'],
    h: ['-I', 'I'],
    m: ['-M', 'M'],
    s: ['-S', 'S'],
    t: ['p'],
    z: ['Z'],
  }),
);

/** The date formats of .NET, such as `yyyy-MM-dd`, which `object.format` takes. */
export function formatDotNetDate(run: Run, date: ScriptDate, format: string, culture: Culture) {
  const isStandard = format.length <= 1;
  const pattern = isStandard
    ? (standardFormats.get(format || 'G') ?? fail(`${cite(format)} is not a date format.`))
    : format;
  const field = (letter: string) => formatDate(run, date, `%${letter}`, culture);
  return pattern.replace(/\\.|'[^']*'|"[^"]*"|([yMdHhmstzfKx%])\1*/gs, (token, letter?: string) => {
    if (!letter) return literalOf(token);
    if (letter === 'f') return field('N').slice(0, token.length);
    if (letter === 'x') return isStandard ? field('x') : token;
    const choices = directives.get(letter);
    const directive = choices?.[token.length - 1] ?? choices?.at(-1);
    if (!directive) return letter === 'K' ? 'Z' : '';
    return directive.startsWith('-') ? String(Number(field(directive.slice(1)))) : field(directive);
  });
}
