import { fail } from '../../scriban/errors.js';
import { formatIsoDate } from '../../scriban/formats/calendar.js';
import { itemsOf } from '../../scriban/runtime/collections.js';
import { toJson } from '../../scriban/runtime/plain.js';
import type { Run } from '../../scriban/runtime/run.js';
import { toText } from '../../scriban/runtime/text.js';
import {
  Real,
  ScriptDate,
  type Value as ScriptValue,
  isNil,
  isSequence,
  kindOf,
} from '../../scriban/runtime/values.js';
import { Refusal } from '../refusal.js';
import { type Shape, fromStrings } from '../values/convert.js';
import { type Value, type ValueType, describeType } from '../values/value.js';

/** The attribute that a finished run gives. A result that does not fit is a `TemplateError`. */
export function resultOf(run: Run, { type = 'text', isArray = false }: Shape): Value | undefined {
  if (run.writes === 0 || run.usedMissing) return undefined;
  if (type === 'text' && !isArray) return run.output;
  const result = run.writes === 1 ? run.lastWritten : run.output;
  if (type === 'integer' && typeof result === 'number' && !isArray) return result;
  const misfit = (why: string) => fail(`The result is not ${describeType(type, isArray)}: ${why}`);
  if (isArray && !isSequence(result)) misfit(`it is ${kindOf(result)}.`);
  const items: ScriptValue[] = isArray
    ? itemsOf(run, result).filter((item) => !isNil(item))
    : [result];
  const texts = items.map((item) => textFor(run, item, type));
  run.spendOnText(texts.reduce((sum, text) => sum + text.length, 0));
  if (type === 'yaml') run.spend(texts.reduce((sum, text) => sum + text.length + 20, 0));
  try {
    return fromStrings(type, isArray, texts);
  } catch (error) {
    if (error instanceof Refusal) return misfit(error.message);
    throw error;
  }
}

/** Text is taken as the type's own text form, also for JSON and YAML. */
function textFor(run: Run, item: ScriptValue, type: ValueType): string {
  if (typeof item === 'string') return item;
  if (type === 'json' || type === 'yaml') return toJson(run, item);
  if (type === 'datetime' && item instanceof ScriptDate) return formatIsoDate(item);
  if (type === 'integer' && item instanceof Real && Number.isSafeInteger(item.value)) {
    return String(item.value);
  }
  return toText(run, item);
}
