import { type Json, isList, isRecord, jsonDepthMax, parseJson, stringifyJson } from '../json.js';
import { countYamlTokens, documentLimits } from '../document-size.js';
import { finish } from '../work.js';
import { yamlComposer, yamlTokens } from '../yaml.js';
import { limits, requireWithin } from '../limits.js';
import { Refusal, quote } from '../refusal.js';
import { parseDateTime, toUtc } from '../time.js';
import type { Format } from './formats.js';
import {
  type Scalar,
  type Value,
  type ValueType,
  describeType,
  itemsOf,
  makeValue,
  typeOf,
  valueTypes,
} from './value.js';

/** What a trait or a generator says of a value. Whatever it leaves open is inferred. */
export interface Shape {
  readonly type?: ValueType;
  readonly isArray?: boolean;
  /** For the reader of a table, in which a column's conventions say what a day is. */
  readonly format?: Format;
}

const wrong = (detail: string) => new Refusal('invalid', 'value.wrong-type', detail);

/** Reads a value from plain JSON, or from the explicit `{type, value}` where no type is given. */
export function fromPlain(plain: unknown, shape: Shape = {}): Value {
  if (plain === null || plain === undefined) {
    if (shape.type === 'json' && plain === null && !shape.isArray) return makeValue('json', 'null');
    throw wrong('A value is missing. To unset an attribute, remove it.');
  }
  if (shape.type === undefined && isRecord(plain)) return fromExplicit(plain, shape);
  // A list is one JSON document unless the shape asks for an array of documents.
  const isArray = shape.isArray ?? (shape.type !== 'json' && isList(plain));
  if (!isArray) {
    const type = shape.type ?? inferType([plain]);
    return makeValue(type, scalarFromPlain(plain, type));
  }
  if (!isList(plain)) {
    throw wrong(`Expected ${describeType(shape.type, true)}, but got ${describe(plain)}.`);
  }
  const type = shape.type ?? inferType(plain);
  return arrayOf(type, plain, (item) => scalarFromPlain(item, type));
}

export function toPlain(value: Value): Json {
  if (typeof value !== 'object') return value;
  const { type, value: content } = value;
  return typeof content === 'object'
    ? content.map((item) => scalarToPlain(item, type))
    : scalarToPlain(content, type);
}

/** The form that `fromPlain` reads back without being told the type. */
export function toSelfDescribing(value: Value): Json {
  if (typeof value !== 'object') return value;
  const plain = toPlain(value);
  const isArray = typeof value.value === 'object';
  if (isArray && inferType(itemsOf(value)) === value.type) return plain;
  return { type: value.type, ...(isArray && { isArray }), value: plain };
}

/** Reads a value from the text form of each element, as ingests and tables carry it. */
export function fromStrings(type: ValueType, isArray: boolean, texts: readonly string[]): Value {
  if (isArray) return arrayOf(type, texts, (text) => scalarFromText(text, type));
  const [text] = texts;
  if (text === undefined || texts.length > 1) {
    throw wrong(`A value that is not an array has one element, not ${texts.length}.`);
  }
  return makeValue(type, scalarFromText(text, type));
}

export function toStrings(value: Value): string[] {
  const inUtc = typeOf(value) === 'datetime';
  return itemsOf(value).map((item) => (inUtc ? toUtc(String(item)) : String(item)));
}

function fromExplicit(form: Readonly<Record<string, unknown>>, shape: Shape): Value {
  const type = valueTypes.find((known) => known === form.type);
  const { value, isArray = shape.isArray } = form;
  const hasStrayKey = Object.keys(form).some((key) => !['type', 'isArray', 'value'].includes(key));
  if (!type || hasStrayKey || (isArray !== undefined && typeof isArray !== 'boolean')) {
    throw wrong(
      `An object must have the form {"type": "json", "value": ...}, with a type out of ${valueTypes.join(', ')}.`,
    );
  }
  return fromPlain(value, { type, isArray });
}

function arrayOf<T>(type: ValueType, items: readonly T[], read: (item: T) => Scalar): Value {
  requireWithin(items.length, limits.arrayItems, 'array elements');
  const scalars = items.map(read);
  const length = scalars.reduce<number>(
    (sum, s) => sum + (typeof s === 'string' ? s.length : 0),
    0,
  );
  requireWithin(length, limits.valueLength, 'characters in one value');
  return makeValue(type, scalars);
}

function inferType(items: readonly unknown[]): ValueType {
  const [first = ''] = items;
  if (typeof first === 'boolean') return 'boolean';
  if (typeof first === 'string') return 'text';
  if (typeof first === 'number' || typeof first === 'bigint') {
    const hasDouble = items.some((item) => typeof item === 'number' && !Number.isSafeInteger(item));
    return hasDouble ? 'double' : 'integer';
  }
  throw wrong(`${describe(first)} cannot stand here. Write {"type": "json", "value": ...} for it.`);
}

function scalarFromPlain(plain: unknown, type: ValueType): Scalar {
  if (type === 'json') return checkedText(stringifyJson(plain));
  if (type === 'integer') {
    if (typeof plain === 'bigint') return int64(plain);
    if (typeof plain === 'number' && Number.isSafeInteger(plain)) return plain + 0;
  } else if (type === 'double') {
    const isNumber = typeof plain === 'number' || typeof plain === 'bigint';
    if (isNumber && Number.isFinite(Number(plain))) return Number(plain) + 0;
  } else if (type === 'boolean') {
    if (typeof plain === 'boolean') return plain;
  } else if (typeof plain === 'string') {
    return scalarFromText(plain, type);
  }
  throw wrong(`Expected ${type}, but got ${describe(plain)}.`);
}

function scalarFromText(text: string, type: ValueType): Scalar {
  checkedText(text);
  switch (type) {
    case 'text':
    case 'multiline_text':
      return text;
    case 'integer': {
      const digits = text.trim();
      if (/^[+-]?\d{1,15}$/.test(digits)) return Number(digits) + 0;
      if (/^[+-]?\d{1,400}$/.test(digits)) return int64(BigInt(digits));
      break;
    }
    case 'double':
      if (!/^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(text.trim())) break;
      if (Number.isFinite(Number(text))) return Number(text) + 0;
      break;
    case 'boolean':
      if (/^(true|false)$/i.test(text.trim())) return text.trim().length === 4;
      break;
    case 'datetime': {
      const stored = parseDateTime(text.trim());
      if (stored) return stored;
      throw wrong(`${quote(text)} is not a datetime with an offset, like 2026-03-01T08:00:00Z.`);
    }
    case 'json':
      return checkedJson(text);
    case 'yaml':
      return checkedYaml(text);
  }
  throw wrong(`${quote(text)} is not a valid ${type}.`);
}

function scalarToPlain(item: Scalar, type: ValueType): Json {
  if (type === 'json') return parseJson(String(item));
  return type === 'datetime' ? toUtc(String(item)) : item;
}

function int64(value: bigint): number | bigint {
  if (BigInt.asIntN(64, value) !== value) {
    const detail = `The integer ${value} does not fit in 64 bits. Store it as text or as a double.`;
    throw new Refusal('invalid', 'value.out-of-range', detail);
  }
  return Number.isSafeInteger(Number(value)) ? Number(value) : value;
}

function checkedText(text: string): string {
  requireWithin(text.length, limits.valueLength, 'characters in one value');
  return text;
}

function checkedJson(text: string): string {
  try {
    parseJson(text);
    return text;
  } catch (error) {
    throw error instanceof Refusal ? wrong(error.message) : error;
  }
}

function checkedYaml(text: string): string {
  finish(countYamlTokens(text, documentLimits.yamlValueTokens, 'Store it as text.'));
  const tooDeep = () => wrong(`The YAML is nested more than ${jsonDepthMax} levels deep.`);
  const [document] = yamlComposer().compose(finish(yamlTokens(text, tooDeep)), true, text.length);
  const error = document?.errors[0];
  if (!error) return text;
  const lines = text.slice(0, error.pos[0]).split('\n');
  const place = `line ${lines.length}, column ${(lines.at(-1) ?? '').length + 1}`;
  throw wrong(`Malformed YAML: ${error.message} at ${place}.`);
}

function describe(plain: unknown): string {
  if (typeof plain === 'string') return `the text ${quote(plain)}`;
  if (isList(plain)) return 'an array';
  return isRecord(plain) ? 'an object' : stringifyJson(plain);
}
