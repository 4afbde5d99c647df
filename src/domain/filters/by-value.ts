// Tests on the elements of a field that has a format or ignores case.
import { type TextTest, wildcardTest } from '../patterns.js';
import {
  type KeyRange,
  type Spelling,
  Subnet,
  bareAddress,
  equalText,
  orderText,
  rangeOfEqual,
} from '../values/format-keys.js';
import { type Format, normalise } from '../values/formats.js';
import type { Scalar } from '../values/value.js';
import type { Field, Operator } from './filter.js';

export function equalityTest(spelling: Spelling, literals: readonly Scalar[]): TextTest {
  const texts = new Set(equalTextsOf(spelling, literals));
  const { format, ignoreCase } = spelling;
  return (item) => {
    const text = ignoreCase ? item.toLowerCase() : item;
    return texts.has(text) || (format === 'ip' && texts.has(bareAddress(text)));
  };
}

export const equalTextsOf = (spelling: Spelling, literals: readonly Scalar[]): string[] =>
  literals.flatMap((each) => (typeof each === 'string' ? equalText(spelling, each) : []));

/** The order keys that pass. None do if the literal is not of the format. */
export function rangesOf(format: Format, operator: Operator, literal: Scalar): KeyRange[] {
  const text = typeof literal === 'string' ? normalise(format, literal) : undefined;
  if (text === undefined) return [];
  const { from, to } = rangeOfEqual(format, text);
  const ranges: Record<Operator, KeyRange> = {
    '=': { from, to },
    '<': { from: '', to: from },
    '<=': { from: '', to },
    '>': { from: to, to: 'z' },
    '>=': { from, to: 'z' },
  };
  return [ranges[operator]];
}

export function orderTest(format: Format, operator: Operator, literal: Scalar): TextTest {
  const ranges = rangesOf(format, operator, literal);
  return (item) => {
    const key = orderText(format, item);
    return ranges.some(({ from, to }) => key >= from && key < to);
  };
}

/** Also for a field without the format, whose texts may be spelt in any way. */
export function subnetTest({ format }: Field, text: string): TextTest {
  const has = Subnet.parse(text)?.has ?? (() => false);
  if (format === 'ip') return has;
  return (item) => {
    const address = normalise('ip', item);
    return address !== undefined && has(address);
  };
}

const macPart = /^(?:[\da-f]{2}(?:-[\da-f]{2})+-?|[\da-f]{4}(?:\.[\da-f]{2,4})+\.?|[\da-f]{6,})$/i;

/**
 * What a word of a search finds in a format: the same value, the addresses of a subnet, or the MACs
 * that hold a part. Undefined if it can find nothing there.
 */
export function wordTest(format: Format, word: string): TextTest | undefined {
  const subnet = format === 'ip' ? Subnet.parse(word) : undefined;
  if (subnet?.isNetwork) return subnet.has;
  if (normalise(format, word)) return equalityTest({ format }, [word]);
  if (format === 'mac' && macPart.test(word)) {
    const part = word
      .toLowerCase()
      .replace(/\W/g, '')
      .replace(/..(?!$)/g, '$&:');
    return (item) => item.includes(part);
  }
  return /^[\da-f:./-]+$/.test(word) ? (item) => item.includes(word) : undefined;
}

/** Wildcards meet the stored spelling, and a whole value or a part of a MAC may be in any. */
export function likeTest({ format }: Field, pattern: string): TextTest {
  const asGiven = wildcardTest(pattern);
  if (!format) return asGiven;
  const pieces = pattern.split('*');
  const [only, other] = pieces.filter((piece) => piece !== '');
  if (only && !other && normalise(format, only)) {
    const byValue =
      (pieces.length > 1 && wordTest(format, only)) || equalityTest({ format }, [only]);
    return (item) => asGiven(item) || byValue(item);
  }
  if (format !== 'mac' || pattern.includes(':')) return asGiven;
  const ofDigits = wildcardTest(pattern.replace(/[-.]/g, ''));
  return (item) => asGiven(item) || ofDigits(item.replaceAll(':', ''));
}
