import { canonicalJson, parseJson } from '../json.js';
import { instantKey } from '../time.js';
import { fold } from '../unicode.js';
import { orderText } from './format-keys.js';
import { type Format, mapTexts } from './formats.js';
import {
  type Entry,
  MASK,
  type Scalar,
  type Value,
  type ValueType,
  isArrayValue,
  itemsOf,
  typeOf,
} from './value.js';

/** One text for all spellings of an element: JSON whatever its spacing, a datetime by its instant. */
export function canonicalText(item: Scalar, type: ValueType): string {
  if (type === 'json') return canonicalJson(parseJson(String(item)));
  return type === 'datetime' ? instantKey(String(item)) : String(item);
}

export function sameEntry(a: Entry | undefined, b: Entry | undefined): boolean {
  if (a === b) return true;
  if (typeof a !== 'object' || typeof b !== 'object') return false;
  if (a.type !== b.type || isArrayValue(a) !== isArrayValue(b)) return false;
  const [left, right] = [itemsOf(a), itemsOf(b)];
  return (
    left.length === right.length &&
    left.every(
      (item, index) =>
        item === right[index] ||
        canonicalText(item, a.type) === canonicalText(right[index] as Scalar, a.type),
    )
  );
}

export const unmasked = (entry: Entry | undefined): Value | undefined =>
  entry === MASK ? undefined : entry;

/** What a value sorts by. Texts are folded. */
export type SortKey = Scalar | readonly Scalar[];

/** With a format, the value must be in its stored spelling. */
export function sortKeyOf(value: Value, format?: Format): SortKey {
  if (format) return sortKeyOf(mapTexts(value, (text) => orderText(format, text)));
  if (typeof value !== 'object') return typeof value === 'string' ? fold(value) : value;
  const isInstant = typeOf(value) === 'datetime';
  return itemsOf(value).map((item) =>
    typeof item !== 'string' ? item : fold(isInstant ? instantKey(item) : item),
  );
}

/** Booleans come before numbers, and numbers before texts. Arrays compare element by element. */
export function compareSortKeys(a: SortKey, b: SortKey): number {
  if (typeof a === 'string' && typeof b === 'string') return compareNaturally(a, b);
  if (typeof a !== 'object' && typeof b !== 'object') {
    return rank(a) - rank(b) || (a < b ? -1 : a > b ? 1 : 0);
  }
  const left = typeof a === 'object' ? a : [a];
  const right = typeof b === 'object' ? b : [b];
  for (let index = 0; index < left.length && index < right.length; index++) {
    const order = compareSortKeys(left[index] as Scalar, right[index] as Scalar);
    if (order !== 0) return order;
  }
  return left.length - right.length;
}

const rank = (item: Scalar) => (typeof item === 'boolean' ? 0 : typeof item === 'string' ? 2 : 1);

const isDigit = (code: number) => code >= 48 && code <= 57;

/** Runs of digits compare as numbers of any length, so `eth2` comes before `eth10`. */
function compareNaturally(a: string, b: string): number {
  let i = 0;
  let j = 0;
  while (i < a.length && j < b.length) {
    const left = a.charCodeAt(i);
    const right = b.charCodeAt(j);
    if (!isDigit(left) || !isDigit(right)) {
      if (left !== right) return left - right;
      i++;
      j++;
      continue;
    }
    while (i < a.length && a.charCodeAt(i) === 48) i++;
    while (j < b.length && b.charCodeAt(j) === 48) j++;
    let order = 0;
    for (; ; i++, j++) {
      const x = i < a.length ? a.charCodeAt(i) : 0;
      const y = j < b.length ? b.charCodeAt(j) : 0;
      if (isDigit(x) !== isDigit(y)) return isDigit(x) ? 1 : -1;
      if (!isDigit(x)) break;
      order ||= x - y;
    }
    if (order !== 0) return order;
  }
  return a.length - i - (b.length - j);
}
