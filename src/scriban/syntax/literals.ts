import { cite, failSyntax } from '../errors.js';
import { Decimal } from '../runtime/decimal.js';
import { Real, type Value, narrow } from '../runtime/values.js';

interface Scanned<T> {
  readonly value: T;
  readonly end: number;
}

export function matchAt(pattern: RegExp, source: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at;
  return pattern.exec(source);
}

const radixNumber = /(0x[\da-f_]+|0b[01_]+)(u?)/iy;
const decimalNumber = /(\d[\d_]*)(\.(?![.a-z_])[\d_]*)?(?:e([+-]?\d+))?([fdm](?!\w))?/iy;
const digitsMax = 300;

export function scanNumber(source: string, at: number): Scanned<Value> {
  const radix = matchAt(radixNumber, source, at);
  const [text = '', whole = '', fraction, exponent = '0', suffix] =
    radix ?? matchAt(decimalNumber, source, at) ?? [];
  const end = at + text.length;
  const digits = whole.replaceAll('_', '');
  if (text.length > digitsMax || /^0[xb]$/i.test(digits)) {
    failSyntax(`${cite(text)} is not a usable number.`, at);
  }
  if (radix) {
    const value = BigInt(digits);
    // As in .NET, 32 bits without the `u` suffix are a signed integer.
    const isSigned = !radix[2] && value <= 0xffffffffn;
    return { value: narrow(isSigned ? BigInt.asIntN(32, value) : value), end };
  }
  const power = Number(exponent);
  if (Math.abs(power) > digitsMax) failSyntax(`The exponent of ${cite(text)} is too large.`, at);
  if (!fraction && !suffix && power >= 0) {
    return { value: narrow(BigInt(digits) * 10n ** BigInt(power)), end };
  }
  const decimals = fraction?.slice(1).replaceAll('_', '') ?? '';
  if (suffix?.toLowerCase() === 'm') {
    return { value: Decimal.of(BigInt(digits + decimals), decimals.length - power), end };
  }
  const value = Number(`${digits}.${decimals}e${power}`);
  return { value: new Real(value, suffix?.toLowerCase() === 'f'), end };
}

const escapes = new Map(
  Object.entries({ n: '\n', r: '\r', t: '\t', b: '\b', f: '\f', v: '\v', 0: '\0', '\n': '' }),
);
const codeEscape = /u([\da-fA-F]{4})|x([\da-fA-F]{2})/y;

/** Reads up to the first unescaped character out of `stops`. `end` is that character's offset. */
export function scanString(source: string, from: number, stops: string): Scanned<string> {
  let value = '';
  for (let at = from; at < source.length; at++) {
    const char = source.charAt(at);
    if (stops.includes(char)) return { value, end: at };
    if (char !== '\\') {
      value += char;
      continue;
    }
    if (source.startsWith('\r\n', ++at)) at++;
    const next = source.charAt(at);
    const code = matchAt(codeEscape, source, at);
    if (code) {
      value += String.fromCharCode(parseInt(code[1] ?? code[2] ?? '', 16));
      at += code[0].length - 1;
    } else if (escapes.has(next) || '\'"\\{}'.includes(next)) {
      value += escapes.get(next) ?? next;
    } else {
      const mend = 'Double the backslash, or put the string in backticks.';
      failSyntax(`Unknown escape ${cite(`\\${next}`)}. ${mend}`, at - 1);
    }
  }
  return failSyntax('This string is never closed.', from - 1);
}

/** Reads a string in backticks, in which two backticks stand for one. */
export function scanVerbatim(source: string, at: number): Scanned<string> {
  let close = source.indexOf('`', at + 1);
  while (close >= 0 && source[close + 1] === '`') close = source.indexOf('`', close + 2);
  if (close < 0) failSyntax('This string is never closed.', at);
  return { value: source.slice(at + 1, close).replaceAll('``', '`'), end: close + 1 };
}
