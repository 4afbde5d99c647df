import { type Field, type Filter, allOf, everything, not } from '../../../domain/filters/filter.js';
import type { RawInput } from '../../../domain/grids/raw-input.js';
import { type Source, fieldOf, memberSource } from '../../../domain/grids/sources.js';
import { comparison, dateFilter, datetimeFilter, timeFilter } from './filter-times.js';

export type ValueFilter = (source: Source, given: RawInput) => Filter;
type FieldFilter = (field: Field, given: RawInput) => Filter;

/** Applies a filter to the value, or to a member of it. */
const on =
  (filter: FieldFilter, ...members: readonly string[]): ValueFilter =>
  (source, given) =>
    filter(
      fieldOf(given.path, members.length > 0 ? memberSource(source, ...members) : source),
      given,
    );

function stringFilter(field: Field, given: RawInput): Filter {
  const term = given.text();
  if (term === '') return everything;
  return { kind: 'like', field, pattern: term.includes('*') ? term : `*${term}*` };
}

function numberFilter(field: Field, given: RawInput): Filter {
  const above = () => comparison(field, '>', given.at('from').number());
  const below = () => comparison(field, '<', given.at('to').number());
  const setting = given.at('setting');
  switch (setting.value) {
    case 'is':
      return allOf(comparison(field, '=', given.at('is').number()));
    case 'less':
      return allOf(below());
    case 'more':
      return allOf(above());
    case 'between':
      return allOf(above(), below());
    default:
      throw setting.mustBe('is, less, more or between');
  }
}

function booleanFilter(field: Field, given: RawInput): Filter {
  const of = given
    .list()
    .map((item): Filter =>
      item.isAbsent ? not({ kind: 'set', field }) : { kind: 'in', field, values: [item.boolean()] },
    );
  return of.length === 0 ? everything : { kind: 'or', of };
}

const selectFilter: FieldFilter = (field, given) => ({
  kind: 'in',
  field,
  values: given.list().map((item) => item.scalar()),
});

const consentFilter: FieldFilter = (field, given) => ({
  kind: 'in',
  field,
  values: given.list().map((item) => item.boolean()),
});

const equalNumber: FieldFilter = (field, given) => allOf(comparison(field, '=', given.number()));

/** Each member of the value passes the filter, given the member of that name. */
const memberwise =
  (filter: FieldFilter, ...members: readonly string[]): ValueFilter =>
  (source, given) =>
    allOf(...members.map((member) => on(filter, member)(source, given.at(member))));

/** The filters that exist both for an attribute and for a value in a classification store. */
const shared: Readonly<Record<string, ValueFilter>> = {
  string: on(stringFilter),
  number: on(numberFilter),
  boolean: on(booleanFilter),
  select: on(selectFilter),
  date: on(dateFilter),
  datetime: on(datetimeFilter),
  time: on(timeFilter),
  rgba: memberwise(equalNumber, 'r', 'g', 'b', 'a'),
  input_quantity_value: memberwise(stringFilter, 'value', 'unitId'),
  quantity_value: (source, given) =>
    allOf(
      on(numberFilter, 'value')(source, given),
      memberwise(stringFilter, 'unitId')(source, given),
    ),
};

/** The column filters that test the value under a key, by type. */
export const valueFilters: ReadonlyMap<string, ValueFilter> = new Map<string, ValueFilter>([
  ...Object.entries(shared).flatMap(([name, filter]): [string, ValueFilter][] => [
    [`system.${name}`, filter],
    [
      `classificationstore.${name}`,
      (source, given) =>
        filter(
          memberSource({ ...source, members: [] }, ...given.storeAddress()),
          given.at('value'),
        ),
    ],
  ]),
  ['system.integer', on((field, given) => allOf(comparison(field, '=', given.integer())))],
  ['crm.consent', on(consentFilter, 'consent')],
  ['metadata.select', on((field, given) => ({ kind: 'in', field, values: [given.text()] }))],
  ['metadata.date', on(dateFilter)],
]);
