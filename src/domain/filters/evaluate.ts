import { entitiesOf } from '../entities/entities.js';
import type { AttributeReader, Lens } from '../layers/lens.js';
import { ensure } from '../maps.js';
import { type TextTest, regexTest } from '../patterns.js';
import type { Row } from '../snapshot/snapshot.js';
import { instantKey } from '../time.js';
import { compareSortKeys, sortKeyOf } from '../values/compare.js';
import { toStrings } from '../values/convert.js';
import { type Scalar, itemsOf } from '../values/value.js';
import { equalityTest, likeTest, orderTest, subnetTest } from './by-value.js';
import type { Field, Filter, Operator } from './filter.js';
import { formattedFields } from './formatted-fields.js';
import { instantOf } from './pql-bind.js';
import { fullText } from './search.js';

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
    case 'text': {
      const readers = filter.fields?.map((field) => field.reader(lens));
      return fullText(
        filter.query,
        (row) =>
          readers?.map((read) => read(row)) ??
          lens.attributeNames(row).map((name) => lens.reader(name)(row)),
        (filter.fields ?? formattedFields(lens.definitions)).flatMap((field) =>
          field.format ? { format: field.format, read: field.reader(lens) } : [],
        ),
      );
    }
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
      const count: AttributeReader = (row) =>
        lens.relatedInAnyOrder(row, filter.direction, filter.predicate).length;
      return compare(count, filter.operator, filter.count);
    }
    default:
      return compileFieldTest(filter, filter.field.reader(lens));
  }
}

export type FieldFilter = Extract<Filter, { field: Field }>;

/** A test on one field, whose values `read` gives. */
export function compileFieldTest(filter: FieldFilter, read: AttributeReader): RowTest {
  const { field } = filter;
  const isSpelled = field.format ?? field.ignoreCase;
  switch (filter.kind) {
    case 'set':
      return (row) => read(row) !== undefined;
    case 'empty': {
      const holdsSomething = anyItem(read, (item) => item !== '');
      return (row) => !holdsSomething(row);
    }
    case 'compare': {
      const { operator, value } = filter;
      if (operator === '=' && isSpelled) return anyText(read, equalityTest(field, [value]));
      if (field.format) return anyText(read, orderTest(field.format, operator, value));
      return compare(read, operator, value);
    }
    case 'within':
      return anyText(read, subnetTest(field, filter.subnet));
    case 'in': {
      if (isSpelled) return anyText(read, equalityTest(field, filter.values));
      const values = new Set(filter.values.flatMap(equalItems));
      const instants = new Set(filter.values.map(instantKeyOf));
      return anyItem(
        read,
        (item) => values.has(item),
        (key) => instants.has(String(key)),
      );
    }
    case 'like':
      return anyText(read, likeTest(field, filter.pattern));
    case 'matches':
      return anyText(read, regexTest(filter.pattern));
  }
}

/** Beyond 2^53, the same number is a `bigint` as an integer and a `number` as a double. */
function equalItems(literal: Scalar): Scalar[] {
  if (typeof literal === 'number' && Number.isInteger(literal)) return [literal, BigInt(literal)];
  if (typeof literal !== 'bigint') return [literal];
  const double = Number(literal);
  return double < literal || double > literal ? [literal] : [literal, double];
}

function combine(tests: readonly RowTest[], decisive: boolean): RowTest {
  return (row) => {
    for (let index = 0; index < tests.length; index++) {
      if ((tests[index] as RowTest)(row) === decisive) return decisive;
    }
    return !decisive;
  };
}

function anyItem(read: AttributeReader, test: ItemTest, instantTest = test): RowTest {
  return (row) => {
    const value = read(row);
    if (typeof value !== 'object') return value !== undefined && test(value);
    if (value.type !== 'datetime') return itemsOf(value).some(test);
    return itemsOf(value).some((item) => instantTest(instantKey(String(item))));
  };
}

function anyText(read: AttributeReader, test: TextTest): RowTest {
  return (row) => {
    const value = read(row);
    return typeof value === 'string'
      ? test(value)
      : value !== undefined && toStrings(value).some(test);
  };
}

export function instantKeyOf(literal: Scalar): string | undefined {
  const stored = typeof literal === 'string' ? instantOf(literal) : undefined;
  return stored && instantKey(stored);
}

function compare(read: AttributeReader, operator: Operator, literal: Scalar): RowTest {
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
