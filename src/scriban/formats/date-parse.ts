import { cite, fail } from '../errors.js';
import type { ScriptDate } from '../runtime/values.js';
import { type DateFields, dateFrom, fractionTicks } from './calendar.js';
import { type Culture, invariant } from './cultures.js';
import { expandPattern } from './date-format.js';

interface Parsed extends DateFields {
  offsetMinutes: number;
  meridiem?: string;
}

/** The year has no default: taking this year, as .NET does, would read the clock. */
const nothingParsed = (): Parsed => {
  return {
    year: 0,
    month: 1,
    day: 1,
    hour: 0,
    minute: 0,
    second: 0,
    fraction: 0,
    offsetMinutes: 0,
  };
};

function finish(parsed: Parsed): ScriptDate | undefined {
  if (parsed.meridiem && parsed.hour <= 12) {
    parsed.hour = (parsed.hour % 12) + (parsed.meridiem.toLowerCase() === 'pm' ? 12 : 0);
  }
  return dateFrom(parsed, parsed.offsetMinutes);
}

function fullYear(digits: string): number {
  const year = Number(digits);
  return digits.length > 2 ? year : year + (year < 50 ? 2000 : 1900);
}

function offsetOf(zone = ''): number {
  const [, sign, hours = 0, minutes = 0] = /([+-])(\d\d?):?(\d\d)?$/.exec(zone) ?? [];
  return (sign === '-' ? -1 : 1) * (Number(hours) * 60 + Number(minutes));
}

/** The position of a word among the long or the short names, or -1. */
function positionIn(word: string, ...lists: (readonly string[])[]): number {
  const plain = (name: string) => name.toLowerCase().replace('.', '');
  return Math.max(...lists.map((names) => names.map(plain).indexOf(plain(word))));
}

function monthNamed(word: string, { months, shortMonths }: Culture): number {
  return positionIn(word, months, shortMonths, invariant.months, invariant.shortMonths) + 1;
}

const timeOfDay =
  /(?:T|\b)(\d\d?)(?::(\d\d?)(?::(\d\d?)(?:[.,](\d+))?)?|(?= ?[ap]m\b)) ?([ap]m\b)? ?((?:Z|GMT|UTC)?(?:[+-]\d\d?(?::?\d\d)?)?(?!\d))?/i;

/** Reads the usual ways to write a date, with or without a time. */
export function parseDate(text: string, culture = invariant): ScriptDate | undefined {
  if (text.length > 100) return undefined;
  const parsed = nothingParsed();
  const time = timeOfDay.exec(text);
  if (time) {
    parsed.hour = Number(time[1]);
    parsed.minute = Number(time[2] ?? 0);
    parsed.second = Number(time[3] ?? 0);
    parsed.fraction = fractionTicks(time[4]);
    parsed.meridiem = time[5];
    parsed.offsetMinutes = offsetOf(time[6]);
  }
  const numbers: string[] = [];
  let month = 0;
  for (const word of text.replace(timeOfDay, ' ').match(/[^\s,./-]+/g) ?? []) {
    if (/^\d{1,4}$/.test(word)) numbers.push(word);
    else if (!month && monthNamed(word, culture)) month = monthNamed(word, culture);
    else if (positionIn(word, culture.days, culture.shortDays) < 0) return undefined;
  }
  const yearAt = numbers.findIndex((digits) => digits.length > 2);
  if (yearAt < 0 && numbers.length < (month ? 2 : 3)) return undefined;
  const [year = ''] = numbers.splice(yearAt, 1);
  if (yearAt !== 0 && culture.datePattern.startsWith('%d')) numbers.reverse();
  parsed.year = fullYear(year);
  parsed.month = month || Number(numbers.shift() ?? 0);
  parsed.day = Number(numbers.shift() ?? 1);
  return numbers.length > 0 ? undefined : finish(parsed);
}

type Reader = readonly [RegExp, (text: string, culture: Culture) => Partial<Parsed>];

const twoDigits = (field: keyof DateFields): Reader => [/^ ?\d\d?/, (text) => ({ [field]: +text })];
const word = /^\p{L}+\.?/u;
const readers: readonly (readonly [letters: string, ...Reader])[] = [
  ['Y', /^\d{4}/, (text) => ({ year: Number(text) })],
  ['y', /^\d\d/, (text) => ({ year: fullYear(text) })],
  ['m', ...twoDigits('month')],
  ['de', ...twoDigits('day')],
  ['HkIl', ...twoDigits('hour')],
  ['M', ...twoDigits('minute')],
  ['S', ...twoDigits('second')],
  ['LN', /^\d{1,9}/, (text) => ({ fraction: fractionTicks(text) })],
  ['bB', word, (text, culture) => ({ month: monthNamed(text, culture) })],
  ['aA', word, () => ({})],
  ['pP', /^[ap]m/i, (meridiem) => ({ meridiem })],
  ['Z', /^(Z|[+-]\d\d?(:?\d\d)?)/, (text) => ({ offsetMinutes: offsetOf(text) })],
  ['nt', /^\s/, () => ({})],
  ['g', /^/, () => ({})],
  ['%', /^%/, () => ({})],
];

export function parseDateAs(text: string, pattern: string, culture: Culture) {
  const parsed = nothingParsed();
  let rest = text;
  const expanded = expandPattern(pattern.replaceAll('%v', '%e-%b-%Y'), culture);
  for (const [part, letter] of expanded.matchAll(/%(.)|./gs)) {
    let taken = rest.startsWith(part) ? part : undefined;
    if (letter) {
      const [, shape, read] =
        readers.find(([letters]) => letters.includes(letter)) ??
        fail(`${cite(part)} cannot be used to parse a date.`);
      taken = shape.exec(rest)?.[0];
      if (taken) Object.assign(parsed, read(taken, culture));
    }
    if (taken === undefined) return undefined;
    rest = rest.slice(taken.length);
  }
  return rest === '' ? finish(parsed) : undefined;
}
