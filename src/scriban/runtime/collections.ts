import { fail } from '../errors.js';
import type { Run } from './run.js';
import {
  PlainObject,
  ScriptArray,
  ScriptObject,
  ScriptRange,
  type Value,
  isNil,
  kindOf,
} from './values.js';

export function entriesOf(run: Run, object: ScriptObject): [string, Value][] {
  const keys = object.keys();
  run.spend(keys.length);
  return keys.map((key) => [key, object.get(key, run) ?? null]);
}

/** The elements of anything that a loop can walk. The run pays for one pass over them. */
export function itemsOf(run: Run, value: Value): readonly Value[] {
  if (isNil(value)) return [];
  if (value instanceof ScriptArray) {
    run.spendOnItems(value.items.length);
    return value.items;
  }
  if (value instanceof ScriptRange || typeof value === 'string') {
    run.spendOnItems(value.length);
    if (typeof value === 'string') return value.split('');
    return Array.from({ length: value.length }, (_, index) => value.at(index));
  }
  if (!(value instanceof ScriptObject)) return fail(`Expected a list, but got ${kindOf(value)}.`);
  return entriesOf(run, value).map(([key, member]) => {
    return new PlainObject(new Map<string, Value>().set('key', key).set('value', member));
  });
}

/** As `itemsOf`, for a caller that makes no pass over an array or pays for its own. */
export function borrowItems(run: Run, value: Value): readonly Value[] {
  return value instanceof ScriptArray ? value.items : itemsOf(run, value);
}

/** Undefined for a value that has no parts. */
export function sizeOf(run: Run, value: Value): number | undefined {
  if (value instanceof ScriptArray) return value.items.length;
  if (value instanceof ScriptRange || typeof value === 'string') return value.length;
  if (!(value instanceof ScriptObject)) return undefined;
  const { length } = value.keys();
  run.spend(length >> 2);
  return length;
}

export function isEmpty(run: Run, value: Value): Value {
  return isNil(value) ? value : sizeOf(run, value) === 0;
}
