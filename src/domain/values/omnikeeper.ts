import { unambiguousTime } from '../dates.js';
import { isList, isRecord } from '../json.js';
import { type Fields, recased } from '../recase.js';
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

/** As omnikeeper numbers them. */
const typesByNumber = [
  'Text',
  'MultilineText',
  'Integer',
  'JSON',
  'YAML',
  'Image',
  maskType,
  'Double',
  'Boolean',
  'DateTimeWithOffset',
];

/** Learns of what was sent in vain, as a sentence. */
export type Ignore = (what: string) => void;

/** The known fields of an object, in whatever case they came. */
export const knownFields = (given: Fields, known: readonly string[], ignore?: Ignore): Fields =>
  recased(given, known, (field) => ignore?.(`The field ${quote(field)} is unknown, and ignored.`));

/** Takes REST's spelling, GraphQL's upper snake case, Strata's own, and omnikeeper's number. */
export function typeFromOmnikeeper(spelling: unknown): ValueType | typeof MASK {
  const given =
    typeof spelling === 'string'
      ? spelling
      : typeof spelling === 'number'
        ? (typesByNumber[spelling] ?? String(spelling))
        : '';
  const type = typesBySpelling.get(given) ?? typesBySpelling.get(folded(given));
  if (type) return type;
  const advice = suggest(given, [...Object.values(omnikeeperTypes), maskType]);
  const problem = given ? `${quote(given)} is not a type of value.` : 'The type is a text.';
  throw refuse('malformed', 'value.unknown-type', 'type', `${problem} ${advice}`);
}

const valueFields = ['type', 'isArray', 'values'];

/** Of several `values` of a scalar the first counts, but only where `ignore` can tell the sender. */
export function fromOmnikeeper(given: unknown, ignore?: Ignore): Entry {
  if (!isRecord(given)) {
    throw malformed('', 'A value has the form {"type": "Text", "values": ["web01"]}.');
  }
  const form = knownFields(given, valueFields, ignore);
  const type = typeFromOmnikeeper(form.type ?? omnikeeperTypes.text);
  if (type === MASK) return MASK;
  const isArray = form.isArray ?? false;
  if (typeof isArray !== 'boolean') throw malformed('isArray', 'isArray is true or false.');
  let texts = textsOf(form.values, type);
  if (ignore && !isArray && texts.length > 1) {
    ignore('A value that is no array has several "values". Only the first counts.');
    texts = texts.slice(0, 1);
  }
  if (type === 'datetime') texts = texts.map((text) => unambiguousTime(text) ?? text);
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
