import { type Json, canonicalJson } from '../../../../domain/json.js';
import { asText } from '../transformer.js';
import type { Meter } from './meter.js';
import { asNumber, compare, finite, isBlank, isIterable, itemsOf, range } from './values.js';

type Apply = (left: Json, right: Json, meter: Meter) => Json;

const arithmetic =
  (calculate: (left: number, right: number) => number): Apply =>
  (left, right) =>
    finite(calculate(asNumber(left), asNumber(right)));

const isIn: Apply = (needle, haystack, meter) => {
  if (typeof haystack !== 'string') {
    return itemsOf(haystack).some((item) => compare(item, meter.weigh(needle)) === 0);
  }
  meter.search(haystack, asText(needle));
  return haystack.includes(asText(needle));
};

/** How tightly the operators bind that the parser handles itself. */
export const precedences = { or: 10, and: 15, not: 50, is: 100, '??': 300, sign: 500 } as const;

/** Each operator that needs both its sides, with its precedence. */
export const operators: ReadonlyMap<string, readonly [number, Apply]> = new Map<
  string,
  [number, Apply]
>([
  ['==', [20, (left, right) => compare(left, right) === 0]],
  ['!=', [20, (left, right) => compare(left, right) !== 0]],
  ['<', [20, (left, right) => compare(left, right) < 0]],
  ['<=', [20, (left, right) => compare(left, right) <= 0]],
  ['>', [20, (left, right) => compare(left, right) > 0]],
  ['>=', [20, (left, right) => compare(left, right) >= 0]],
  ['in', [20, isIn]],
  ['not in', [20, (left, right, meter) => !isIn(left, right, meter)]],
  ['starts with', [20, (left, right) => asText(left).startsWith(asText(right))]],
  ['ends with', [20, (left, right) => asText(left).endsWith(asText(right))]],
  ['..', [25, (left, right, meter) => range(asNumber(left), asNumber(right), 1, meter)]],
  ['+', [30, arithmetic((left, right) => left + right)]],
  ['-', [30, arithmetic((left, right) => left - right)]],
  ['~', [40, (left, right) => asText(left) + asText(right)]],
  ['*', [60, arithmetic((left, right) => left * right)]],
  ['/', [60, arithmetic((left, right) => left / right)]],
  ['//', [60, arithmetic((left, right) => Math.floor(left / right))]],
  ['%', [60, arithmetic((left, right) => Math.trunc(left) % Math.trunc(right))]],
  ['**', [200, arithmetic((left, right) => left ** right)]],
]);

type Test = (value: Json, argument: Json) => boolean;

/** What may follow `is`, besides `defined`. */
export const tests: ReadonlyMap<string, Test> = new Map<string, Test>([
  ['iterable', isIterable],
  ['empty', isBlank],
  ['null', (value) => value === null],
  ['none', (value) => value === null],
  ['odd', (value) => asNumber(value) % 2 !== 0],
  ['even', (value) => asNumber(value) % 2 === 0],
  ['divisible by', (value, divisor) => asNumber(value) % asNumber(divisor) === 0],
  ['same as', (value, other) => canonicalJson(value) === canonicalJson(other)],
]);
