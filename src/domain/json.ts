import { randomUUID } from 'node:crypto';
import { Refusal, messageOf } from './refusal.js';

/** JSON in which an integer too large for a `number` is a `bigint`. */
export type Json = null | boolean | number | bigint | string | readonly Json[] | JsonObject;

export interface JsonObject {
  readonly [key: string]: Json;
}

/** @limit Requests | Nesting in JSON and YAML, also in a value | {} levels */
export const jsonDepthMax = 64;
/** @limit Requests | A JSON number | {} characters */
const numberLengthMax = 400;

// Node 20's JSON functions cannot see a number's digits, so big integers pass through them as
// strings with a prefix that no caller can guess. Unlike the lossless parsers this keeps the native
// speed, and keeps a key named `__proto__`.
const bigPrefix = `${randomUUID()}:`;
const markedBig = new RegExp(`"${bigPrefix}(-?\\d+)"`, 'g');

export function parseJson(text: string, depthMax = jsonDepthMax): Json {
  const marked = markBigIntegers(text, depthMax);
  try {
    return (marked === text ? JSON.parse(text) : JSON.parse(marked, reviveBig)) as Json;
  } catch {
    throw new Refusal('malformed', 'json.malformed', `Malformed JSON: ${syntaxError(text)}.`);
  }
}

export function stringifyJson(value: unknown, indent?: number): string {
  try {
    return JSON.stringify(value, undefined, indent);
  } catch {
    return JSON.stringify(value, markBig, indent).replace(markedBig, '$1');
  }
}

/** One text for all spellings of the same JSON, whatever their spacing and key order. */
export function canonicalJson(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(canonicalJson).join(',')}]`;
  if (!isRecord(value)) return stringifyJson(value);
  const members = Object.keys(value)
    .filter((key) => value[key] !== undefined)
    .sort()
    .map((key) => `${JSON.stringify(key)}:${canonicalJson(value[key])}`);
  return `{${members.join(',')}}`;
}

export function isRecord(value: unknown): value is Readonly<Record<string, unknown>> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function isList(value: unknown): value is readonly unknown[] {
  return Array.isArray(value);
}

/** Assigns a key that a caller chose: plain assignment of `__proto__` would swap the prototype. */
export function setOwn<T>(target: Record<string, T>, key: string, value: T): void {
  if (key !== '__proto__') target[key] = value;
  else
    Object.defineProperty(target, key, {
      value,
      enumerable: true,
      configurable: true,
      writable: true,
    });
}

const markBig = (_key: string, value: unknown) =>
  typeof value === 'bigint' ? bigPrefix + value.toString() : value;

function reviveBig(key: string, value: unknown): unknown {
  if (key.startsWith(bigPrefix)) throw new SyntaxError('A number stands where a key belongs');
  return typeof value === 'string' && value.startsWith(bigPrefix)
    ? BigInt(value.slice(bigPrefix.length))
    : value;
}

const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const isDigit = (code: number) => code >= 0x30 && code <= 0x39;
const continuesNumber = (code: number) =>
  isDigit(code) || code === 0x2e || code === 0x2b || code === 0x2d || (code | 0x20) === 0x65;

/** Also enforces the depth limit, before the parser has built anything. */
function markBigIntegers(text: string, depthMax: number): string {
  let marked = '';
  let copied = 0;
  let depth = 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === QUOTE) at = endOfString(text, at);
    else if ((code | 0x20) === 0x7d) depth--;
    else if ((code | 0x20) === 0x7b && ++depth > depthMax) {
      const detail = `The JSON is nested more than ${depthMax} levels deep at position ${at}.`;
      throw new Refusal('malformed', 'json.too-deep', detail);
    } else if (isDigit(code) || code === 0x2d) {
      const start = at;
      let hasExponent = false;
      while (continuesNumber(text.charCodeAt(at + 1))) {
        if (text.charCodeAt(++at) > 0x39) hasExponent = true;
      }
      if (at - start < 15 && !hasExponent) continue;
      const token = text.slice(start, at + 1);
      if (token.length > numberLengthMax || Math.abs(Number(token)) === Infinity) {
        const detail = `The number at position ${start} is too large or too long for a double.`;
        throw new Refusal('malformed', 'json.number-too-large', detail);
      }
      if (!/^-?[1-9]\d*$/.test(token) || Number.isSafeInteger(Number(token))) continue;
      marked += `${text.slice(copied, start)}"${bigPrefix}${token}"`;
      copied = at + 1;
    }
  }
  return copied === 0 ? text : marked + text.slice(copied);
}

export function endOfString(text: string, opening: number): number {
  for (let at = text.indexOf('"', opening + 1); at !== -1; at = text.indexOf('"', at + 1)) {
    let before = at - 1;
    while (text.charCodeAt(before) === BACKSLASH) before--;
    if ((at - before) % 2 === 1) return at;
  }
  return text.length;
}

/** Asks the parser about the unmarked text, so that the position it names is the caller's. */
function syntaxError(text: string): string {
  try {
    JSON.parse(text);
    return 'it cannot be read';
  } catch (error) {
    return messageOf(error);
  }
}
