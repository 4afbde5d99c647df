import type { TraitAttribute } from '../../../domain/definitions/types.js';
import { requireValidValue } from '../../../domain/entities/valid-writes.js';
import { isList, stringifyJson } from '../../../domain/json.js';
import { fromStrings, toStrings } from '../../../domain/values/convert.js';
import { inFormat, normalise } from '../../../domain/values/formats.js';
import {
  type Scalar,
  type Value,
  type ValueType,
  isArrayValue,
  itemsOf,
} from '../../../domain/values/value.js';
import { itemsIn } from '../arguments.js';

const scalarNames: Partial<Record<ValueType, string>> = {
  integer: 'Long',
  double: 'Float',
  boolean: 'Boolean',
  datetime: 'DateTimeOffset',
};

/** The attribute's type in the schema language. */
export function graphqlType({ type, isArray }: TraitAttribute, isRequired = false): string {
  const name = (type && scalarNames[type]) ?? 'String';
  return `${isArray ? `[${name}]` : name}${isRequired ? '!' : ''}`;
}

/** A value that has passed the attribute's checks, in the form of its field. */
export function showValue({ type, isArray }: TraitAttribute, value: Value): unknown {
  if (typeof value !== 'object') return type ? value : String(value);
  const items = type ? itemsOf(value) : toStrings(value);
  if (isArray) return items;
  // An attribute that takes arrays as well as single values has a field for a single one.
  return isArrayValue(value) && !(type && scalarNames[type]) ? stringifyJson(items) : items[0];
}

/** Only a format is checked here: omnikeeper stores an optional value that breaks a constraint. */
export function readValue(attribute: TraitAttribute, given: unknown): Value {
  const { type = 'text', format } = attribute;
  const items = (isList(given) ? itemsIn(given, '') : [given]) as readonly Scalar[];
  const value = fromStrings(type, isList(given), items.map(String));
  const isMisspelt = format && items.some((item) => !normalise(format, String(item)));
  return isMisspelt ? requireValidValue(attribute, value) : inFormat(format, value);
}

/** What a client sends when it puts back a value that it read. Without a type, that is a text. */
export function asPutBack(attribute: TraitAttribute, value: Value): Value {
  return attribute.type ? value : readValue(attribute, showValue(attribute, value));
}
