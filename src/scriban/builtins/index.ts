import { fail } from '../errors.js';
import { EMPTY, type Value } from '../runtime/values.js';
import { arrayLibrary } from './array.js';
import { builtin, list } from './define.js';
import { stringLibrary } from './string.js';

const include = builtin<[unknown]>([{ ...list('args'), isRest: true }], () => {
  return fail('Templates cannot include others.');
});

export const builtins: ReadonlyMap<string, Value> = new Map(
  Object.entries({
    array: arrayLibrary,
    string: stringLibrary,
    empty: EMPTY,
    blank: EMPTY,
    include,
    include_join: include,
  }),
);
