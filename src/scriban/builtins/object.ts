import { cite, fail } from '../errors.js';
import { formatDotNetDate } from '../formats/dotnet-date.js';
import { entriesOf, sizeOf } from '../runtime/collections.js';
import { fromData, toJson } from '../runtime/plain.js';
import { toText } from '../runtime/text.js';
import {
  MISSING,
  ScriptArray,
  ScriptDate,
  ScriptFunction,
  ScriptObject,
  ScriptRange,
  SharedObject,
  TimeSpan,
  type Value,
  isNil,
  isNumeric,
  kindOf,
} from '../runtime/values.js';
import type { Mode } from '../syntax/ast.js';
import { culture } from './date.js';
import { anything, builtin, onText, parameter, tested, text } from './define.js';
import { paidFormat } from './math.js';

const input = anything('value');

/** Undefined where there are no members. */
const members = parameter((value) => {
  if (value instanceof ScriptObject) return value;
  if (value instanceof ScriptArray) return value.properties;
  return value === null ? undefined : fail(`Expected an object, but got ${kindOf(value)}.`);
})('value');

const evaluating = (mode: Mode) =>
  builtin([input], (run, value) => {
    if (value instanceof ScriptFunction) return value.call(run, []);
    return typeof value === 'string' ? run.engine.evaluate(run, value, mode) : value;
  });

const having = (counts: (member: Value) => boolean) =>
  builtin([tested(members), text('key')], (run, object, key) => {
    const member = object?.get(key, run);
    return member !== undefined && counts(member);
  });

function typeOf(value: Value): Value {
  if (value === null) return null;
  if (isNumeric(value)) return 'number';
  if (value instanceof ScriptArray) return 'array';
  if (value instanceof ScriptRange) return 'iterator';
  return typeof value;
}

export const objectLibrary = new SharedObject({
  default: builtin(
    [tested(input), { ...anything('default'), takesMissing: true }],
    (_, value, fallback) => (value === null || value === '' ? fallback : value),
  ),
  eval: evaluating('script'),
  eval_template: evaluating('text'),
  format: builtin([input, text('format'), culture('culture')], (run, value, format, language) => {
    if (isNumeric(value)) return paidFormat(run, value, format, language);
    if (value instanceof ScriptDate) return formatDotNetDate(run, value, format, language);
    if (value === null || (value instanceof TimeSpan && /^[ctT]?$/.test(format))) {
      return toText(run, value);
    }
    return fail(`The format ${cite(format)} does not apply to ${kindOf(value)}.`);
  }),
  from_json: onText((json, run) => {
    run.spend(20);
    const data = run.engine.parseJson(json);
    return data === undefined ? fail(`${cite(json)} is not JSON.`) : fromData(run, data);
  }, 'json'),
  has_key: having((member) => member !== MISSING),
  has_value: having((member) => !isNil(member)),
  keys: builtin([members], (run, object) => {
    const keys = object?.keys() ?? [];
    run.spend(keys.length);
    return [...keys];
  }),
  kind: builtin([tested(input)], (_, value) => (value === null ? null : kindOf(value))),
  size: builtin([input], (run, value) => sizeOf(run, value) ?? 0),
  to_json: builtin([input], (run, value) => toJson(run, value)),
  typeof: builtin([tested(input)], (_, value) => typeOf(value)),
  values: builtin([members], (run, object) => {
    return object ? entriesOf(run, object).map(([, member]): Value => member) : [];
  }),
});
