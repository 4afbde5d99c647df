import { type Json, canonicalJson, isList, isRecord } from '../../../../domain/json.js';
import { quote } from '../../../../domain/refusal.js';
import { asText } from '../transformer.js';
import { type Meter, templateError } from './meter.js';

/** Text that is printed as it is. Any operation on it gives plain text again. */
export class Markup {
  constructor(readonly text: string) {}
}

/** Templates hold only data. There is no value that could be called, so no way to the host. */
export type TwigValue = Json | Markup | undefined;

export const plain = (value: TwigValue): Json =>
  value instanceof Markup ? value.text : (value ?? null);

const entities: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  "'": '&#039;',
};

export const escapeHtml = (text: string): string =>
  text.replace(/[&<>"']/g, (char) => entities[char] ?? char);

export const printed = (value: TwigValue): string =>
  value instanceof Markup ? value.text : escapeHtml(asText(plain(value)));

export const isIterable = (value: Json): boolean => typeof value === 'object' && value !== null;

/** The keys and items of a list or a mapping. A single value counts as a list of one. */
export function pairsOf(value: Json): [string | number, Json][] {
  if (value === null) return [];
  if (isList(value)) return value.map((item, index) => [index, item]);
  return isRecord(value) ? Object.entries(value) : [[0, value]];
}

export const itemsOf = (value: Json): Json[] => pairsOf(value).map(([, item]) => item);

export const isBlank = (value: Json): boolean =>
  value === '' || value === false || pairsOf(value).length === 0;

export const isTruthy = (value: Json): boolean => !isBlank(value) && value !== 0 && value !== '0';

/** Only what the data itself holds: nothing inherited, and no `length` of a list. */
export function member(owner: Json, key: Json): TwigValue {
  if (!isIterable(owner)) return undefined;
  const property = Object.getOwnPropertyDescriptor(owner, asText(key));
  return property?.enumerable ? (property.value as Json) : undefined;
}

const isNumeric = (value: Json) =>
  typeof value === 'number' ||
  typeof value === 'bigint' ||
  (typeof value === 'string' && /^\s*[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?\s*$/i.test(value));

export function asNumber(value: Json): number {
  if (isNumeric(value) || typeof value === 'boolean' || value === null)
    return finite(Number(value));
  throw templateError(`${quote(asText(value))} is not a number`);
}

export function finite(number: number): number {
  if (Number.isFinite(number)) return number;
  throw templateError('A calculation divides by zero or overflows');
}

/** Orders as PHP does: numbers and numeric texts by size, and beside a boolean or null by truth. */
export function compare(left: Json, right: Json): number {
  const order = <T>(a: T, b: T) => (a < b ? -1 : Number(a > b));
  const exact = (value: Json) => (typeof value === 'bigint' ? value : Number(value));
  if (isNumeric(left) && isNumeric(right)) return order(exact(left), exact(right));
  const sides = [left, right];
  const hasText = sides.some((side) => typeof side === 'string');
  if (sides.some((side) => typeof side === 'boolean' || (side === null && !hasText))) {
    return order(isTruthy(left), isTruthy(right));
  }
  const text = (value: Json) => (isIterable(value) ? canonicalJson(value) : asText(value));
  return order(text(left), text(right));
}

export function range(from: number, to: number, step: number, meter: Meter): number[] {
  const length = Math.floor(finite(Math.abs((to - from) / step))) + 1;
  meter.spend(length);
  const stride = to < from ? -Math.abs(step) : Math.abs(step);
  return Array.from({ length }, (_, index) => from + index * stride);
}
