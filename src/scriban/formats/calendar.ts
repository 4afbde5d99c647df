import { ScriptDate, type Value } from '../runtime/values.js';

export const ticksPer = {
  millisecond: 10_000n,
  second: 10_000_000n,
  minute: 600_000_000n,
  hour: 36_000_000_000n,
  day: 864_000_000_000n,
} as const;

export interface DateFields {
  year: number;
  month: number;
  day: number;
  hour: number;
  minute: number;
  second: number;
  /** Ticks within the second. */
  fraction: number;
}

export interface CalendarFields extends DateFields {
  /** Sunday is 0. */
  weekday: number;
  dayOfYear: number;
  unixSeconds: number;
}

const millisPerDay = 86_400_000;

/** Unlike `Date.UTC`, this does not take the years below 100 for 19xx. */
export function midnight(year: number, month: number, day: number): Date {
  const date = new Date(0);
  date.setUTCFullYear(year, month - 1, day);
  return date;
}

export const daysInMonth = (year: number, month: number) =>
  midnight(year, month + 1, 0).getUTCDate();
export const pad = (value: number | bigint, width = 2) => String(value).padStart(width, '0');

export function fieldsOf({ sinceEpoch }: ScriptDate): CalendarFields {
  const fraction = ((sinceEpoch % ticksPer.second) + ticksPer.second) % ticksPer.second;
  const unixSeconds = Number((sinceEpoch - fraction) / ticksPer.second);
  const date = new Date(unixSeconds * 1000);
  const year = date.getUTCFullYear();
  return {
    year,
    month: date.getUTCMonth() + 1,
    day: date.getUTCDate(),
    hour: date.getUTCHours(),
    minute: date.getUTCMinutes(),
    second: date.getUTCSeconds(),
    fraction: Number(fraction),
    weekday: date.getUTCDay(),
    dayOfYear: Math.floor((date.getTime() - midnight(year, 1, 0).getTime()) / millisPerDay),
    unixSeconds,
  };
}

/** Undefined where the fields name no moment. */
export function dateFrom(fields: DateFields, offsetMinutes = 0): ScriptDate | undefined {
  const { year, month, day, hour, minute, second, fraction } = fields;
  const isDay = year >= 1 && year <= 9999 && month >= 1 && month <= 12 && day >= 1;
  if (!isDay || day > daysInMonth(year, month) || hour > 23 || minute > 59 || second > 59) {
    return undefined;
  }
  const seconds = (hour * 60 + minute - offsetMinutes) * 60 + second;
  const millis = midnight(year, month, day).getTime() + seconds * 1000;
  return new ScriptDate(BigInt(millis) * ticksPer.millisecond + BigInt(fraction));
}

export function dateMember(date: ScriptDate, name: string): Value {
  const fields = fieldsOf(date);
  switch (name) {
    case 'year':
    case 'month':
    case 'day':
    case 'hour':
    case 'minute':
    case 'second':
      return fields[name];
    case 'day_of_year':
      return fields.dayOfYear;
    case 'millisecond':
      return Math.floor(fields.fraction / 10_000);
    default:
      return null;
  }
}

export function formatIsoDate(date: ScriptDate): string {
  const { unixSeconds, fraction } = fieldsOf(date);
  const decimals = `.${pad(fraction, 7)}`.replace(/\.?0*$/, '');
  return `${new Date(unixSeconds * 1000).toISOString().slice(0, 19)}${decimals}Z`;
}

/** The ticks that the digits after a decimal point stand for. */
export function fractionTicks(digits = ''): number {
  return Number(digits.slice(0, 7).padEnd(7, '0'));
}
