import { createHash, createHmac } from 'node:crypto';
import { cite, fail } from '../errors.js';
import { fromEither } from '../runtime/access.js';
import { parseDouble, parseInteger } from '../runtime/numbers.js';
import type { Run } from '../runtime/run.js';
import { escapeText } from '../runtime/text.js';
import { Real, SharedObject } from '../runtime/values.js';
import { builtin, flag, int, nullable, onText, optional, tested, text } from './define.js';

const input = text('text');
const inputOrNull = nullable(input);

/** .NET changes case one character at a time, so `ß` stays as it is. */
function upcase(value: string): string {
  const upper = value.toUpperCase();
  if (upper.length === value.length) return upper;
  return value.replace(/./gsu, (char) => {
    return char.toUpperCase().length === char.length ? char.toUpperCase() : char;
  });
}

function replaceAll(run: Run, value: string, match: string, replacement: string): string {
  if (match === '') return value;
  const parts = value.split(match);
  run.spendOnText(parts.length * replacement.length);
  return parts.join(replacement);
}

function replaceOne(value: string, match: string, replacement: string, fromEnd: boolean): string {
  const at = fromEnd ? value.lastIndexOf(match) : value.indexOf(match);
  if (match === '' || at < 0) return value;
  return value.slice(0, at) + replacement + value.slice(at + match.length);
}

/** A search backwards can compare the whole needle at every place. */
function spendOnSearch(run: Run, value: string, match: string): void {
  run.spend(Math.floor((value.length * match.length) / 256));
}

const slice = (lengthByDefault: number | null) =>
  builtin(
    [inputOrNull, int('start'), optional(nullable(int('length')), lengthByDefault)],
    (_, value, start, length) => {
      if (value === null) return null;
      const from = fromEither(start, value.length);
      const to = length === null ? value.length : from + length;
      return value.slice(Math.max(0, from), Math.max(0, to));
    },
  );

const padding = (side: 'padStart' | 'padEnd') =>
  builtin([input, int('width')], (run, value, width) => {
    run.spendOnText(Math.max(0, width));
    return value[side](width);
  });

const search = (test: 'includes' | 'startsWith' | 'endsWith') =>
  builtin([input, text('value')], (_, value, part) => part !== '' && value[test](part));

const hash = (algorithm: string) =>
  builtin([input], (run, value) => {
    run.spend(30);
    return createHash(algorithm).update(value).digest('hex');
  });

const hmac = (algorithm: string) =>
  builtin([input, text('secretKey')], (run, value, key) => {
    run.spend(50);
    return createHmac(algorithm, key).update(value).digest('hex');
  });

const toInteger = (bits: number) =>
  onText((value) => {
    const integer = parseInteger(value);
    if (integer === undefined) return null;
    return BigInt.asIntN(bits, BigInt(integer)) === BigInt(integer) ? integer : null;
  });

const toReal = (isFloat: boolean) =>
  onText((value) => {
    const parsed = parseDouble(value);
    return parsed === undefined ? null : new Real(parsed, isFloat);
  });

const ellipsis = optional(nullable(text('ellipsis')));

const indexOf = builtin(
  [
    input,
    text('search'),
    optional(int('startIndex')),
    optional(nullable(int('count'))),
    optional(text('stringComparison'), 'Ordinal'),
  ],
  (_, value, part, start, count, comparison) => {
    const rule = /^(?:(?:Current|Invariant)Culture|Ordinal)(IgnoreCase)?$/i.exec(comparison);
    if (!rule) fail(`${cite(comparison)} is not a comparison. Use Ordinal or OrdinalIgnoreCase.`);
    const end = count === null ? value.length : start + count;
    if (start < 0 || end < start || end > value.length) fail('The range lies outside the text.');
    const fold = rule[1] ? upcase : String;
    return fold(value.slice(0, end)).indexOf(fold(part), start);
  },
);

export const stringLibrary = new SharedObject({
  append: builtin([input, text('with')], (_, value, suffix) => value + suffix),
  base64_decode: onText((value) => {
    const compact = value.replace(/\s/g, '');
    if (compact.length % 4 !== 0 || !/^[A-Za-z\d+/]*={0,2}$/.test(compact)) {
      fail(`${cite(value)} is not Base64.`);
    }
    return Buffer.from(compact, 'base64').toString();
  }),
  base64_encode: onText((value) => Buffer.from(value).toString('base64')),
  capitalize: builtin([input], (_, value) => upcase(value.charAt(0)) + value.slice(1)),
  capitalizewords: builtin([input], (run, value) => {
    run.spend(value.length);
    return value.replace(/(?<!\S)\S/g, upcase);
  }),
  contains: search('includes'),
  downcase: onText((value) => value.toLowerCase()),
  empty: builtin([tested(input)], (_, value) => value === ''),
  ends_with: search('endsWith'),
  equals_ignore_case: builtin([inputOrNull, nullable(text('value'))], (_, a, b) => {
    return a === null || b === null ? a === b : upcase(a) === upcase(b);
  }),
  escape: onText(escapeText),
  handleize: builtin([input], (_, value) => {
    return (value.match(/[\p{L}\p{Nd}]+/gu) ?? []).join('-').toLowerCase();
  }),
  hmac_sha1: hmac('sha1'),
  hmac_sha256: hmac('sha256'),
  hmac_sha512: hmac('sha512'),
  index_of: indexOf,
  literal: onText((value) => `"${escapeText(value)}"`),
  lstrip: onText((value) => value.trimStart()),
  md5: hash('md5'),
  pad_left: padding('padStart'),
  pad_right: padding('padEnd'),
  pluralize: builtin([int('number'), text('singular'), text('plural')], (_, count, one, many) => {
    return count === 1 ? one : many;
  }),
  prepend: builtin([input, text('by')], (_, value, prefix) => prefix + value),
  remove: builtin([inputOrNull, text('remove')], (run, value, match) => {
    return value && replaceAll(run, value, match, '');
  }),
  remove_first: builtin([inputOrNull, text('remove')], (_, value, match) => {
    return value && replaceOne(value, match, '', false);
  }),
  remove_last: builtin([inputOrNull, text('remove')], (run, value, match) => {
    spendOnSearch(run, value ?? '', match);
    return value && replaceOne(value, match, '', true);
  }),
  replace: builtin([inputOrNull, text('match'), text('replace')], (run, value, match, by) => {
    return value && replaceAll(run, value, match, by);
  }),
  replace_first: builtin(
    [inputOrNull, text('match'), text('replace'), optional(flag('fromEnd'))],
    (run, value, match, by, fromEnd) => {
      if (fromEnd) spendOnSearch(run, value ?? '', match);
      return value && replaceOne(value, match, by, fromEnd);
    },
  ),
  rstrip: onText((value) => value.trimEnd()),
  sha1: hash('sha1'),
  sha256: hash('sha256'),
  sha512: hash('sha512'),
  size: builtin([input], (_, value) => value.length),
  slice: slice(null),
  slice1: slice(1),
  split: builtin([input, text('match')], (_, value, match) => {
    return (match === '' ? [value] : value.split(match)).filter((part) => part !== '');
  }),
  starts_with: search('startsWith'),
  strip: onText((value) => value.trim()),
  strip_newlines: onText((value) => value.replace(/[\r\n]/g, '')),
  to_double: toReal(false),
  to_float: toReal(true),
  to_int: toInteger(32),
  to_long: toInteger(64),
  truncate: builtin([inputOrNull, int('length'), ellipsis], (_, value, length, given) => {
    if (value === null || value.length <= length) return value;
    const ending = given ?? '...';
    return value.slice(0, Math.max(0, length - ending.length)) + ending;
  }),
  truncatewords: builtin([input, int('count'), ellipsis], (_, value, count, ending) => {
    const words = value.match(/\S+/g) ?? [];
    if (words.length <= Math.max(0, count)) return value;
    return words.slice(0, Math.max(0, count)).join(' ') + (ending ?? '...');
  }),
  upcase: onText(upcase),
  whitespace: builtin([tested(input)], (_, value) => value.trim() === ''),
});
