import type { Lens } from '../layers/lens.js';
import type { CiStatus, Row } from '../snapshot/snapshot.js';
import { least } from '../sorting.js';
import { compareSortKeys, sortKeyOf } from '../values/compare.js';
import { type Work, forEach } from '../work.js';
import { type RowTest, compileFilter } from './evaluate.js';
import { type Filter, type SortKey, everything } from './filter.js';

export interface Criteria {
  /** Without one, every CI that the layerset holds anything of. */
  readonly trait?: string;
  readonly filter?: Filter;
  /** Default: `normal` only. */
  readonly statuses?: readonly CiStatus[];
}

export interface Window {
  /** Start behind this row, which need not match. */
  readonly after?: Row;
  readonly offset?: number;
  readonly limit: number;
}

export interface Selection {
  readonly rows: readonly Row[];
  readonly total: number;
  /** How many matches come before `rows`. */
  readonly skipped: number;
}

const blockRows = 256;

/** The one test for "is this CI in that list?", so that lists and feeds cannot disagree. */
export function compileCriteria(lens: Lens, criteria: Criteria): RowTest {
  const { trait, filter = everything, statuses = ['normal'] } = criteria;
  const { snapshot } = lens;
  const passes = compileFilter(filter, lens);
  const belongs =
    trait === undefined
      ? (row: Row) => lens.holds(row)
      : compileFilter({ kind: 'trait', id: trait }, lens);
  // A filter mostly reads less than a trait does, and lets fewer rows through.
  return (row) => passes(row) && belongs(row) && statuses.includes(snapshot.status(row));
}

/** In no particular order. */
export function* matchingRows(lens: Lens, criteria: Criteria): Work<Row[]> {
  const test = compileCriteria(lens, criteria);
  const candidates = yield* rowsByDataId(lens, criteria);
  if (candidates) return candidates.filter(test);
  const { rowCount } = lens.snapshot;
  const rows: Row[] = [];
  for (let start = 0; start < rowCount; start += blockRows) {
    collect(test, start, Math.min(start + blockRows, rowCount), rows);
    yield;
  }
  return rows;
}

/** If the filter names a whole data ID, the few rows that may have it. */
function* rowsByDataId(lens: Lens, { trait, filter }: Criteria): Work<Row[] | undefined> {
  if (!lens.memo || !filter || trait === undefined) return undefined;
  const terms = filter.kind === 'and' ? filter.of : [filter];
  const names = lens.definitions.trait(trait)?.dataId.map(({ name }) => name) ?? [];
  const values = names.map((name) => {
    const term = terms.find(
      (each) => each.kind === 'compare' && each.operator === '=' && each.field.idAttribute === name,
    );
    // Other types have several spellings of one value, or may be arrays.
    const isPlain =
      term?.kind === 'compare' &&
      (term.field.type === 'text' ||
        (term.field.type === 'integer' && Number.isSafeInteger(term.value)));
    return isPlain ? term.value : undefined;
  });
  if (names.length === 0 || !values.every((value) => value !== undefined)) return undefined;
  return (yield* lens.index(names))(values);
}

// A plain function, because V8 optimises a loop in one sooner than in a generator.
function collect(test: RowTest, start: Row, end: Row, rows: Row[]): void {
  for (let row = start; row < end; row++) if (test(row)) rows.push(row);
}

/** Filters, sorts and pages. Unset values come last in either direction, and the CIID breaks ties. */
export function* select(
  lens: Lens,
  criteria: Criteria,
  sort: readonly SortKey[],
  window: Window,
): Work<Selection> {
  return yield* arrange(lens, yield* matchingRows(lens, criteria), sort, window);
}

/** Sorts and pages rows that are already chosen. */
export function* arrange(
  lens: Lens,
  matches: readonly Row[],
  sort: readonly SortKey[],
  { after, offset = 0, limit }: Window,
): Work<Selection> {
  const total = matches.length;
  const rows = after === undefined ? matches : [...matches, after];
  const compare = yield* comparerOf(lens, rows, sort);
  const candidates: number[] = [];
  yield* forEach(matches, (_row, index) => {
    if (after === undefined || compare(index, total) > 0) candidates.push(index);
  });
  const chosen = (yield* least(candidates, offset + limit, compare)).slice(offset);
  return {
    rows: chosen.map((index) => rows[index] as Row),
    total,
    skipped: total - candidates.length + offset,
  };
}

/** Compares by index into `rows`, so that each value is read and folded once. */
function* comparerOf(
  lens: Lens,
  rows: readonly Row[],
  sort: readonly SortKey[],
): Work<(a: number, b: number) => number> {
  let compare = (a: number, b: number) => lens.byCiid(rows[a] as Row, rows[b] as Row);
  for (const { field, descending } of sort.toReversed()) {
    const read = field.reader(lens);
    const keys: (ReturnType<typeof sortKeyOf> | undefined)[] = [];
    yield* forEach(rows, (row) => {
      const value = read(row);
      keys.push(value === undefined ? undefined : sortKeyOf(value));
    });
    const [onTie, sign] = [compare, descending ? -1 : 1];
    compare = (a, b) => {
      const left = keys[a];
      const right = keys[b];
      if (left === right) return onTie(a, b);
      if (left === undefined || right === undefined) return left === undefined ? 1 : -1;
      return sign * compareSortKeys(left, right) || onTie(a, b);
    };
  }
  return compare;
}
