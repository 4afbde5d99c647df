import { builtInKinds } from '../sources/identifiers.js';
import { canonicalText } from '../values/compare.js';
import { type Spelling, bareAddress, equalText } from '../values/format-keys.js';
import { normalise } from '../values/formats.js';
import { type Value, itemsOf, typeOf } from '../values/value.js';

/** A scanner sees one address of a machine, where an agent sees them all. */
const seenInPart: ReadonlySet<string> = new Set(['ips', 'macs']);

const likeMac = /^[\da-f]{2}(?:[:-][\da-f]{2}){5}$|^[\da-f]{4}(?:\.[\da-f]{4}){2}$/i;
const likeV6 = /^[\da-f]{0,4}:[\da-f]{0,4}:[\da-f:./]{0,50}$/i;

/** Where no trait gives a format, only what can be nothing but an address counts as one. */
function asAddress(text: string): string {
  if (likeMac.test(text)) return normalise('mac', text) ?? text;
  return likeV6.test(text) ? (normalise('ip', text) ?? text) : text;
}

const shortName = (text: string) => (/^[\d.]+$/.test(text) ? text : text.replace(/\..*/s, ''));

/**
 * Tells whether values under one name say the same: whatever their spelling, and the order and
 * repeats in an array. An address without its prefix length, or a hostname without its domain,
 * agrees with the whole one.
 */
export function agreementOn(name: string, given: Spelling): (values: readonly Value[]) => boolean {
  const kind = builtInKinds.findLast(({ attributes }) => attributes.includes(name));
  const isIp = given.format === 'ip' || kind?.name === 'ip';
  const isHostname = kind?.name === 'hostname';
  const spelling: Spelling = isIp ? { ...given, format: 'ip' } : given;
  const spell = (text: string): string => {
    if (isHostname) return text.toLowerCase().replace(/\.$/, '');
    if (kind && !spelling.format) return kind.compared(kind.stored(text) ?? text);
    return equalText(spelling, spelling.format ? text : asAddress(text));
  };
  const shorten = isIp ? bareAddress : isHostname ? shortName : undefined;
  const textsOf = (value: Value): string[] => {
    const type = typeOf(value);
    return itemsOf(value).map((item) =>
      type === 'text' ? spell(String(item)) : canonicalText(item, type),
    );
  };

  /** Whether every text of `some` is among `all`. */
  const covers = (all: readonly string[], some: readonly string[]): boolean => {
    const whole = new Set(all);
    const missing = some.filter((text) => !whole.has(text));
    if (missing.length === 0 || !shorten) return missing.length === 0;
    const short = new Set(all.map(shorten));
    return missing.every((text) => short.has(text) || whole.has(shorten(text)));
  };
  const hasAll = (texts: readonly string[], _: number, lists: readonly string[][]) =>
    lists.every((other) => other === texts || covers(texts, other));
  return (values) => {
    const lists = values.map(textsOf);
    return seenInPart.has(name) ? lists.some(hasAll) : lists.every(hasAll);
  };
}
