import { isList, isRecord, setOwn } from '../../domain/json.js';

/**
 * A value as plain JSON from which `fromExact` gives it back exactly. A `bigint` becomes
 * `{"$bigint": digits}`, a number that JSON cannot spell `{"$number": "-0"}`, and a key of the
 * value's own that starts with `$` gets a second one.
 */
export function toExact(value: unknown): unknown {
  if (typeof value === 'bigint') return { $bigint: value.toString() };
  if (typeof value === 'number') {
    if (Object.is(value, -0)) return { $number: '-0' };
    return Number.isFinite(value) ? value : { $number: String(value) };
  }
  if (isList(value)) return value.map(toExact);
  if (!isRecord(value)) return value;
  const plain: Record<string, unknown> = {};
  for (const key of Object.keys(value)) {
    setOwn(plain, key.startsWith('$') ? `$${key}` : key, toExact(value[key]));
  }
  return plain;
}

export function fromExact(plain: unknown): unknown {
  if (isList(plain)) return plain.map(fromExact);
  if (!isRecord(plain)) return plain;
  if (typeof plain.$bigint === 'string') return BigInt(plain.$bigint);
  if (typeof plain.$number === 'string') return Number(plain.$number);
  const value: Record<string, unknown> = {};
  for (const key of Object.keys(plain)) {
    setOwn(value, key.startsWith('$') ? key.slice(1) : key, fromExact(plain[key]));
  }
  return value;
}
