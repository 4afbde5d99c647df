import { dateReadings } from '../../../../domain/dates.js';
import type { Json } from '../../../../domain/json.js';
import { quote } from '../../../../domain/refusal.js';
import { dayMs } from '../../../../domain/time.js';
import { TimeZone } from '../../../../platform/tables/time-zone.js';
import { asText } from '../transformer.js';
import { type Meter, templateError } from './meter.js';

const months =
  'January February March April May June July August September October November December'.split(
    ' ',
  );
const days = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday'.split(' ');
const composites: Readonly<Record<string, string>> = { c: 'Y-m-d\\TH:i:sP', r: 'D, d M Y H:i:s O' };

function instantOf(value: Json): number {
  const text = asText(value);
  if (text === 'now') return Date.now();
  if (/^-?\d{1,11}$/.test(text)) return Number(text) * 1000;
  const [reading, other] = dateReadings(text);
  if (!reading || other) throw templateError(`${quote(text)} is not a date`);
  return Date.parse(reading.local + (reading.offset ?? 'Z'));
}

/** Formats with the letters of PHP's `date`. */
export function formatDate(value: Json, format: string, zoneName: string, meter: Meter): string {
  // Twig would print the present for a missing date, which in a grid is simply wrong.
  if (asText(value) === '') return '';
  meter.spend(format.length + (zoneName === 'UTC' ? 50 : 2000));
  const ms = instantOf(value);
  const offset = new TimeZone(zoneName).offsetAt(ms).replace('Z', '+00:00');
  const local = new Date(ms - Date.parse(`1970-01-01T00:00:00${offset}`));
  const [year, month, day] = [local.getUTCFullYear(), local.getUTCMonth(), local.getUTCDate()];
  const [weekday, hour] = [local.getUTCDay(), local.getUTCHours()];
  const dayOfYear = (date: Date) =>
    Math.floor((+date - Date.UTC(date.getUTCFullYear(), 0)) / dayMs);
  const thursday = new Date(+local + (4 - (weekday || 7)) * dayMs);
  const two = (number: number) => String(number).padStart(2, '0');
  // prettier-ignore
  const parts: Readonly<Record<string, string | number | undefined>> = {
    Y: year, y: two(year % 100), o: thursday.getUTCFullYear(),
    m: two(month + 1), n: month + 1, F: months[month], M: months[month]?.slice(0, 3),
    d: two(day), j: day, z: dayOfYear(local), t: new Date(Date.UTC(year, month + 1, 0)).getUTCDate(),
    S: (day < 11 || day > 13 ? ['th', 'st', 'nd', 'rd'][day % 10] : undefined) ?? 'th',
    l: days[weekday], D: days[weekday]?.slice(0, 3), w: weekday, N: weekday || 7,
    W: two(Math.floor(dayOfYear(thursday) / 7) + 1),
    H: two(hour), G: hour, h: two(hour % 12 || 12), g: hour % 12 || 12,
    A: hour < 12 ? 'AM' : 'PM', a: hour < 12 ? 'am' : 'pm',
    i: two(local.getUTCMinutes()), s: two(local.getUTCSeconds()),
    v: String(local.getUTCMilliseconds()).padStart(3, '0'), U: Math.floor(ms / 1000),
    P: offset, O: offset.replace(':', ''), e: zoneName, T: zoneName === 'UTC' ? 'UTC' : offset,
  };
  const fill = (pattern: string): string =>
    pattern.replace(/\\(.)|[a-z]/gis, (letter, escaped?: string) => {
      const composite = composites[letter];
      return escaped ?? (composite ? fill(composite) : String(parts[letter] ?? letter));
    });
  return fill(format);
}
