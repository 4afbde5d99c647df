import { type FieldFilter, compileFieldTest } from '../filters/evaluate.js';
import { type Filter, termsOf } from '../filters/filter.js';
import type { Lens } from '../layers/lens.js';
import type { Stretch } from '../snapshot/past.js';
import type { Bulk } from '../snapshot/snapshot.js';
import { acceptedValue } from '../traits/constraints.js';
import { unmasked } from '../values/compare.js';
import type { Value } from '../values/value.js';
import type { Work } from '../work.js';
import { Columns } from './columns.js';
import { stepOf } from './filter-rows.js';
import { Numbering } from './numbering.js';
import { type Rows, distinctRows, inStrides, keepMarked, oneByOne, rowsBelow } from './rows.js';
import { Stored } from './sources.js';
import { concatenated } from './states.js';

/** With fewer left, looking at each of their states costs less than another term does. */
const fewRows = 64;

/** One that is likely to let few rows through, and none without a value. */
const isNarrow = (term: Filter): term is FieldFilter =>
  ['in', 'like', 'matches', 'within'].includes(term.kind) ||
  (term.kind === 'compare' && term.operator === '=');

/**
 * At least the rows that pass a filter at some moment of a stretch: those that had, for each narrow
 * term, a value that passes it, whenever and in whichever layer. Undefined for all.
 */
export function* candidatesOf(
  start: Lens,
  end: Lens,
  stretch: Stretch,
  filter: Filter | undefined,
): Work<Rows | undefined> {
  let rows: Rows | undefined;
  const all = rowsBelow(end.snapshot.rowCount);
  for (const term of filter ? termsOf(filter).filter(isNarrow) : []) {
    const { source } = term.field;
    if (!source) rows = yield* stepOf(term, new Columns(end)).keep(rows ?? all);
    else if (!end.plan.byName.has(source.name))
      rows = yield* everPassing(start, stretch, term, source.name, rows, all);
    if (rows && rows.length < fewRows) break;
  }
  return rows;
}

function* everPassing(
  lens: Lens,
  stretch: Stretch,
  term: FieldFilter,
  name: string,
  among: Rows | undefined,
  all: Rows,
): Work<Rows> {
  const { snapshot, layers } = lens;
  const stored = new Stored(name, (snapshot.bulk as Bulk).column(layers, name), lens);
  const first = among ?? rowsBelow(snapshot.rowCount);
  const parts = [{ rows: first, codes: yield* stored.codes(first) }];
  for (const layer of layers) parts.push(yield* stretch.attribute(layer, name, among));
  const numbering = new Numbering();
  for (const { codes } of parts)
    yield* inStrides(codes.length, (start, end) => numbering.numberKeys(codes, start, end));
  let tested: Value | undefined;
  const test = compileFieldTest(term, () => tested);
  const accept = acceptedValue(term.field.source?.attribute);
  const marks = new Uint8Array(numbering.size);
  yield* oneByOne(marks.length, (number) => {
    tested = accept(unmasked(stored.entry(numbering.firsts[number] as number)));
    marks[number] = Number(test(0));
  });
  const passing = parts.map(({ rows, codes }) => keepMarked(rows, codes, marks));
  return distinctRows(concatenated(passing), all.length);
}
