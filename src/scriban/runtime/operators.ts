import { fail } from '../errors.js';
import type { Arithmetic, Comparison, Operator } from '../syntax/ast.js';
import { borrowItems, isEmpty, itemsOf } from './collections.js';
import { Decimal } from './decimal.js';
import { boundedInteger, calculate, compareNumbers, toInt, toNumeric } from './numbers.js';
import { type Run, checkItemCount, checkNesting } from './run.js';
import { concatenate, toText } from './text.js';
import {
  EMPTY,
  MISSING,
  ScriptArray,
  ScriptDate,
  ScriptRange,
  TimeSpan,
  type Value,
  isInteger,
  isNil,
  isNumeric,
  isSequence,
  kindOf,
} from './values.js';

export function operate(run: Run, operator: Operator, left: Value, right: Value): Value {
  if (operator === '==') return equals(run, left, right);
  if (operator === '!=') return !equals(run, left, right);
  if (left === MISSING || right === MISSING) return MISSING;
  const result = apply(run, operator, left, right);
  if (result !== undefined) return result;
  return fail(`\`${operator}\` does not work on ${kindOf(left)} and ${kindOf(right)}.`);
}

function apply(run: Run, operator: Operator, left: Value, right: Value): Value | undefined {
  // Wide numbers cost far more than others.
  if (isWide(left) || isWide(right)) run.spend(20);
  switch (operator) {
    case '+':
    case '-':
    case '*':
    case '/':
    case '//':
    case '%':
      return arithmetic(run, operator, left, right);
    case '..':
    case '..<':
      return range(left, right, operator === '..');
    case '<<':
    case '>>':
      return shift(run, operator, left, right);
    default:
      return ordered(run, operator, left, right);
  }
}

const isWide = (value: Value) => typeof value === 'bigint' || value instanceof Decimal;

export function equals(run: Run, left: Value, right: Value, depth = 0): boolean {
  if (isNil(left) || isNil(right)) return isNil(left) && isNil(right);
  if (left === EMPTY || right === EMPTY) {
    return isEmpty(run, left === EMPTY ? right : left) === true;
  }
  if (left === right && typeof left !== 'string') return true;
  if (!isSequence(left) || !isSequence(right)) return compare(run, left, right) === 0;
  checkNesting(depth);
  const [a, b] = [itemsOf(run, left), itemsOf(run, right)];
  run.spend(1);
  return a.length === b.length && a.every((item, i) => equals(run, item, b[i] ?? null, depth + 1));
}

/** Undefined for values that have no order between them. Text makes the other side text. */
export function compare(run: Run, left: Value, right: Value): number | undefined {
  if (typeof left === 'string' || typeof right === 'string') {
    const a = toText(run, left);
    const b = toText(run, right);
    run.spend((a.length + b.length) >> 6);
    if (a === b) return 0;
    return a < b ? -1 : 1;
  }
  if (countsAsNumber(left) && countsAsNumber(right)) {
    return compareNumbers(toNumeric(left), toNumeric(right));
  }
  if (left instanceof ScriptDate && right instanceof ScriptDate) {
    return Number(left.sinceEpoch - right.sinceEpoch);
  }
  if (left instanceof TimeSpan && right instanceof TimeSpan) {
    return Number(left.ticks - right.ticks);
  }
  return undefined;
}

const countsAsNumber = (value: Value) => isNumeric(value) || typeof value === 'boolean';

function ordered(run: Run, operator: Comparison, left: Value, right: Value): boolean | undefined {
  if (left === null || right === null) return false;
  if (left === EMPTY || right === EMPTY) return operator.endsWith('=') && equals(run, left, right);
  if (typeof left === 'boolean' && typeof right === 'boolean') return undefined;
  const order = compare(run, left, right);
  if (order === undefined) return undefined;
  if (order === 0) return operator.endsWith('=');
  return operator.startsWith('<') ? order < 0 : order > 0;
}

function arithmetic(run: Run, operator: Arithmetic, left: Value, right: Value): Value | undefined {
  if (isNumeric(left) && isNumeric(right)) return calculate(operator, left, right);
  if (typeof left === 'string' || typeof right === 'string') {
    if (operator === '+') return concatenate(run, toText(run, left), toText(run, right));
    return operator === '*' ? repeat(run, left, right) : undefined;
  }
  if (left === EMPTY || right === EMPTY) return EMPTY;
  if (left === null || right === null) return null;
  if (isSequence(left) || isSequence(right)) {
    if (operator === '*') return repeat(run, left, right);
    const isJoin = operator === '+' && isSequence(left) && isSequence(right);
    return isJoin ? joined(run, borrowItems(run, left), borrowItems(run, right)) : undefined;
  }
  if (countsAsNumber(left) && countsAsNumber(right) && typeof left !== typeof right) {
    return calculate(operator, toNumeric(left), toNumeric(right));
  }
  return operator === '+' || operator === '-' ? timeArithmetic(operator, left, right) : undefined;
}

function timeArithmetic(operator: '+' | '-', left: Value, right: Value): Value | undefined {
  if (right instanceof TimeSpan) {
    const ticks = operator === '+' ? right.ticks : -right.ticks;
    if (left instanceof ScriptDate) return new ScriptDate(left.sinceEpoch + ticks);
    if (left instanceof TimeSpan) return new TimeSpan(left.ticks + ticks);
  } else if (right instanceof ScriptDate) {
    if (operator === '+' && left instanceof TimeSpan) return timeArithmetic('+', right, left);
    if (operator === '-' && left instanceof ScriptDate) {
      return new TimeSpan(left.sinceEpoch - right.sinceEpoch);
    }
  }
  return undefined;
}

export function joined(run: Run, first: readonly Value[], second: readonly Value[]): ScriptArray {
  checkItemCount(first.length + second.length);
  // A block copy is cheap, and a loop that builds a list makes one at each turn.
  run.spend((first.length + second.length) >> 6);
  return new ScriptArray(first.concat(second));
}

function repeat(run: Run, left: Value, right: Value): Value | undefined {
  const [subject, times]: [Value, Value] =
    isNumeric(left) || left === null ? [right, left] : [left, right];
  if (!isNumeric(times) && times !== null) return undefined;
  const count = Math.max(0, toInt(times));
  if (typeof subject === 'string') {
    run.spendOnText(subject.length * count);
    return subject.repeat(count);
  }
  const items = itemsOf(run, subject);
  const length = items.length * count;
  run.spendOnItems(length);
  return new ScriptArray(Array.from({ length }, (_, i) => items[i % items.length] ?? null));
}

function range(left: Value, right: Value, includesEnd: boolean): Value | undefined {
  if (left === null || right === null) return null;
  if (typeof left !== 'number' || typeof right !== 'number') return undefined;
  const length = Math.abs(right - left) + (includesEnd ? 1 : 0);
  if (!Number.isSafeInteger(length)) fail('The range is too long.');
  return new ScriptRange(left, length, left <= right ? 1 : -1);
}

function shift(run: Run, operator: '<<' | '>>', left: Value, right: Value): Value | undefined {
  if (operator === '<<' && isSequence(left)) return joined(run, borrowItems(run, left), [right]);
  if (operator === '>>' && isSequence(right)) return joined(run, [left], borrowItems(run, right));
  if (!isInteger(left) || typeof right !== 'number' || Math.abs(right) > 1024) return undefined;
  return boundedInteger(BigInt(left) << BigInt(operator === '<<' ? right : -right));
}
