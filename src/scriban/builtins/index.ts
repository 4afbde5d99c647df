import { fail } from '../errors.js';
import { EMPTY, type Value } from '../runtime/values.js';
import { arrayLibrary } from './array.js';
import { dateLibrary, timespanLibrary } from './date.js';
import { builtin, list } from './define.js';
import { htmlLibrary } from './html.js';
import { mathLibrary } from './math.js';
import { objectLibrary } from './object.js';
import { regexLibrary } from './regex.js';
import { stringLibrary } from './string.js';

const include = builtin<[unknown]>([{ ...list('args'), isRest: true }], () => {
  return fail('Templates cannot include others.');
});

export const builtins: ReadonlyMap<string, Value> = new Map(
  Object.entries({
    array: arrayLibrary,
    date: dateLibrary,
    html: htmlLibrary,
    math: mathLibrary,
    object: objectLibrary,
    regex: regexLibrary,
    string: stringLibrary,
    timespan: timespanLibrary,
    empty: EMPTY,
    blank: EMPTY,
    include,
    include_join: include,
  }),
);
