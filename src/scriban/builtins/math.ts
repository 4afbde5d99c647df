import { randomUUID } from 'node:crypto';
import { fail } from '../errors.js';
import type { Culture } from '../formats/cultures.js';
import { formatNumber } from '../formats/number-format.js';
import { compareNumbers, negate, roundToEven, toDouble, toNumeric } from '../runtime/numbers.js';
import { operate } from '../runtime/operators.js';
import type { Run } from '../runtime/run.js';
import {
  type Numeric,
  Real,
  SharedObject,
  isInteger,
  isNumeric,
  kindOf,
} from '../runtime/values.js';
import type { Arithmetic } from '../syntax/ast.js';
import { culture } from './date.js';
import {
  anything,
  builtin,
  int,
  nullable,
  optional,
  parameter,
  requireClockOrRandom,
  tested,
  text,
} from './define.js';

const number = parameter(toNumeric);

const applying = (operator: Arithmetic) =>
  builtin([anything('value'), anything('with')], (run, a, b) => operate(run, operator, a, b));

/** Scriban gives doubles here. An integer that a double would spoil is left as it is. */
function roundWith(value: Numeric, round: (value: number) => number): Numeric {
  return typeof value === 'bigint' ? value : new Real(round(toDouble(value)));
}

export function paidFormat(run: Run, value: Numeric, format: string, language: Culture): string {
  run.spend((typeof value === 'number' ? 20 : 50) + 2 * format.length);
  return formatNumber(value, format, language);
}

export const mathLibrary = new SharedObject({
  abs: builtin([nullable(number('value'))], (_, value) => {
    return value !== null && compareNumbers(value, 0) < 0 ? negate(value) : value;
  }),
  ceil: builtin([number('value')], (_, value) => roundWith(value, Math.ceil)),
  divided_by: builtin([number('value'), anything('divisor')], (run, value, divisor) => {
    if (!isInteger(divisor)) return operate(run, '/', value, divisor);
    if (divisor === 0) fail('Division by zero.');
    if (!isInteger(value)) {
      const quotient = Math.floor(toDouble(value) / Number(divisor));
      return Number.isSafeInteger(quotient) ? quotient + 0 : new Real(quotient);
    }
    const quotient = operate(run, '//', value, divisor);
    const isRoundedUp = value < 0 !== divisor < 0 && operate(run, '%', value, divisor) !== 0;
    return isRoundedUp ? operate(run, '-', quotient, 1) : quotient;
  }),
  floor: builtin([number('value')], (_, value) => roundWith(value, Math.floor)),
  format: builtin(
    [anything('value'), text('format'), culture('culture')],
    (run, value, format, language) => {
      if (value === null) return '';
      if (!isNumeric(value)) return fail(`Expected a number, but got ${kindOf(value)}.`);
      return paidFormat(run, value, format, language);
    },
  ),
  is_number: builtin([tested(anything('value'))], (_, value) => isNumeric(value)),
  minus: applying('-'),
  modulo: applying('%'),
  plus: applying('+'),
  random: builtin([int('minValue'), int('maxValue')], (run, min, max) => {
    requireClockOrRandom(run, 'math.random');
    if (min > max) fail('`minValue` is greater than `maxValue`.');
    return min + Math.floor(Math.random() * (max - min));
  }),
  round: builtin([number('value'), optional(int('precision'))], (_, value, precision) => {
    if (precision < 0 || precision > 15) fail('The precision must be from 0 to 15.');
    const scale = 10 ** precision;
    return roundWith(value, (x) => (Math.abs(x) < 1e16 ? roundToEven(x * scale) / scale : x));
  }),
  times: applying('*'),
  uuid: builtin([], (run) => {
    requireClockOrRandom(run, 'math.uuid');
    return randomUUID();
  }),
});
