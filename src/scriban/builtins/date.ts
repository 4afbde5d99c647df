import { cite, fail } from '../errors.js';
import { dateFrom, daysInMonth, fieldsOf, ticksPer } from '../formats/calendar.js';
import { type Culture, cultureNamed } from '../formats/cultures.js';
import { formatDate } from '../formats/date-format.js';
import { parseDate, parseDateAs } from '../formats/date-parse.js';
import { parseTimeSpan } from '../formats/timespan.js';
import { type Run, defaultDateFormat } from '../runtime/run.js';
import { toText } from '../runtime/text.js';
import {
  ScriptDate,
  ScriptObject,
  SharedObject,
  TimeSpan,
  type Value,
  kindOf,
} from '../runtime/values.js';
import {
  builtin,
  double,
  int,
  nullable,
  onText,
  optional,
  parameter,
  requireClockOrRandom,
  text,
} from './define.js';

export const culture = (name: string) =>
  optional(parameter((value, run) => cultureNamed(toText(run, value)))(name));

const date = parameter((value, run) => {
  if (value instanceof ScriptDate) return value;
  const parsed = typeof value === 'string' ? parseDate(value) : undefined;
  run.spend(40);
  return parsed ?? fail(`Expected a date, but got ${kindOf(value)}. Try \`date.parse\`.`);
});

function ticksIn(amount: number, unit: bigint): bigint {
  if (!(Math.abs(amount) < 1e18)) fail(`${amount} is not a usable length of time.`);
  const whole = Math.trunc(amount);
  return BigInt(whole) * unit + BigInt(Math.round((amount - whole) * Number(unit)));
}

const adding = (name: string, unit: bigint) =>
  builtin([date('date'), double(name)], (_, start, amount) => {
    return new ScriptDate(start.sinceEpoch + ticksIn(amount, unit));
  });

/** A day that the new month lacks becomes its last. */
const addingMonths = (name: string, monthsPerUnit: number) =>
  builtin([date('date'), int(name)], (run, start, amount) => {
    run.spend(10);
    const fields = fieldsOf(start);
    const months = fields.year * 12 + fields.month - 1 + amount * monthsPerUnit;
    const [year, month] = [Math.floor(months / 12), (months % 12) + 1];
    const day = Math.min(fields.day, daysInMonth(year, month));
    return dateFrom({ ...fields, year, month, day }) ?? fail('The year is not from 1 to 9999.');
  });

const clock = (name: string) =>
  builtin([], (run) => {
    requireClockOrRandom(run, name);
    return new ScriptDate(BigInt(Date.now()) * ticksPer.millisecond);
  });

function parse(run: Run, input: string, pattern: string, language: Culture): ScriptDate | null {
  run.spend(40 + 4 * pattern.length);
  return (pattern ? parseDateAs(input, pattern, language) : parseDate(input, language)) ?? null;
}

const dateFunctions = new SharedObject({
  add_days: adding('days', ticksPer.day),
  add_hours: adding('hours', ticksPer.hour),
  add_milliseconds: adding('millis', ticksPer.millisecond),
  add_minutes: adding('minutes', ticksPer.minute),
  add_months: addingMonths('months', 1),
  add_seconds: adding('seconds', ticksPer.second),
  add_years: addingMonths('years', 12),
  default_format: defaultDateFormat,
  now: clock('date.now'),
  parse: builtin([text('text'), optional(text('pattern')), culture('culture')], parse),
  parse_to_string: builtin(
    [
      text('text'),
      optional(nullable(text('output_pattern'))),
      culture('output_culture'),
      optional(text('input_pattern')),
      culture('input_culture'),
    ],
    (run, input, outputPattern, outputCulture, inputPattern, inputCulture) => {
      const parsed = parse(run, input, inputPattern, inputCulture);
      return parsed && formatDate(run, parsed, outputPattern ?? run.dateFormat, outputCulture);
    },
  ),
  to_string: builtin(
    [nullable(date('datetime')), optional(nullable(text('pattern'))), culture('culture')],
    (run, value, pattern, language) => {
      return value && formatDate(run, value, pattern ?? run.dateFormat, language);
    },
  ),
  utc_now: clock('date.utc_now'),
});

/** `date.format` is the one built-in that a template may set, and only for its own run. */
class DateLibrary extends ScriptObject {
  get(name: string, run: Run): Value | undefined {
    return name === 'format' ? run.dateFormat : dateFunctions.get(name);
  }

  keys(): readonly string[] {
    return [...dateFunctions.keys(), 'format'];
  }

  set(name: string, value: Value, run: Run): void {
    if (name !== 'format') dateFunctions.set(name);
    run.dateFormat = value === null ? defaultDateFormat : toText(run, value);
  }
}

export const dateLibrary = new DateLibrary();

const lasting = (name: string, unit: bigint) =>
  builtin([double(name)], (_, amount) => new TimeSpan(ticksIn(amount, unit)));

export const timespanLibrary = new SharedObject({
  from_days: lasting('days', ticksPer.day),
  from_hours: lasting('hours', ticksPer.hour),
  from_milliseconds: lasting('millis', ticksPer.millisecond),
  from_minutes: lasting('minutes', ticksPer.minute),
  from_seconds: lasting('seconds', ticksPer.second),
  parse: onText((input, run) => {
    run.spend(10);
    return parseTimeSpan(input) ?? fail(`${cite(input)} is not a timespan such as 1.02:30:00.`);
  }),
  zero: new TimeSpan(0n),
});
