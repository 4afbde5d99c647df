import type { Run } from '../runtime/run.js';
import type { ScriptDate } from '../runtime/values.js';
import { type CalendarFields, fieldsOf, midnight, pad } from './calendar.js';
import { type Culture, invariant } from './cultures.js';

const shorthands = new Map(
  Object.entries({
    c: '%a %b %d %H:%M:%S %Y',
    D: '%m/%d/%y',
    F: '%Y-%m-%d',
    h: '%b',
    r: '%I:%M:%S %p',
    R: '%H:%M',
    T: '%H:%M:%S',
    X: '%H:%M:%S',
  }),
);

/** Replaces each directive that stands for several others. */
export function expandPattern(pattern: string, culture: Culture): string {
  return pattern.replace(/%(.)/gs, (directive, letter: string) => {
    return letter === 'x' ? culture.datePattern : (shorthands.get(letter) ?? directive);
  });
}

const blankPad = (value: number) => String(value).padStart(2);
const onClockFace = (hour: number) => hour % 12 || 12;

/** As .NET counts: the week that holds 1 January is the first. */
function weekOfYear({ dayOfYear, weekday }: CalendarFields, firstWeekday: number): number {
  const intoWeek = (weekday - firstWeekday + 7) % 7;
  return Math.ceil((dayOfYear - 1 - intoWeek) / 7) + 1;
}

function isoWeek({ year, month, day, weekday }: CalendarFields): number {
  const thursday = midnight(year, month, day + 4 - (weekday || 7));
  const newYear = midnight(thursday.getUTCFullYear(), 1, 1);
  return Math.floor((thursday.getTime() - newYear.getTime()) / (7 * 86_400_000)) + 1;
}

type Directive = (date: CalendarFields, culture: Culture) => string | number | undefined;

const directives = new Map(
  Object.entries<Directive>({
    a: ({ weekday }, { shortDays }) => shortDays[weekday],
    A: ({ weekday }, { days }) => days[weekday],
    b: ({ month }, { shortMonths }) => shortMonths[month - 1],
    B: ({ month }, { months }) => months[month - 1],
    C: ({ year }) => pad(Math.floor(year / 100)),
    d: ({ day }) => pad(day),
    e: ({ day }) => blankPad(day),
    H: ({ hour }) => pad(hour),
    I: ({ hour }) => pad(onClockFace(hour)),
    j: ({ dayOfYear }) => pad(dayOfYear, 3),
    k: ({ hour }) => blankPad(hour),
    l: ({ hour }) => blankPad(onClockFace(hour)),
    L: ({ fraction }) => pad(fraction, 7).slice(0, 3),
    m: ({ month }) => pad(month),
    M: ({ minute }) => pad(minute),
    n: () => '\n',
    N: ({ fraction }) => `${pad(fraction, 7)}00`,
    p: ({ hour }) => (hour < 12 ? 'AM' : 'PM'),
    P: ({ hour }) => (hour < 12 ? 'am' : 'pm'),
    s: ({ unixSeconds }) => unixSeconds,
    S: ({ second }) => pad(second),
    t: () => '\t',
    u: ({ weekday }) => weekday || 7,
    U: (date) => pad(weekOfYear(date, 0)),
    v: ({ day, month, year }) =>
      `${blankPad(day)}-${invariant.shortMonths[month - 1]?.toUpperCase()}-${pad(year, 4)}`,
    V: (date) => pad(isoWeek(date)),
    w: ({ weekday }) => weekday,
    W: (date) => pad(weekOfYear(date, 1)),
    y: ({ year }) => pad(year % 100),
    Y: ({ year }) => pad(year, 4),
    Z: () => '+00:00',
    '%': () => '%',
  }),
);

/** `%g` switches to the invariant culture, and alone it stands for `date.format` too. */
export function formatDate(run: Run, date: ScriptDate, pattern: string, given = invariant): string {
  const whole = pattern === '%g' ? `%g ${run.dateFormat}` : pattern;
  run.spend(10 + 2 * whole.length);
  const fields = fieldsOf(date);
  let culture = given;
  return expandPattern(whole, culture).replace(/%(.)/gs, (directive, letter: string) => {
    if (letter !== 'g') return String(directives.get(letter)?.(fields, culture) ?? directive);
    culture = invariant;
    return '';
  });
}
