import { isList, isRecord, stringifyJson } from './json.js';
import { requireMemory } from './memory.js';

/** Larger JSON is made in pieces. As one text it would take its size again, and might pass 512 MB. */
const wholeJsonBytes = 2 * 1024 * 1024;

/** About the length of a value's JSON. It stops counting once that is past `enough`. */
export function bytesOfJson(value: unknown, enough = Infinity): number {
  if (typeof value === 'string') return value.length + 3;
  if (typeof value !== 'object' || value === null) return 8;
  let bytes = 2;
  if (isList(value)) {
    for (let index = 0; index < value.length && bytes <= enough; index++)
      bytes += bytesOfJson(value[index], enough - bytes);
    return bytes;
  }
  for (const key in value) {
    bytes += key.length + 3 + bytesOfJson((value as Record<string, unknown>)[key], enough - bytes);
    if (bytes > enough) break;
  }
  return bytes;
}

export const isLargeJson = (value: unknown, bytes = wholeJsonBytes): boolean =>
  bytesOfJson(value, bytes) > bytes;

/** For JSON that is needed as one text. That is built in parts and then joined, two bytes a character. */
export function stringifyWithinMemory(value: unknown): string {
  const bytes = bytesOfJson(value);
  if (bytes > wholeJsonBytes) requireMemory(4 * bytes, 'This answer');
  return stringifyJson(value);
}

/** What `stringifyJson` gives, with each list and object of more than `bytes` taken apart. */
export function* jsonPieces(value: unknown, bytes = wholeJsonBytes): Iterable<string> {
  if (typeof value !== 'object' || !value || 'toJSON' in value || !isLargeJson(value, bytes)) {
    yield stringifyJson(value ?? null);
    return;
  }
  let separator = '';
  if (isRecord(value)) {
    yield '{';
    for (const [key, member] of Object.entries(value)) {
      if (member === undefined) continue;
      yield `${separator}${JSON.stringify(key)}:`;
      yield* jsonPieces(member, bytes);
      separator = ',';
    }
    yield '}';
    return;
  }
  yield '[';
  for (const item of value as unknown[]) {
    yield separator;
    yield* jsonPieces(item, bytes);
    separator = ',';
  }
  yield ']';
}
