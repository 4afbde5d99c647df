import { fail } from '../errors.js';
import type { Evaluate } from '../runtime/functions.js';
import { negate } from '../runtime/numbers.js';
import { operate } from '../runtime/operators.js';
import type { Run } from '../runtime/run.js';
import { concatenate } from '../runtime/text.js';
import { type Value, isNil, isNumeric, isTruthy, kindOf } from '../runtime/values.js';
import type { ExpressionOf, Logical } from '../syntax/ast.js';

export function compileBinary(
  { operator, at }: ExpressionOf<'binary'>,
  left: Evaluate,
  right: Evaluate,
): Evaluate {
  const general = (run: Run, a: Value, b: Value) => {
    run.at = at;
    return operate(run, operator, a, b);
  };
  if (operator !== '+') return (run) => general(run, left(run), right(run));
  return (run) => {
    const a = left(run);
    const b = right(run);
    if (typeof a === 'string' && typeof b === 'string') return concatenate(run, a, b);
    const areSmall = typeof a === 'number' && typeof b === 'number';
    return areSmall && Number.isSafeInteger(a + b) ? a + b : general(run, a, b);
  };
}

export function compileLogical(operator: Logical, left: Evaluate, right: Evaluate): Evaluate {
  switch (operator) {
    case '&&':
      return (run) => isTruthy(left(run)) && isTruthy(right(run));
    case '||':
      return (run) => isTruthy(left(run)) || isTruthy(right(run));
    case '??':
      return (run) => {
        const value = left(run);
        return isNil(value) ? right(run) : value;
      };
    case '?!':
      return (run) => (isNil(left(run)) ? null : right(run));
  }
}

export function compileSign(operator: '!' | '-' | '+', operand: Evaluate): Evaluate {
  if (operator === '!') return (run) => !isTruthy(operand(run));
  return (run) => {
    const value = operand(run);
    if (isNil(value)) return value;
    if (!isNumeric(value)) fail(`\`${operator}\` does not work on ${kindOf(value)}.`);
    return operator === '-' ? negate(value) : value;
  };
}
