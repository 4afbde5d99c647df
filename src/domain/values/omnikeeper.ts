import { isList, isRecord } from '../json.js';
import { placedAt, quote, refuse } from '../refusal.js';
import { suggest } from '../suggest.js';
import { fromStrings, toStrings } from './convert.js';
import {
  type Entry,
  MASK,
  type ValueType,
  isArrayValue,
  itemsOf,
  typeOf,
  valueTypes,
} from './value.js';

/** An entry as omnikeeper's contracts carry it. A scalar is `values[0]`. */
export interface OmnikeeperValue {
  readonly type: string;
  readonly isArray: boolean;
  readonly values: readonly string[];
}

/** REST's spelling of each type. */
export const omnikeeperTypes: Readonly<Record<ValueType, string>> = {
  text: 'Text',
  multiline_text: 'MultilineText',
  integer: 'Integer',
  double: 'Double',
  boolean: 'Boolean',
  datetime: 'DateTimeWithOffset',
  json: 'JSON',
  yaml: 'YAML',
};

const maskType = 'Mask';
const folded = (spelling: string) => spelling.replaceAll('_', '').toLowerCase();

const typesBySpelling = new Map<string, ValueType | typeof MASK>([[folded(maskType), MASK]]);
for (const type of valueTypes) {
  const spelling = omnikeeperTypes[type];
  for (const each of [spelling, folded(spelling), folded(type)]) typesBySpelling.set(each, type);
}

/** Takes REST's spelling, GraphQL's upper snake case, and Strata's own. */
export function typeFromOmnikeeper(spelling: unknown): ValueType | typeof MASK {
  const given = typeof spelling === 'string' ? spelling : '';
  const type = typesBySpelling.get(given) ?? typesBySpelling.get(folded(given));
  if (type) return type;
  const advice = suggest(given, [...Object.values(omnikeeperTypes), maskType]);
  const problem = given ? `${quote(given)} is not a type of value.` : 'The type is missing.';
  throw refuse('malformed', 'value.unknown-type', 'type', `${problem} ${advice}`);
}

export function fromOmnikeeper(form: unknown): Entry {
  if (!isRecord(form)) {
    throw malformed('', 'A value has the form {"type": "Text", "values": ["web01"]}.');
  }
  const type = typeFromOmnikeeper(form.type);
  if (type === MASK) return MASK;
  const isArray = form.isArray ?? false;
  if (typeof isArray !== 'boolean') throw malformed('isArray', 'isArray is true or false.');
  const texts = textsOf(form.values, type);
  try {
    return fromStrings(type, isArray, texts);
  } catch (error) {
    throw placedAt('values', error);
  }
}

export function toOmnikeeper(entry: Entry): OmnikeeperValue {
  if (entry === MASK) return { type: maskType, isArray: false, values: [''] };
  const type = typeOf(entry);
  const print = printers[type];
  const values = print ? itemsOf(entry).map((item) => print(String(item))) : toStrings(entry);
  return { type: omnikeeperTypes[type], isArray: isArrayValue(entry), values };
}

/** Where .NET prints otherwise than JavaScript does. */
const printers: Partial<Record<ValueType, (text: string) => string>> = {
  double: (text) => text.toUpperCase(),
  datetime: (text) =>
    text.replace(
      /(?:\.(\d+))?(Z|[+-]\d\d:\d\d)$/,
      (_all, fraction: string | undefined, offset: string) =>
        `.${(fraction ?? '').padEnd(7, '0')}${offset === 'Z' ? '+00:00' : offset}`,
    ),
};

const malformed = (path: string, message: string) =>
  refuse('malformed', 'value.malformed', path, message);

const isText = (item: unknown): item is string => typeof item === 'string';

/** A bare number or boolean is taken only where that loses nothing: as text, 1.10 would be "1.1". */
function textsOf(values: unknown, type: ValueType): readonly string[] {
  if (!isList(values)) throw malformed('values', 'values is a list of texts, like ["web01"].');
  if (values.every(isText)) return values;
  const mayBeBare = type === 'integer' || type === 'double' || type === 'boolean';
  return values.map((item, index) => {
    const isBare = typeof item === 'number' || typeof item === 'bigint' || item === !!item;
    if (isText(item) || (mayBeBare && isBare)) return String(item);
    throw malformed(`values[${index}]`, 'Each element is a text. Put it in quotes.');
  });
}
