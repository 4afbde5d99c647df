export const valueTypes = [
  'text',
  'multiline_text',
  'integer',
  'double',
  'boolean',
  'datetime',
  'json',
  'yaml',
] as const;

export type ValueType = (typeof valueTypes)[number];

/**
 * One element of a value. An integer is a `number` while that is exact and a `bigint` beyond.
 * A datetime is the text that `parseDateTime` gives; JSON and YAML are their source text.
 */
export type Scalar = string | number | bigint | boolean;

export interface TypedValue {
  readonly type: ValueType;
  readonly value: Scalar | readonly Scalar[];
}

/**
 * An attribute's value. Where a bare scalar already tells its type (text, integer, boolean, a double
 * with a fraction) it is the value, so most of an estate costs no object and compares with `===`.
 * Build values with `makeValue`, which keeps that form.
 */
export type Value = Scalar | TypedValue;

/** An entry that hides what the layers below it hold. */
export const MASK = Symbol('mask');

/** What one layer holds for one attribute of one CI. */
export type Entry = Value | typeof MASK;

export function typeOf(value: Value): ValueType {
  switch (typeof value) {
    case 'string':
      return 'text';
    case 'number':
      return Number.isSafeInteger(value) ? 'integer' : 'double';
    case 'bigint':
      return 'integer';
    case 'boolean':
      return 'boolean';
    default:
      return value.type;
  }
}

/** The content must already be valid for the type; `fromPlain` and `fromStrings` check it. */
export function makeValue(type: ValueType, content: Scalar | readonly Scalar[]): Value {
  return typeof content !== 'object' && typeOf(content) === type
    ? content
    : { type, value: content };
}

export function isArrayValue(value: Value): boolean {
  return typeof value === 'object' && typeof value.value === 'object';
}

/** The elements of an array, or the one element of a scalar. */
export function itemsOf(value: Value): readonly Scalar[] {
  if (typeof value !== 'object') return [value];
  return typeof value.value === 'object' ? value.value : [value.value];
}

export function isTextType(type: ValueType): boolean {
  return type === 'text' || type === 'multiline_text';
}

export function describeType(type: ValueType | undefined, isArray: boolean | undefined): string {
  return isArray ? `an array of ${type ?? 'values'}` : (type ?? 'a single value');
}
