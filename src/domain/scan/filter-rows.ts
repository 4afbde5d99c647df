import { type FieldFilter, compileFieldTest, compileFilter } from '../filters/evaluate.js';
import { type Field, type Filter, type RelationPath, termsOf } from '../filters/filter.js';
import { ciidField, traitField } from '../filters/scope.js';
import type { Lens } from '../layers/lens.js';
import { opposite } from '../snapshot/snapshot.js';
import { acceptedValue, acceptsAnyText, countFailure } from '../traits/constraints.js';
import { isRequiredRelation } from '../traits/trait.js';
import { unmasked } from '../values/compare.js';
import type { Value } from '../values/value.js';
import { type Work, atOnce } from '../work.js';
import type { Columns } from './columns.js';
import { linksOf } from './links.js';
import {
  type Rows,
  countKeys,
  distinctRows,
  intersection,
  keepEach,
  keepMarked,
  marksOf,
  noRows,
  pick,
  rowsBelow,
  without,
} from './rows.js';
import { Stored } from './sources.js';
import { type Step, anyOf, allOf, amongHolders, valueStep } from './steps.js';
import { needleOf, searchStep } from './text-steps.js';

const rowByRowCost = 100;

/** Plans a filter as steps on columns. Each means what `compileFilter` means. */
export function stepOf(filter: Filter, columns: Columns): Step {
  const { lens } = columns;
  switch (filter.kind) {
    case 'and':
      return allOf(termsOf(filter).flatMap((term) => stepsOf(term, columns)));
    case 'or':
      return anyOf(filter.of.map((each) => stepOf(each, columns)));
    case 'not': {
      const inner = stepOf(filter.of, columns);
      return {
        cost: inner.cost + 1,
        *keep(rows) {
          return without(rows, yield* inner.keep(rows));
        },
      };
    }
    case 'trait':
      return allOf(stepsOf(filter, columns));
    case 'text':
      return searchStep(filter, columns) ?? rowByRow(filter, lens);
    case 'related':
      return relatedStep(filter, stepOf(filter.where, columns), columns);
    case 'relatedCount': {
      const { operator, count: value } = filter;
      const field: Field = { label: '', reader: () => (count) => count };
      const test = compileFilter({ kind: 'compare', field, operator, value }, lens);
      return countStep(filter, test, columns);
    }
    default:
      return fieldStep(filter, columns);
  }
}

/** A trait's requirements take their places among the other terms. */
function stepsOf(filter: Filter, columns: Columns): Step[] {
  if (filter.kind !== 'trait') return [stepOf(filter, columns)];
  const trait = columns.lens.definitions.trait(filter.id);
  if (!trait) return [anyOf([])];
  return [
    ...trait.attributes
      .filter(({ required }) => required)
      .map((each) => fieldStep({ kind: 'set', field: traitField(trait, each) }, columns)),
    ...trait.relations
      .filter(isRequiredRelation)
      .map((each) => countStep(each, (count) => !countFailure(each, count), columns)),
  ];
}

function rowByRow(filter: Filter, lens: Lens): Step {
  const test = compileFilter(filter, lens);
  return { cost: rowByRowCost, keep: (rows) => keepEach(rows, test) };
}

function fieldStep(filter: FieldFilter, columns: Columns): Step {
  const { field } = filter;
  const { lens } = columns;
  if (!field.source) return ciidStep(filter, lens) ?? rowByRow(filter, lens);
  const source = columns.attribute(field.source.name);
  if (filter.kind === 'set' && source instanceof Stored && acceptsAnyText(field.source.attribute))
    return textSetStep(source, field, lens);
  let tested: Value | undefined;
  const test = compileFieldTest(filter, () => tested);
  const passes = (value: Value | undefined) => {
    tested = value;
    return test(0);
  };
  // What is likely to let few rows through goes first.
  const weight =
    filter.kind === 'set' ? 1.5 : 'operator' in filter && filter.operator === '=' ? 0.8 : 1;
  return valueStep(columns.field(field), passes, lens, weight, needleOf(filter));
}

/** Most traits require a name, and this finds that it is there without reading it. */
function textSetStep(source: Stored, field: Field, lens: Lens): Step {
  const { column } = source;
  const accept = acceptedValue(field.source?.attribute);
  return amongHolders(source, lens, 1.5, function* (rows) {
    const codes = yield* source.codes(rows);
    const others = placesOfOthers(codes, column.firstText);
    const valueAt = (place: number) => accept(unmasked(column.decode(codes[place] as number)));
    const failing = yield* keepEach(others, (place) => valueAt(place) === undefined);
    return without(rows, pick(rows, failing));
  });
}

function placesOfOthers(codes: Int32Array, firstText: number): Int32Array {
  const places: number[] = [];
  for (let place = 0; place < codes.length; place++)
    if ((codes[place] as number) < firstText) places.push(place);
  return new Int32Array(places);
}

function ciidStep(filter: FieldFilter, { snapshot }: Lens): Step | undefined {
  const isEquality = filter.kind === 'compare' && filter.operator === '=';
  const ciids = isEquality ? [filter.value] : filter.kind === 'in' ? filter.values : undefined;
  if (filter.field !== ciidField || !ciids) return undefined;
  const named = ciids.flatMap((ciid) =>
    typeof ciid === 'string' ? (snapshot.rowOf(ciid) ?? []) : [],
  );
  const few = distinctRows(Int32Array.from(named), snapshot.rowCount);
  return { cost: 0, keep: (rows) => atOnce(() => intersection(few, rows)) };
}

function relatedStep(path: RelationPath, where: Step, columns: Columns): Step {
  const { rowCount } = columns.lens.snapshot;
  return {
    cost: 3 + where.cost,
    *keep(rows) {
      // Where it is cheap, filter the far side first, and follow the edges back from what is left.
      if (where.cost * rowCount < 8 * rows.length) {
        const passing = yield* where.keep(rowsBelow(rowCount));
        const back = { direction: opposite(path.direction), predicate: path.predicate };
        const { far } = yield* linksOf(columns, back, passing);
        if (far.length * 64 >= rows.length) return keepMarked(rows, rows, marksOf(far, rowCount));
        return intersection(distinctRows(far, rowCount), rows);
      }
      const { near, far } = yield* linksOf(columns, path, rows);
      if (near.length === 0) return noRows;
      const passing = yield* where.keep(distinctRows(far, rowCount));
      return distinctRows(keepMarked(near, far, marksOf(passing, rowCount)), rowCount);
    },
  };
}

function countStep(path: RelationPath, passes: (count: number) => boolean, columns: Columns): Step {
  return {
    cost: 4,
    *keep(rows): Work<Rows> {
      const counts = new Int32Array(columns.lens.snapshot.rowCount);
      countKeys((yield* linksOf(columns, path, rows)).near, counts);
      const verdicts: boolean[] = [];
      return yield* keepEach(rows, (row) => {
        const count = counts[row] as number;
        return (verdicts[count] ??= passes(count));
      });
    },
  };
}
