import { fail } from '../errors.js';
import { formatIsoDate } from '../formats/calendar.js';
import { entriesOf, itemsOf } from './collections.js';
import { boundedInteger, shortestDigits } from './numbers.js';
import { type Run, checkNesting } from './run.js';
import { toText } from './text.js';
import {
  MISSING,
  PlainObject,
  Real,
  ScriptArray,
  ScriptDate,
  ScriptFunction,
  ScriptObject,
  TimeSpan,
  type Value,
  isNil,
  isSequence,
} from './values.js';

/** A copy of parsed JSON or YAML that the run may change. */
export function fromData(run: Run, data: unknown, depth = 0): Value {
  checkNesting(depth);
  run.spend(1);
  if (typeof data === 'string' || typeof data === 'boolean') return data;
  if (typeof data === 'number') return Number.isSafeInteger(data) ? data + 0 : new Real(data);
  if (typeof data === 'bigint') return boundedInteger(data);
  if (typeof data !== 'object' || data === null) return null;
  if (Array.isArray(data))
    return new ScriptArray(data.map((item) => fromData(run, item, depth + 1)));
  const object = new PlainObject();
  for (const [key, member] of Object.entries(data))
    object.set(key, fromData(run, member, depth + 1));
  return object;
}

export function toJson(run: Run, value: Value, depth = 0): string {
  checkNesting(depth);
  const json = jsonOf(run, value, depth);
  run.spend(1);
  run.spendOnText(json.length);
  return json;
}

function jsonOf(run: Run, value: Value, depth: number): string {
  if (value === MISSING) run.usedMissing = true;
  if (isNil(value)) return 'null';
  if (typeof value === 'string') return JSON.stringify(value);
  if (value instanceof ScriptDate) return `"${formatIsoDate(value)}"`;
  if (value instanceof TimeSpan) return `"${toText(run, value)}"`;
  if (value instanceof ScriptFunction) fail('A function cannot be written as JSON.');
  if (value instanceof Real) {
    if (!Number.isFinite(value.value)) fail(`${value.value} cannot be written as JSON.`);
    return String(Number(shortestDigits(value)));
  }
  if (isSequence(value)) {
    const items = itemsOf(run, value).map((item) => toJson(run, item, depth + 1));
    return `[${items.join(',')}]`;
  }
  if (!(value instanceof ScriptObject)) return toText(run, value);
  const members = entriesOf(run, value).map(([key, member]) => {
    return `${toJson(run, key)}:${toJson(run, member, depth + 1)}`;
  });
  return `{${members.join(',')}}`;
}
