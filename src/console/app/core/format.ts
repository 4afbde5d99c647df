import { type Json, isList, isObject, stringifyJson } from './json.js';

export const notSet = '[not set]';

const grouping = new Intl.NumberFormat('en');

export const number = (value: number): string => grouping.format(value);

export const count = (value: number, noun: string): string =>
  `${number(value)} ${noun}${value === 1 ? '' : 's'}`;

/** A value on one line, for reading. */
export function valueText(value: Json): string {
  if (isList(value) && value.length > 0 && value.every((item) => typeof item !== 'object'))
    return value.join(', ');
  return typeof value === 'object' ? stringifyJson(value) : String(value);
}

/** Events give some values as `{type, value}`. */
export const plainValue = (value: Json | undefined): Json | undefined =>
  isObject(value) && typeof value.type === 'string' && 'value' in value ? value.value : value;

export const compareTexts = (a: string, b: string): number =>
  a.localeCompare(b, 'en', { numeric: true });

const clock = new Intl.DateTimeFormat('en-GB', { dateStyle: 'medium', timeStyle: 'short' });

export const timeText = (time: string): string => clock.format(new Date(time));

const calendar = new Intl.DateTimeFormat('en-GB', { dateStyle: 'medium', timeZone: 'UTC' });

/** What the model says of how a value reads. */
export interface Look {
  readonly valueType?: string | null;
  readonly format?: string;
  readonly colors?: Readonly<Record<string, string>>;
}

/** As `valueText`, with times in the user's zone. A date is the same day everywhere. */
export function readableText(value: Json, { valueType, format }: Look = {}): string {
  const formatter = valueType === 'datetime' ? clock : format === 'date' ? calendar : undefined;
  const spelling = formatter === clock ? /^\d{4}-\d\d-\d\dT/ : /^\d{4}-\d\d-\d\d$/;
  const read = (item: Json) =>
    formatter && typeof item === 'string' && spelling.test(item) && !Number.isNaN(Date.parse(item))
      ? formatter.format(new Date(item))
      : item;
  return valueText(formatter && isList(value) ? value.map(read) : read(value));
}

export function choiceColor(value: Json, { colors = {} }: Look = {}): string | undefined {
  const text = valueText(value);
  return Object.hasOwn(colors, text) ? colors[text] : undefined;
}

/** The type of a value that an event gives as `{type, value}`. */
export const typeOf = (value: Json | undefined): string | undefined =>
  isObject(value) && typeof value.type === 'string' ? value.type : undefined;

export const shortId = (ciid: string): string => `${ciid.slice(0, 4)}…${ciid.slice(-6)}`;

/** `AttributeSet` becomes `attribute set`. */
export const wordsOf = (name: string): string => name.replace(/\B[A-Z]/g, ' $&').toLowerCase();

/** The API refuses a time without an offset. Here it can only mean the user's own zone. */
export function asMoment(text: string): string {
  const [, day, time = '00:00'] = /^(\d{4}-\d\d-\d\d)(?:[ T](\d\d:\d\d))?$/.exec(text) ?? [];
  const local = new Date(`${day}T${time}`);
  return day && !Number.isNaN(local.getTime()) ? local.toISOString() : text;
}
