import { type Field, type Filter, type Operator, allOf } from '../../../domain/filters/filter.js';
import type { RawInput } from '../../../domain/grids/raw-input.js';
import { parseDateTime } from '../../../domain/time.js';
import { type Scalar, itemsOf, makeValue } from '../../../domain/values/value.js';

const daySeconds = 86_400;
const iso8601 =
  /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(:\d\d)?(?:[.,]\d+)?(?:Z|([+-]\d\d)(?::?(\d\d))?)?)?$/i;

/** Whole seconds since 1970 of a time, and of the start of its day. Without an offset it is UTC. */
function momentOf(text: string): { second: number; dayStart: number } | undefined {
  const [, day, time = '00:00', seconds = ':00', hours, minutes = '00'] = iso8601.exec(text) ?? [];
  const offset = hours === undefined ? 'Z' : `${hours}:${minutes}`;
  const full = `${day}T${time}${seconds}${offset}`;
  if (day === undefined || !parseDateTime(full)) return undefined;
  return {
    second: Date.parse(full) / 1000,
    dayStart: Date.parse(`${day}T00:00:00${offset}`) / 1000,
  };
}

function secondOfDay(text: string): number | undefined {
  const [, hours, minutes, seconds = 0] =
    /^(?:\d{4}-\d\d-\d\dT)?([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d)(?:[.Z+-].*)?)?$/.exec(text) ??
    [];
  if (hours === undefined) return undefined;
  return Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds);
}

/** A field whose texts and datetimes read as seconds. JSON has no other way to hold a time. */
function inSeconds(field: Field, ofText: (text: string) => number | undefined, ofStored = ofText) {
  const reader: Field['reader'] = (lens) => {
    const read = field.reader(lens);
    return (row) => {
      const value = read(row);
      if (typeof value !== 'object') return typeof value === 'string' ? ofText(value) : undefined;
      const convert = value.type === 'datetime' ? ofStored : ofText;
      if (typeof value.value === 'string') return convert(value.value);
      const seconds = itemsOf(value).flatMap((item) => convert(String(item)) ?? []);
      return makeValue('integer', seconds);
    };
  };
  return { label: field.label, reader };
}

const instantField = (field: Field): Field =>
  inSeconds(
    field,
    (text) => momentOf(text)?.second,
    (stored) => Math.floor(Date.parse(stored) / 1000),
  );

export const comparison = (field: Field, operator: Operator, value: Scalar | undefined) =>
  value === undefined ? undefined : ({ kind: 'compare', field, operator, value } satisfies Filter);

/** With both `from` and `to`, `on` is ignored. */
function boundsOf<T>(given: RawInput, parse: (text: string) => T | undefined, expected: string) {
  const [from, to, on] = ['from', 'to', 'on'].map((name) => {
    const part = given.at(name);
    if (part.isAbsent) return undefined;
    const parsed = parse(part.text());
    if (parsed === undefined) throw part.mustBe(expected);
    return parsed;
  });
  if ((from ?? to ?? on) === undefined) throw given.mustBe('an object with "from", "to" or "on"');
  return { from, to, on: from !== undefined && to !== undefined ? undefined : on };
}

/** A `date` is the same day everywhere, so it meets the day that a bound names, in whatever zone. */
const dateBounds = (field: Field, given: RawInput) =>
  boundsOf(
    given,
    (text) => momentOf(text) && momentOf(field.format === 'date' ? text.slice(0, 10) : text),
    'an ISO 8601 date, like 2026-03-01 or 2026-03-01T08:00:00+01:00',
  );

const within = (field: Field, from?: number, to?: number, on?: number): Filter =>
  allOf(comparison(field, '>=', from), comparison(field, '<=', to), comparison(field, '=', on));

export function datetimeFilter(field: Field, given: RawInput): Filter {
  const { from, to, on } = dateBounds(field, given);
  return within(instantField(field), from?.second, to?.second, on?.second);
}

export function dateFilter(field: Field, given: RawInput): Filter {
  const { from, to, on } = dateBounds(field, given);
  const seconds = instantField(field);
  const endOf = (day: typeof from) => day && day.dayStart + daySeconds - 1;
  if (from && to) return within(seconds, from.dayStart, endOf(to));
  // Alone, `from` means after that day, and `to` before it.
  return allOf(
    within(seconds, endOf(from), to?.dayStart),
    within(seconds, on?.dayStart, endOf(on)),
  );
}

export function timeFilter(field: Field, given: RawInput): Filter {
  const { from, to, on } = boundsOf(given, secondOfDay, 'a time of day, like 12:15');
  return within(inSeconds(field, secondOfDay), from, to, on);
}
