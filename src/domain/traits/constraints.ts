import type { Constraint, TraitAttribute, TraitRelation } from '../definitions/types.js';
import { stringifyJson } from '../json.js';
import { ensure } from '../maps.js';
import { regexTest } from '../patterns.js';
import { quote } from '../refusal.js';
import { withOptions } from '../regex-options.js';
import { instantKey, parseDateTime } from '../time.js';
import { formatNames, inFormat, normalise } from '../values/formats.js';
import {
  type Scalar,
  type Value,
  type ValueType,
  describeType,
  isArrayValue,
  isTextType,
  itemsOf,
  typeOf,
} from '../values/value.js';

/** Gives the reason why something fails, or undefined if it passes. */
export type ValueCheck = (value: Value) => string | undefined;
type ItemCheck = (item: Scalar, type: ValueType) => string | undefined;

type Rules = Omit<TraitAttribute, 'identifier' | 'name'>;

const checks = new WeakMap<TraitAttribute, ValueCheck>();
const withoutFormat = new WeakMap<TraitAttribute, TraitAttribute>();

export function checkOf(attribute: TraitAttribute): ValueCheck {
  let check = checks.get(attribute);
  if (!check) checks.set(attribute, (check = compile(attribute)));
  return check;
}

/**
 * A stored value as a trait reads it: unset if the trait does not accept it, and in the spelling of
 * its format. Without a trait, all are accepted.
 */
export function acceptedValue(
  attribute: TraitAttribute | undefined,
): (value: Value | undefined) => Value | undefined {
  const check = attribute && checkOf(attribute);
  const format = attribute?.format;
  if (!check || !format)
    return (value) => (value === undefined || check?.(value) !== undefined ? undefined : value);
  // Scans come through here, so a single text is parsed only once.
  const checkRest = checkOf(
    ensure(withoutFormat, attribute, () => ({ ...attribute, format: undefined })),
  );
  return (value) => {
    if (typeof value !== 'string')
      return value === undefined || check(value) ? undefined : inFormat(format, value);
    const text = normalise(format, value);
    return text === undefined || checkRest(text) ? undefined : text;
  };
}

/** Whether it accepts any single text, so that a check need not look at one. */
export function acceptsAnyText(attribute: TraitAttribute | undefined): boolean {
  if (!attribute) return true;
  const { constraints = [] } = attribute;
  return constraints.length + itemChecksOf(attribute).length === 0 && !checkOf(attribute)('');
}

export function countFailure(
  { min = 0, max = Infinity }: TraitRelation,
  count: number,
): string | undefined {
  if (count < min) return `has ${count} related CIs, and needs at least ${min}`;
  return count > max ? `has ${count} related CIs, and may have at most ${max}` : undefined;
}

function rulesOf({ kind, min = 0, max, pattern = '', options }: Constraint): Rules {
  if (kind === 'pattern') return { pattern: withOptions(pattern, options) };
  return kind === 'length' ? { minLength: min, maxLength: max } : { minItems: min, maxItems: max };
}

const itemChecksOf = (rules: Rules): ItemCheck[] =>
  [formatCheck(rules), textCheck(rules), oneOfCheck(rules), rangeCheck(rules)].filter(
    (check) => check !== undefined,
  );

function compile(attribute: Rules): ValueCheck {
  const further = (attribute.constraints ?? []).map(rulesOf).map(compile);
  const { type, isArray, minItems, maxItems, format } = attribute;
  const itemChecks = itemChecksOf(attribute);
  const countsItems = minItems !== undefined || maxItems !== undefined;
  return (given) => {
    const value = inFormat(format, given);
    const actual = typeOf(value);
    const isList = isArrayValue(value);
    if ((type !== undefined && actual !== type) || (isArray !== undefined && isList !== isArray)) {
      return `is ${describeType(actual, isList)}, and must be ${describeType(type, isArray)}`;
    }
    if (countsItems) {
      if (!isList) return 'must be an array';
      const { length } = itemsOf(value);
      if (length < (minItems ?? 0)) return `has ${length} elements, and needs at least ${minItems}`;
      if (length > (maxItems ?? length))
        return `has ${length} elements, and may have at most ${maxItems}`;
    }
    for (const check of itemChecks) {
      for (const item of itemsOf(value)) {
        const reason = check(item, actual);
        if (reason) return reason;
      }
    }
    for (const check of further) {
      const reason = check(value);
      if (reason) return reason;
    }
    return undefined;
  };
}

function formatCheck({ format }: Rules): ItemCheck | undefined {
  if (!format) return undefined;
  return (item) =>
    typeof item === 'string' && normalise(format, item) !== undefined
      ? undefined
      : `is ${quote(String(item))}, and must be ${formatNames[format]}`;
}

function textCheck({ minLength, maxLength, pattern }: Rules): ItemCheck | undefined {
  if (minLength === undefined && maxLength === undefined && pattern === undefined) return undefined;
  const matches = pattern === undefined ? undefined : regexTest(pattern);
  return (item, type) => {
    if (!isTextType(type) || typeof item !== 'string') return `is ${type}, and must be text`;
    const { length } = item;
    if (length < (minLength ?? 0))
      return `has a length of ${length}, and needs at least ${minLength}`;
    if (length > (maxLength ?? length))
      return `has a length of ${length}, and may have at most ${maxLength}`;
    if (matches && !matches(item)) return `does not match the pattern ${quote(pattern ?? '')}`;
    return undefined;
  };
}

/** A datetime in the form that orders as instants do. Anything else as it is. */
function comparable(item: Scalar, isInstant: boolean): Scalar {
  const stored = isInstant && typeof item === 'string' ? parseDateTime(item) : undefined;
  return stored ? instantKey(stored) : item;
}

function oneOfCheck({ oneOf, type, format }: Rules): ItemCheck | undefined {
  if (!oneOf) return undefined;
  const isInstant = type === 'datetime';
  const allowed = new Set(
    oneOf.map((item) => comparable(inFormat(format, item) as Scalar, isInstant)),
  );
  const reason = `must be one of ${stringifyJson(oneOf).slice(0, 400)}`;
  return (item) => (allowed.has(comparable(item, isInstant)) ? undefined : reason);
}

function rangeCheck({ min, max }: Rules): ItemCheck | undefined {
  const bound = min ?? max;
  if (bound === undefined) return undefined;
  const isInstant = typeof bound === 'string';
  const low = min === undefined ? undefined : comparable(min, isInstant);
  const high = max === undefined ? undefined : comparable(max, isInstant);
  return (item, type) => {
    if (isInstant ? type !== 'datetime' : type !== 'integer' && type !== 'double') {
      return `is ${type}, and must be ${isInstant ? 'a datetime' : 'a number'}`;
    }
    const value = isInstant ? instantKey(String(item)) : item;
    if (low !== undefined && value < low) return `is ${item}, and must be at least ${min}`;
    if (high !== undefined && value > high) return `is ${item}, and must be at most ${max}`;
    return undefined;
  };
}
