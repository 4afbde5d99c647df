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

export const shortId = (ciid: string): string => `${ciid.slice(0, 4)}…${ciid.slice(-6)}`;

/** `AttributeSet` becomes `attribute set`. */
export const wordsOf = (name: string): string => name.replace(/\B[A-Z]/g, ' $&').toLowerCase();
