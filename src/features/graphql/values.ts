import { unambiguousTime } from '../../domain/dates.js';
import { isList, parseJson, stringifyJson } from '../../domain/json.js';
import { parseDateTime } from '../../domain/time.js';
import {
  type Ignore,
  fromOmnikeeper,
  omnikeeperTypes,
  toOmnikeeper,
} from '../../domain/values/omnikeeper.js';
import type { Entry, ValueType } from '../../domain/values/value.js';
import { itemsIn, required } from './arguments.js';
import type { Maybe } from './session.js';

/** `MultilineText` as `MULTILINE_TEXT`, and `ECMAScript` as `ECMA_SCRIPT`. */
export const enumName = (name: string): string =>
  name.replace(/(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])/g, '_').toUpperCase();

export const typeName = (type: ValueType): string => enumName(omnikeeperTypes[type]);

/** Python's clients send times without an offset, and bare dates. Both count as UTC. */
export function parseLooseDateTime(text: string): string | undefined {
  return (
    parseDateTime(unambiguousTime(text) ?? text) ??
    parseDateTime(`${text}Z`) ??
    parseDateTime(`${text}T00:00:00Z`)
  );
}

export interface ValueInput {
  readonly type?: Maybe<string>;
  readonly isArray: boolean;
  readonly values: readonly Maybe<string>[];
}

export function readEntry(input: Maybe<ValueInput>, ignore: Ignore): Entry {
  const { type, isArray, values: given } = required(input, 'value');
  if (type === 'MASK') return fromOmnikeeper({ type });
  const values = itemsIn(given, 'value.values').map((text) =>
    type === typeName('datetime') ? (parseLooseDateTime(text) ?? text) : text,
  );
  const [first = ''] = values;
  // omnikeeper takes a JSON list for an array of its elements.
  const document = type === 'JSON' && !isArray && values.length === 1 && parseJson(first);
  return isList(document)
    ? fromOmnikeeper({ type, isArray: true, values: document.map((each) => stringifyJson(each)) })
    : fromOmnikeeper({ type, isArray, values }, ignore);
}

export function showEntry(entry: Entry): object {
  const { type, isArray, values } = toOmnikeeper(entry);
  return { type: enumName(type), isArray, values, value: values[0] ?? '' };
}
