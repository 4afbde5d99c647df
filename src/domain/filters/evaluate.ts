import { entitiesOf } from '../entities/entities.js';
import type { Lens, Reader } from '../layers/lens.js';
import { limits, requireWithin } from '../limits.js';
import { ensure } from '../maps.js';
import { type TextTest, regexTest, wildcardTest } from '../patterns.js';
import type { Row } from '../snapshot/snapshot.js';
import { instantKey } from '../time.js';
import { compareSortKeys, sortKeyOf } from '../values/compare.js';
import { toStrings } from '../values/convert.js';
import { type Scalar, type Value, itemsOf } from '../values/value.js';
import type { Field, Filter, Operator } from './filter.js';
import { instantOf } from './pql-bind.js';

export type RowTest = (row: Row) => boolean;
type ItemTest = (item: Scalar) => boolean;

export function compileFilter(filter: Filter, lens: Lens): RowTest {
  switch (filter.kind) {
    case 'and':
    case 'or':
      return combine(
        filter.of.map((each) => compileFilter(each, lens)),
        filter.kind === 'or',
      );
    case 'not': {
      const test = compileFilter(filter.of, lens);
      return (row) => !test(row);
    }
    case 'set': {
      const read = filter.field.reader(lens);
      return (row) => read(row) !== undefined;
    }
    case 'empty': {
      const holdsSomething = anyItem(filter.field.reader(lens), (item) => item !== '');
      return (row) => !holdsSomething(row);
    }
    case 'compare':
      return compare(filter.field.reader(lens), filter.operator, filter.value);
    case 'in': {
      const [values, instants] = [new Set(filter.values), new Set(filter.values.map(instantKeyOf))];
      return anyItem(
        filter.field.reader(lens),
        (item) => values.has(item),
        (key) => instants.has(String(key)),
      );
    }
    case 'like':
      return anyText(filter.field.reader(lens), wildcardTest(filter.pattern));
    case 'matches':
      return anyText(filter.field.reader(lens), regexTest(filter.pattern));
    case 'text':
      return fullText(lens, filter.query, filter.fields);
    case 'trait': {
      const trait = lens.definitions.trait(filter.id);
      return trait ? entitiesOf(lens, trait).scanHas : () => false;
    }
    case 'related': {
      // Many CIs share the same few neighbours, and nested relations would multiply the work.
      const [test, known] = [compileFilter(filter.where, lens), new Map<Row, boolean>()];
      const passes: RowTest = (other) => ensure(known, other, () => test(other));
      return (row) => lens.relatedInAnyOrder(row, filter.direction, filter.predicate).some(passes);
    }
    case 'relatedCount': {
      const count: Reader = (row) =>
        lens.relatedInAnyOrder(row, filter.direction, filter.predicate).length;
      return compare(count, filter.operator, filter.count);
    }
  }
}

function combine(tests: readonly RowTest[], decisive: boolean): RowTest {
  return (row) => {
    for (let index = 0; index < tests.length; index++) {
      if ((tests[index] as RowTest)(row) === decisive) return decisive;
    }
    return !decisive;
  };
}

function anyItem(read: Reader, test: ItemTest, instantTest = test): RowTest {
  return (row) => {
    const value = read(row);
    if (typeof value !== 'object') return value !== undefined && test(value);
    if (value.type !== 'datetime') return itemsOf(value).some(test);
    return itemsOf(value).some((item) => instantTest(instantKey(String(item))));
  };
}

function anyText(read: Reader, test: TextTest): RowTest {
  return (row) => {
    const value = read(row);
    return typeof value === 'string'
      ? test(value)
      : value !== undefined && toStrings(value).some(test);
  };
}

function instantKeyOf(literal: Scalar): string | undefined {
  const stored = typeof literal === 'string' ? instantOf(literal) : undefined;
  return stored && instantKey(stored);
}

function compare(read: Reader, operator: Operator, literal: Scalar): RowTest {
  const instant = instantKeyOf(literal);
  return anyItem(
    read,
    itemTest(operator, literal),
    instant ? itemTest(operator, instant) : () => false,
  );
}

const orderTests: Record<Operator, (order: number) => boolean> = {
  '=': (order) => order === 0,
  '<': (order) => order < 0,
  '<=': (order) => order <= 0,
  '>': (order) => order > 0,
  '>=': (order) => order >= 0,
};

/** Texts are equal only with the same case, and are ordered as a sort orders them. */
function itemTest(operator: Operator, literal: Scalar): ItemTest {
  const holds = orderTests[operator];
  if (typeof literal === 'number' || typeof literal === 'bigint') {
    return (item) =>
      (typeof item === 'number' || typeof item === 'bigint') &&
      holds(item < literal ? -1 : item > literal ? 1 : 0);
  }
  if (operator === '=') return (item) => item === literal;
  const key = sortKeyOf(literal);
  return (item) => typeof item === typeof literal && holds(compareSortKeys(sortKeyOf(item), key));
}

/** The words and "quoted phrases" of a search, in lower case. */
export function searchTerms(query: string): string[] {
  const terms = Array.from(
    query.toLowerCase().matchAll(/"([^"]+)"|[^\s"]+/g),
    ([word, phrase]) => phrase ?? word,
  );
  requireWithin(terms.length, limits.filterTerms, 'words in a search');
  return terms;
}

function fullText(lens: Lens, query: string, fields: readonly Field[] | undefined): RowTest {
  const terms = searchTerms(query);
  if (terms.length === 0) return () => true;
  const readers = fields?.map((field) => field.reader(lens));
  const valuesOf = (row: Row): (Value | undefined)[] =>
    readers?.map((read) => read(row)) ??
    lens.attributeNames(row).map((name) => lens.reader(name)(row));
  return (row) => {
    const text = valuesOf(row)
      .map((value) => (typeof value === 'object' ? toStrings(value).join('\0') : value))
      .join('\0')
      .toLowerCase();
    return terms.every((term) => text.includes(term));
  };
}
