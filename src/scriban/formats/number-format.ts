import { cite, fail } from '../errors.js';
import { Decimal, magnitude } from '../runtime/decimal.js';
import { realToText } from '../runtime/numbers.js';
import { type Numeric, Real, isInteger, kindOf } from '../runtime/values.js';
import type { Culture } from './cultures.js';

/** A magnitude in decimal: `units` times ten to the power of `exponent`. */
class Digits {
  constructor(
    readonly units: bigint,
    readonly exponent: number,
  ) {}

  /** A double is cut to `precision` significant digits. */
  static of(value: Numeric, precision: number): Digits {
    if (isInteger(value)) return new Digits(magnitude(BigInt(value)), 0);
    if (value instanceof Decimal) return new Digits(magnitude(value.units), -value.scale);
    const [units = '', exponent] = Math.abs(value.value)
      .toExponential(precision - 1)
      .split('e');
    return new Digits(BigInt(units.replace('.', '')), Number(exponent) - precision + 1);
  }

  shifted(places: number): Digits {
    return new Digits(this.units, this.exponent + places);
  }

  /** Rounds a half away from zero. The whole part of a number below one is empty. */
  fixed(decimals: number): { whole: string; fraction: string } {
    const places = this.exponent + decimals;
    const scale = 10n ** BigInt(Math.abs(places));
    const units = places >= 0 ? this.units * scale : (this.units + scale / 2n) / scale;
    const text = (units === 0n ? '' : String(units)).padStart(decimals, '0');
    const point = text.length - decimals;
    return { whole: text.slice(0, point), fraction: text.slice(point) };
  }

  scientific(wholeDigits: number, decimals: number) {
    let power = this.units === 0n ? 0 : String(this.units).length + this.exponent - wholeDigits;
    if (this.shifted(-power).fixed(decimals).whole.length > wholeDigits) power++;
    return { ...this.shifted(-power).fixed(decimals), power };
  }
}

const precisionMax = 99;
const formatLengthMax = 200;

const valueOf = (number: Numeric) => (isInteger(number) ? number : number.value);
const withoutTrailingZeros = (digits: string) => digits.replace(/0+$/, '');

function exponentText(power: number, width: number, plus = '+'): string {
  return (power < 0 ? '-' : plus) + String(Math.abs(power)).padStart(width, '0');
}

/** The standard (`N2`, `X4`) and custom (`#,##0.00`) numeric formats of .NET. */
export function formatNumber(number: Numeric, format: string, culture: Culture): string {
  if (number instanceof Real && !Number.isFinite(number.value)) return realToText(number);
  if (format.length > formatLengthMax) fail(`A format has at most ${formatLengthMax} characters.`);
  const [, letter, digits] = /^([a-z])(\d*)$/i.exec(format || 'G') ?? [];
  if (!letter) return formatCustom(number, format, culture);
  const precision = digits ? Number(digits) : undefined;
  if (precision && precision > precisionMax) fail(`A precision is at most ${precisionMax}.`);
  if (/[bdx]/i.test(letter)) return formatInteger(number, letter, precision ?? 0);
  const sign = valueOf(number) < 0 ? '-' : '';
  return sign + formatStandard(number, letter, precision, culture);
}

function formatInteger(number: Numeric, letter: string, width: number): string {
  if (!isInteger(number)) return fail(`The format ${cite(letter)} needs an integer.`);
  const value = BigInt(number);
  if (/d/i.test(letter))
    return (value < 0n ? '-' : '') + `${magnitude(value)}`.padStart(width, '0');
  const bits = value < 0n ? BigInt.asUintN(kindOf(number) === 'int' ? 32 : 64, value) : value;
  const text = bits.toString(/x/i.test(letter) ? 16 : 2).padStart(width, '0');
  return letter === 'X' ? text.toUpperCase() : text;
}

function formatStandard(
  number: Numeric,
  letter: string,
  precision: number | undefined,
  culture: Culture,
): string {
  const digits = Digits.of(number, 100);
  const join = (whole: string, fraction: string) =>
    (whole || '0') + (fraction && culture.decimalPoint + fraction);
  const grouped = (shift: number) => {
    const { whole, fraction } = digits.shifted(shift).fixed(precision ?? 2);
    return join(whole.replace(/\B(?=(\d{3})+$)/g, culture.groupSeparator), fraction);
  };
  switch (letter.toUpperCase()) {
    case 'F': {
      const { whole, fraction } = digits.fixed(precision ?? 2);
      return join(whole, fraction);
    }
    case 'N':
      return grouped(0);
    case 'C':
      return culture.currency.replace('n', grouped(0));
    case 'P':
      return culture.percent.replace('n', grouped(2));
    case 'E': {
      const { whole, fraction, power } = digits.scientific(1, precision ?? 6);
      return join(whole, fraction) + letter + exponentText(power, 3);
    }
    case 'G':
    case 'R': {
      if (!precision || /r/i.test(letter)) {
        const text = number instanceof Real ? realToText(number) : number.toString();
        return text.replace(/^-/, '').replace('.', culture.decimalPoint);
      }
      const { power, ...scientific } = digits.scientific(1, precision - 1);
      const isPlain = power > -5 && power < precision;
      const { whole, fraction } = isPlain ? digits.fixed(precision - 1 - power) : scientific;
      const exponent = isPlain ? '' : (letter === 'G' ? 'E' : 'e') + exponentText(power, 2);
      return join(whole, withoutTrailingZeros(fraction)) + exponent;
    }
    default:
      return fail(`${cite(letter)} is not a number format.`);
  }
}

const isPlaceholder = (token: string) => token === '0' || token === '#';
const isExponent = (token: string) => /^e[+-]?0/i.test(token);

/** Up to three sections, divided by `;`, serve positive numbers, negative ones and zero. */
function formatCustom(number: Numeric, format: string, culture: Culture): string {
  const sections: string[][] = [[]];
  for (const [token] of format.matchAll(/\\.|'[^']*'|"[^"]*"|e[+-]?0+|./gis)) {
    if (token === ';') sections.push([]);
    else sections.at(-1)?.push(token);
  }
  const [positive = [], negative = [], zero = []] = sections;
  const digits = Digits.of(number, number instanceof Real && number.isFloat ? 7 : 15);
  const isNegative = valueOf(number) < 0;
  const hasOwnSign = isNegative && negative.length > 0;
  const { text, isZero } = fillSection(digits, hasOwnSign ? negative : positive, culture);
  if (isZero && sections.length > 1) {
    return fillSection(new Digits(0n, 0), zero.length > 0 ? zero : positive, culture).text;
  }
  return isNegative && !hasOwnSign ? `-${text}` : text;
}

/** What the placeholders and commas of one section ask for. */
function layoutOf(tokens: readonly string[]) {
  const skeleton = tokens.filter((token) => /^[0#.,]$/.test(token)).join('');
  const [before = '', ...after] = skeleton.split('.');
  const whole = before.replaceAll(',', '');
  const fraction = after.join('').replaceAll(',', '');
  const thousands = /[0#](,*)$/.exec(before)?.[1]?.length ?? 0;
  return {
    wholePlaces: whole.length,
    wholeMin: whole.replace(/^#*/, '').length,
    decimals: fraction.length,
    decimalsMin: fraction.lastIndexOf('0') + 1,
    isGrouped: /[0#],+[0#]/.test(before),
    shift: 2 * tokens.filter((token) => token === '%').length - 3 * thousands,
  };
}

function fillSection(digits: Digits, tokens: readonly string[], culture: Culture) {
  const layout = layoutOf(tokens);
  const scaled = digits.shifted(layout.shift);
  const rounded = tokens.some(isExponent)
    ? scaled.scientific(layout.wholePlaces, layout.decimals)
    : { ...scaled.fixed(layout.decimals), power: 0 };
  const fraction = [...withoutTrailingZeros(rounded.fraction).padEnd(layout.decimalsMin, '0')];
  const whole = [...rounded.whole.padStart(layout.wholeMin, '0')].map((digit, index, all) => {
    const following = all.length - 1 - index;
    const endsGroup = layout.isGrouped && following > 0 && following % 3 === 0;
    return endsGroup ? digit + culture.groupSeparator : digit;
  });
  // The first placeholder takes all the digits that the others leave.
  const takeWhole = (leaving: number) => whole.splice(0, whole.length - leaving).join('');
  let placesLeft = layout.wholePlaces;
  let isPastPoint = false;
  const parts = tokens.map((token) => {
    if (isPlaceholder(token)) return isPastPoint ? fraction.shift() : takeWhole(--placesLeft);
    if (token === ',' || (token === '.' && isPastPoint)) return '';
    if (token === '.') {
      isPastPoint = true;
      return takeWhole(0) + (fraction.length > 0 ? culture.decimalPoint : '');
    }
    if (!isExponent(token)) return literalOf(token);
    const width = token.replace(/^e[+-]?/i, '').length;
    return token.charAt(0) + exponentText(rounded.power, width, token.includes('+') ? '+' : '');
  });
  return { text: parts.join(''), isZero: !/[1-9]/.test(rounded.whole + rounded.fraction) };
}

/** The text that an escaped or quoted part of a .NET format stands for. */
export function literalOf(token: string): string {
  if (token.length === 1) return token;
  return token.startsWith('\\') ? token.slice(1) : token.slice(1, -1);
}
