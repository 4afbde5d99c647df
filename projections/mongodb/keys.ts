import { createHash } from 'node:crypto';
import { instantKey } from '../../src/domain/time.js';
import { sortKeyOf } from '../../src/domain/values/compare.js';
import { type Scalar, type Value, itemsOf, typeOf } from '../../src/domain/values/value.js';

// Keys are texts whose UTF-8 bytes compare as the values do, so that nothing rests on a collation.
// The first letter tells the class: b for a boolean, n a number, t a text and i an instant.

/** Below every character of a key, so that a shorter element or array comes first. */
const endOfItem = '\x01';
const longestPlainText = 64;

/** For `<` and `>`. An instant is given as its `instantKey`. */
export function orderKey(item: Scalar, isInstant = false): string {
  if (typeof item === 'boolean') return item ? 'b1' : 'b0';
  if (typeof item !== 'string') return `n${numberKey(item)}`;
  return (isInstant ? 'i' : 't') + naturalKey(sortKeyOf(item) as string);
}

/** For `=`, which minds case and leading zeros. */
export function equalKey(item: Scalar, isInstant = false): string {
  if (typeof item !== 'string') return orderKey(item);
  if (isInstant) return `i${item}`;
  // BSON would turn every lone surrogate into the same character.
  if (item.length <= longestPlainText && !/\p{Cs}/u.test(item)) return `t${item}`;
  return `#${createHash('sha256').update(item, 'utf16le').digest('base64url')}`;
}

/** The range that holds all keys of the same class. */
export function classOf(key: string): { readonly $gte: string; readonly $lt: string } {
  return { $gte: key.charAt(0), $lt: String.fromCharCode(key.charCodeAt(0) + 1) };
}

export function itemKeys(value: Value, keyOf: typeof orderKey): string[] {
  const isInstant = typeOf(value) === 'datetime';
  return itemsOf(value).map((item) =>
    isInstant ? keyOf(instantKey(String(item)), true) : keyOf(item),
  );
}

/** For a whole value of any type. A sort, unlike a filter, takes an instant for a text. */
export function sortKey(value: Value): string {
  return itemKeys(value, (item) => orderKey(item) + endOfItem).join('');
}

const bits = new DataView(new ArrayBuffer(8));
/** A 64-bit integer is less than this away from the nearest double. */
const restMax = 2047n;

/** The nearest double, and then what an integer differs from it by. */
function numberKey(number: number | bigint): string {
  const double = Number(number) + 0;
  bits.setFloat64(0, double);
  const raw = bits.getBigUint64(0);
  const ordered = double < 0 ? BigInt.asUintN(64, ~raw) : raw | (1n << 63n);
  const rest = typeof number === 'bigint' && Number.isFinite(double) ? number - BigInt(double) : 0n;
  const bounded = rest < -restMax ? -restMax : rest > restMax ? restMax : rest;
  return ((ordered << 12n) + bounded + restMax).toString(16).padStart(19, '0');
}

/** A run of digits is led by its length. Surrogates move so that they order as UTF-16 has them. */
function naturalKey(folded: string): string {
  // eslint-disable-next-line no-control-regex
  return folded.replace(/\d+|[\x00-\x02\ud800-\uffff]/g, (found) => {
    const code = found.charCodeAt(0);
    if (code <= 2) return `\x02${code}`;
    if (code >= 0xd800) return String.fromCodePoint(code - 0xd800 + 0x10000);
    const digits = found.replace(/^0+/, '');
    const length = String(digits.length);
    return `${length.length}${length}${digits}`;
  });
}
