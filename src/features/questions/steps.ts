import { limits, requireWithin } from '../../domain/limits.js';
import { badRequest, quote } from '../../domain/refusal.js';
import { dayMs } from '../../domain/time.js';
import type { TimeZone } from '../../platform/tables/time-zone.js';

/** Up to an hour, a unit is a length of time. Longer ones are counted on the calendar. */
const units = new Map<string, { ms: number; days?: number; months?: number }>([
  ['s', { ms: 1000 }],
  ['m', { ms: 60_000 }],
  ['h', { ms: 3_600_000 }],
  ['d', { ms: dayMs, days: 1 }],
  ['w', { ms: 7 * dayMs, days: 7 }],
  ['mo', { ms: 30.436875 * dayMs, months: 1 }],
  ['y', { ms: 365.2425 * dayMs, months: 12 }],
]);

/** Times in microseconds, at even steps from the first. */
export interface Steps {
  readonly count: number;
  at(index: number): number;
}

/** Each step is counted from `from`, so that after 28 February comes 31 March again. */
export function stepsBetween(from: number, to: number, every: string, zone: TimeZone): Steps {
  const [, digits, name = ''] = /^([1-9]\d{0,4})([a-z]+)$/.exec(every) ?? [];
  const [size, unit] = [Number(digits), units.get(name)];
  if (!unit) {
    const advice = 'Give a number and s, m, h, d, w, mo or y, such as 1h, 1d or 1mo.';
    throw badRequest('every', `${quote(every)} is not a step. ${advice}`);
  }
  const { ms, days = 0, months = 0 } = unit;
  const startMs = Math.floor(from / 1000);
  const wall = new Date(startMs + offsetMs(zone, startMs));
  const at = (index: number) => {
    if (index === 0 || days + months === 0) return from + index * size * ms * 1000;
    const local = monthsLater(wall, index * size * months) + index * size * days * dayMs;
    return from + (instantOf(local, zone) - startMs) * 1000;
  };
  let count = Math.floor((to - from) / 1000 / (size * ms)) + 1;
  while (count > 1 && at(count - 1) > to) count--;
  while (at(count) <= to) count++;
  requireWithin(count, limits.trendPoints, 'points in a trend', 'every');
  return { count, at };
}

function monthsLater(wall: Date, months: number): number {
  const later = new Date(wall);
  later.setUTCMonth(wall.getUTCMonth() + months + 1, 0);
  return later.setUTCDate(Math.min(wall.getUTCDate(), later.getUTCDate()));
}

function offsetMs(zone: TimeZone, ms: number): number {
  return -Date.parse(`1970-01-01T00:00:00${zone.offsetAt(ms)}`);
}

/** Of a time that the clocks repeat, the first. One that they skip is moved on by the gap. */
function instantOf(local: number, zone: TimeZone): number {
  const before = local - offsetMs(zone, local - dayMs);
  const after = local - offsetMs(zone, local + dayMs);
  const shows = (instant: number) => instant + offsetMs(zone, instant) === local;
  return before === after || shows(before) || !shows(after) ? before : after;
}
