import { parseDateTime } from './time.js';

export type DateOrder = 'dmy' | 'mdy' | 'ymd';

/** One way to read a date. */
export interface DateReading {
  /** The order it assumes; none if the spelling leaves no choice. */
  readonly order?: DateOrder;
  /** Date and time in RFC 3339, without an offset. */
  readonly local: string;
  readonly offset?: string;
}

const timeOfDay =
  /(?:T|,? (?:at )?)(\d\d?)(?::(\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)?|(?= ?[ap]\.?m))(?: ?([ap])\.?m\.?)?(?: ?(Z|UTC|GMT)?(?:([+-]\d\d):?(\d\d)?)?)$/i;

const pad = (part: string | number, length = 2) => String(part).padStart(length, '0');

/** Every valid way to read a text as a date, with or without a time. */
export function dateReadings(given: string): DateReading[] {
  if (given.length > 80 || !/\d/.test(given)) return [];
  const text = given.replace(/\s+/g, ' ').replace(/^(\d{8}T\d\d)(\d\d)(\d\d)/, '$1:$2:$3');
  const clock = timeOfDay.exec(text);
  const [, hours = '0', minutes = '00', seconds = '00', fraction, half, utc, ahead, aheadMinutes] =
    clock ?? [];
  if (half && (Number(hours) > 12 || Number(hours) === 0)) return [];
  const hour = half ? (Number(hours) % 12) + (/p/i.test(half) ? 12 : 0) : hours;
  const time = `${pad(hour)}:${minutes}:${seconds}${fraction ? `.${fraction}` : ''}`;
  const offset = ahead ? `${ahead}:${aheadMinutes ?? '00'}` : utc && 'Z';
  return dayReadings(text.slice(0, clock?.index))
    .map(({ order, parts: [year, month, day] }) => {
      // Two digits are read as POSIX reads them: 69 is 1969 and 68 is 2068.
      const century = year.length === 2 ? (Number(year) < 69 ? '20' : '19') : '';
      return { order, local: `${century}${year}-${pad(month)}-${pad(day)}T${time}`, offset };
    })
    .filter(({ local }) => parseDateTime(`${local}Z`) !== undefined);
}

/** The RFC 3339 form of a time that has an offset and only one reading, in any spelling. */
export function unambiguousTime(text: string): string | undefined {
  if (parseDateTime(text)) return text;
  const readings = dateReadings(text.trim());
  const [only, other] = new Set(readings.map(({ local, offset }) => offset && local + offset));
  return other ? undefined : only;
}

interface DayReading {
  readonly order?: DateOrder;
  readonly parts: readonly [year: string, month: string, day: string];
}

function dayReadings(text: string): DayReading[] {
  const numeric =
    /^(\d{1,4})(?:[-/]|\. ?|年)(\d\d?)(?:[-/]|\. ?|月)(\d{1,4})[.日]?$/.exec(text) ??
    /^(\d{4})(\d\d)(\d\d)$/.exec(text);
  if (numeric) {
    const [, first = '', second = '', third = ''] = numeric;
    if (first.length === 4) return [{ parts: [first, second, third] }];
    return [
      { order: 'dmy', parts: [third, second, first] },
      { order: 'mdy', parts: [third, first, second] },
      { order: 'ymd', parts: [first, second, third] },
    ];
  }
  const words = text
    .toLowerCase()
    .replace(/^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? |^\p{L}+, /u, '')
    .replace(/(?<=\d)(st|nd|rd|th|er)\b| (of|de)(?= )/g, '')
    .match(/\d+|\p{L}+/gu);
  const month = words?.map((word) => monthNumbers().get(word)).find((found) => found);
  const [first, second] = words?.filter((word) => /^\d/.test(word)) ?? [];
  if (words?.length !== 3 || !month || !first || !second) return [];
  return [{ parts: first.length === 4 ? [first, month, second] : [second, month, first] }];
}

let months: Map<string, string> | undefined;

function monthNumbers(): Map<string, string> {
  if (months) return months;
  months = new Map([['mrz', '3']]);
  for (const locale of ['en-US', 'en-GB', 'de', 'fr', 'es', 'it', 'nl', 'pt']) {
    for (const style of ['long', 'short'] as const) {
      const format = new Intl.DateTimeFormat(locale, { month: style, timeZone: 'UTC' });
      for (let month = 0; month < 12; month++) {
        const name = format.format(Date.UTC(2001, month)).toLowerCase().replace('.', '');
        months.set(name, String(month + 1));
      }
    }
  }
  return months;
}
