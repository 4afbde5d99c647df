import { cite, fail, failBudget } from '../errors.js';
import { templateLimits } from '../limits.js';
import type { Arithmetic } from '../syntax/ast.js';
import { Decimal, magnitude } from './decimal.js';
import {
  type Integer,
  type Numeric,
  Real,
  type Value,
  isInteger,
  isNil,
  isNumeric,
  kindOf,
  narrow,
} from './values.js';

const integerMax = 1n << BigInt(templateLimits.integerBits);
/** Numbers are read from text in many places that pay nothing for its length. */
const numberLengthMax = 100;

export function boundedInteger(value: bigint): Integer {
  if (magnitude(value) >= integerMax) {
    failBudget(`An integer has at most ${templateLimits.integerBits} bits.`);
  }
  return narrow(value);
}

export function parseInteger(text: string): Integer | undefined {
  if (text.length > numberLengthMax) return undefined;
  return /^[+-]?\d+$/.test(text.trim()) ? narrow(BigInt(text)) : undefined;
}

export function parseDouble(text: string): number | undefined {
  if (text.length > numberLengthMax) return undefined;
  const plain = text.trim().replace(/(?<=\d),/g, '');
  return /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(plain) ? Number(plain) : undefined;
}

/** What a built-in makes of an argument that should be a number. */
export function toNumeric(value: Value): Numeric {
  if (isNumeric(value)) return value;
  if (isNil(value) || typeof value === 'boolean') return value === true ? 1 : 0;
  if (typeof value !== 'string') return fail(`Expected a number, but got ${kindOf(value)}.`);
  const notANumber = () => fail(`${cite(value)} is not a number.`);
  return parseInteger(value) ?? new Real(parseDouble(value) ?? notANumber());
}

export function toDouble(value: Value): number {
  const numeric = toNumeric(value);
  return isInteger(numeric) ? Number(numeric) : numeric.value;
}

export function toInt(value: Value): number {
  const rounded = typeof value === 'number' ? value : roundToEven(toDouble(value));
  return rounded === (rounded | 0) ? rounded | 0 : fail(`${rounded} is too large here.`);
}

/** .NET rounds a half to the even neighbour. */
export function roundToEven(value: number): number {
  const rounded = Math.round(value);
  return Math.abs(value % 1) === 0.5 && rounded % 2 !== 0 ? rounded - 1 : rounded;
}

export function calculate(operator: Arithmetic, left: Numeric, right: Numeric): Numeric {
  if (isInteger(left) && isInteger(right) && operator !== '/') {
    return calculateIntegers(operator, left, right);
  }
  if (left instanceof Decimal || right instanceof Decimal) {
    return calculateDecimals(operator, toDecimal(left), toDecimal(right));
  }
  const reals = [left, right].filter((operand) => operand instanceof Real);
  const isFloat = reals.length > 0 && reals.every((real) => real.isFloat);
  return new Real(calculateDoubles(operator, toDouble(left), toDouble(right)), isFloat);
}

/** Negative, zero or positive; NaN where a double is NaN. */
export function compareNumbers(left: Numeric, right: Numeric): number {
  if (left instanceof Decimal || right instanceof Decimal) {
    return toDecimal(left).compare(toDecimal(right));
  }
  const a = isInteger(left) ? left : left.value;
  const b = isInteger(right) ? right : right.value;
  if (a < b) return -1;
  if (a > b) return 1;
  return a <= b ? 0 : NaN;
}

export function negate(value: Numeric): Numeric {
  if (isInteger(value)) return value === 0 ? 0 : -value;
  return value instanceof Real ? new Real(-value.value, value.isFloat) : value.negated();
}

function toDecimal(value: Numeric): Decimal {
  if (isInteger(value)) return Decimal.of(BigInt(value), 0);
  return value instanceof Real ? Decimal.fromDouble(value.value) : value;
}

function calculateIntegers(operator: Exclude<Arithmetic, '/'>, left: Integer, right: Integer) {
  if (right === 0 && (operator === '//' || operator === '%')) fail('Division by zero.');
  if (typeof left === 'number' && typeof right === 'number') {
    const result =
      operator === '//' ? (left - (left % right)) / right : calculateDoubles(operator, left, right);
    // Adding zero turns -0 into 0.
    if (Number.isSafeInteger(result)) return result + 0;
  }
  const [a, b] = [BigInt(left), BigInt(right)];
  switch (operator) {
    case '+':
      return boundedInteger(a + b);
    case '-':
      return boundedInteger(a - b);
    case '*':
      return boundedInteger(a * b);
    case '//':
      return narrow(a / b);
    case '%':
      return narrow(a % b);
  }
}

function calculateDoubles(operator: Arithmetic, a: number, b: number): number {
  switch (operator) {
    case '+':
      return a + b;
    case '-':
      return a - b;
    case '*':
      return a * b;
    case '/':
      return a / b;
    case '//':
      return roundToEven(a / b);
    case '%':
      return a % b;
  }
}

function calculateDecimals(operator: Arithmetic, a: Decimal, b: Decimal): Decimal {
  if (operator === '+') return a.plus(b);
  if (operator === '-') return a.plus(b.negated());
  if (operator === '*') return a.times(b);
  if (b.units === 0n) fail('Division by zero.');
  if (operator === '%') return a.modulo(b);
  return operator === '/' ? a.dividedBy(b) : a.dividedBy(b).rounded();
}

/** The shortest digits that read back as the same number, in JavaScript's exponent form. */
export function shortestDigits({ value, isFloat }: Real): string {
  for (let decimals = 0; isFloat && decimals < 9; decimals++) {
    const text = value.toExponential(decimals);
    if (Math.fround(Number(text)) === value) return text;
  }
  return value.toExponential();
}

/** As .NET prints it: `1E+15` and `1E-05`, and plain digits between those. */
export function realToText(real: Real): string {
  if (!Number.isFinite(real.value)) return String(real.value);
  const shortest = shortestDigits(real);
  const [digits = '', exponent = ''] = shortest.split('e');
  const power = Number(exponent);
  if (power > -5 && power < (real.isFloat ? 7 : 15)) return String(Number(shortest));
  return `${digits}E${exponent.charAt(0)}${exponent.slice(1).padStart(2, '0')}`;
}
