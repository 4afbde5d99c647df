import { fromEither, getMember, toKey } from '../runtime/access.js';
import { borrowItems, itemsOf, sizeOf } from '../runtime/collections.js';
import { compare, equals, joined } from '../runtime/operators.js';
import type { Run } from '../runtime/run.js';
import { toText } from '../runtime/text.js';
import {
  MISSING,
  ScriptArray,
  ScriptDate,
  ScriptObject,
  SharedObject,
  TimeSpan,
  type Value,
  isInteger,
  isNil,
  isNumeric,
  isSequence,
  isTruthy,
} from '../runtime/values.js';
import {
  anything,
  builtin,
  callback,
  int,
  list,
  nullable,
  optional,
  parameter,
  text,
} from './define.js';

const input = list('list');
const inputOrNull = nullable(input);
const borrowed = parameter((value, run) => borrowItems(run, value));

/** Undefined where the element lacks the member, as a CI lacks a missing attribute. */
function memberOf(run: Run, item: Value, name: string): Value | undefined {
  run.spend(1);
  if (item === null) return undefined;
  const member =
    item instanceof ScriptObject ? item.get(name, run) : (getMember(run, item, name) ?? undefined);
  return member === MISSING ? undefined : member;
}

/** A name with dots is a path, unless a member has that very name. */
function sortKey(run: Run, item: Value, name: string): Value {
  const direct = memberOf(run, item, name);
  if (direct !== undefined || !name.includes('.')) return direct ?? null;
  return name.split('.').reduce<Value>((value, part) => memberOf(run, value, part) ?? null, item);
}

function sortOrder(run: Run, a: Value, b: Value): number {
  if (isNil(a) || isNil(b)) return Number(isNil(b)) - Number(isNil(a));
  const order = compare(run, a, b) || 0;
  if (typeof a !== 'string' || typeof b !== 'string') return order;
  // .NET's culture order: case only breaks ties, and lower case comes first.
  return compare(run, a.toLowerCase(), b.toLowerCase()) || -order;
}

const sort = builtin([anything('list'), optional(text('member'))], (run, value, member) => {
  if (value !== null && !isSequence(value)) return [value];
  const items = itemsOf(run, value);
  run.spend(Math.ceil(items.length * Math.log2(items.length + 1)) >> 1);
  return items
    .map((item): Record<'item' | 'key', Value> => ({
      item,
      key: member ? sortKey(run, item, member) : item,
    }))
    .sort((a, b) => sortOrder(run, a.key, b.key))
    .map(({ item }) => item);
});

/** Equal for equal scalars of one type, and for one and the same array or object. */
function identityOf(run: Run, item: Value): unknown {
  if (typeof item === 'string') return `"${toKey(run, item)}`;
  if (item instanceof ScriptDate) return `@${item.sinceEpoch}`;
  if (item instanceof TimeSpan) return `+${item.ticks}`;
  return isNumeric(item) && !isInteger(item) ? item.value : item;
}

const concat = builtin([borrowed('list1'), borrowed('list2')], joined);

export const arrayLibrary = new SharedObject({
  add: builtin([borrowed('list'), anything('value')], (run, items, value) =>
    joined(run, items, [value]),
  ),
  add_range: concat,
  any: builtin(
    [input, callback('function'), { ...list('args'), isRest: true }],
    (run, items, test, args) => {
      return items.some((item) => {
        run.spendOnItems(args.length);
        return isTruthy(test.call(run, [item, ...args]));
      });
    },
  ),
  compact: builtin([inputOrNull], (_, items) => items && items.filter((item) => !isNil(item))),
  concat,
  contains: builtin([input, anything('item')], (run, items, wanted) => {
    const isText = typeof wanted === 'string';
    return items.some((item) => (typeof item === 'string') === isText && equals(run, item, wanted));
  }),
  cycle: builtin([inputOrNull, optional(nullable(text('group')))], (run, items, group) => {
    if (!items?.length) return null;
    const key = group ?? toText(run, new ScriptArray([...items]));
    const cycles = (run.cycles ??= new Map<string, number>());
    const position = (cycles.get(key) ?? 0) % items.length;
    cycles.set(key, position + 1);
    return items[position] ?? null;
  }),
  each: builtin([inputOrNull, nullable(callback('function'))], (run, items, change) => {
    return items && items.map((item) => (change ? change.call(run, [item]) : item));
  }),
  filter: builtin([inputOrNull, nullable(callback('function'))], (run, items, test) => {
    return items && items.filter((item) => !test || isTruthy(test.call(run, [item])));
  }),
  first: builtin([borrowed('list')], (_, items) => items[0] ?? null),
  insert_at: builtin([input, int('index'), anything('value')], (run, items, index, value) => {
    const at = Math.max(0, index);
    run.spendOnItems(at);
    const before = Array.from({ length: at }, (_, position) => items[position] ?? null);
    return [...before, value, ...items.slice(at)];
  }),
  join: builtin(
    [input, text('delimiter'), optional(nullable(callback('function')))],
    (run, items, delimiter, change) => {
      if (items.includes(MISSING)) return MISSING;
      const parts = items.map((item) => {
        const plain = toText(run, item);
        const part = change ? toText(run, change.call(run, [plain])) : plain;
        run.spendOnText(part.length + delimiter.length);
        return part;
      });
      return parts.join(delimiter);
    },
  ),
  last: builtin([borrowed('list')], (_, items) => items.at(-1) ?? null),
  limit: builtin([inputOrNull, int('count')], (_, items, count) => {
    return items && items.slice(0, Math.max(0, count));
  }),
  map: builtin([input, text('member')], (run, items, member) => {
    return items.map((item) => memberOf(run, item, member)).filter((value) => value !== undefined);
  }),
  offset: builtin([inputOrNull, int('index')], (_, items, index) => {
    return items && items.slice(Math.max(0, index));
  }),
  remove_at: builtin([input, int('index')], (_, items, index) => {
    return items.filter((_, position) => position !== fromEither(index, items.length));
  }),
  reverse: builtin([input], (_, items) => items.toReversed()),
  size: builtin(
    [anything('list')],
    (run, value) => sizeOf(run, value) ?? itemsOf(run, value).length,
  ),
  sort,
  uniq: builtin([inputOrNull], (run, items) => {
    const seen = new Set<unknown>();
    run.spend(items?.length ?? 0);
    return items && items.filter((item) => seen.size < seen.add(identityOf(run, item)).size);
  }),
});
