/**
 * The planner. Every list, search and summary is one `Scan` of a lens, at any position:
 *
 *   const scan = new Scan(lens);
 *   const rows = yield* scan.rows({ trait, filter });       // those that pass, rising
 *   const { codes, size, value } = yield* scan.column(field, rows);
 *   const far = yield* scan.path(parsePath('rack.place.city', scope), rows);
 *   const page = yield* scan.window(rows, sort, { limit: 100 });
 *
 * A column has a small code for each row, whether the field is stored or generated. So whatever
 * depends on a value alone is done once for each code, with the result in an array of `size`.
 * `Numbering` gives pairs of codes small numbers in turn, and `rows.ts` has the loops over them.
 *
 * A scan keeps what it has joined, so use one for a request and a position, and one step at a time.
 * It changes no answer: `compileCriteria` and `Field.reader` say what each of these means.
 */
import { type Criteria, compileCriteria, filterOf } from '../filters/criteria.js';
import { compileFilter } from '../filters/evaluate.js';
import type { Field, Filter, SortKey } from '../filters/filter.js';
import type { FieldPath } from '../filters/paths.js';
import type { Lens } from '../layers/lens.js';
import type { Row } from '../snapshot/snapshot.js';
import type { Value } from '../values/value.js';
import type { Work } from '../work.js';
import { Columns } from './columns.js';
import { rowsByDataId } from './data-id.js';
import { stepOf } from './filter-rows.js';
import { follow } from './links.js';
import { type Selection, type Window, windowOf } from './order.js';
import { type Rows, keepEach, rowsBelow, toArray } from './rows.js';

export type { Rows, Selection, Window };

export interface Column {
  /** By place. Equal codes are equal values, but one value may have several codes, and so may unset. */
  readonly codes: Int32Array;
  /** Every code is below it. Codes mean nothing outside their column. */
  readonly size: number;
  /** The first call for a code may run a generator, so a loop over many needs `oneByOne`. */
  readonly value: (code: number) => Value | undefined;
}

/** It has one code for each row and CI that the path leads to from it: none, one or several a row. */
export interface PathColumn extends Column {
  /** For each code, the place of its row. They rise. */
  readonly places: Int32Array;
}

export class Scan {
  /** For the other files of this folder. */
  readonly columns: Columns;

  constructor(readonly lens: Lens) {
    this.columns = new Columns(lens);
  }

  /** The rows that meet the criteria, of all or `among` some, which must rise. Do not change the result. */
  *rows(criteria: Criteria, among?: Rows): Work<Rows> {
    const { lens } = this;
    const { bulk, rowCount } = lens.snapshot;
    const named = among ? undefined : yield* rowsByDataId(lens, criteria);
    const rows = among ?? named ?? rowsBelow(rowCount);
    if (named || !bulk) return yield* keepEach(rows, compileCriteria(lens, criteria));
    const passing = yield* this.passing(filterOf(criteria), rows);
    const listed = yield* bulk.withStatus(passing, criteria.statuses ?? ['normal']);
    return criteria.trait === undefined
      ? yield* keepEach(listed, (row) => lens.holds(row))
      : listed;
  }

  /** The same for a filter alone, whatever a CI's status, and even if the layerset holds nothing of it. */
  passing(filter: Filter, among = rowsBelow(this.lens.snapshot.rowCount)): Work<Rows> {
    const { lens, columns } = this;
    if (!lens.snapshot.bulk) return keepEach(among, compileFilter(filter, lens));
    return stepOf(filter, columns).keep(among);
  }

  /** The rows may come in any order, and repeat. */
  *column(field: Field, rows: Int32Array): Work<Column> {
    const values = this.columns.field(field);
    const codes = yield* values.codes(rows);
    return { codes, size: values.size, value: (code) => values.entry(code) };
  }

  /** A field at the end of any number of relations. A CI that is reached in several ways counts once for its row. */
  *path({ steps, field }: FieldPath, rows: Rows): Work<PathColumn> {
    let reached = { places: rowsBelow(rows.length), rows };
    for (const step of steps) {
      const where = stepOf(step.where, this.columns);
      reached = yield* follow(this.columns, reached, step, (far) => where.keep(far));
    }
    return { ...(yield* this.column(field, reached.rows)), places: reached.places };
  }

  /** Sorts and pages rows, which may come in any order. */
  window(rows: Int32Array, sort: readonly SortKey[], window: Window): Work<Selection> {
    return windowOf(this.columns, rows, sort, window);
  }
}

/** Filters, sorts and pages. */
export function* select(
  lens: Lens,
  criteria: Criteria,
  sort: readonly SortKey[],
  window: Window,
  scan = new Scan(lens),
): Work<Selection> {
  return yield* scan.window(yield* scan.rows(criteria), sort, window);
}

export function* matchingRows(lens: Lens, criteria: Criteria): Work<Row[]> {
  return toArray(yield* new Scan(lens).rows(criteria));
}

export const arrange = (
  lens: Lens,
  rows: readonly Row[],
  sort: readonly SortKey[],
  window: Window,
): Work<Selection> => new Scan(lens).window(new Int32Array(rows), sort, window);
