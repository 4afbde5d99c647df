import { type RowTest, compileFilter } from '../filters/evaluate.js';
import { type Filter, type SortKey, allOf, termsOf } from '../filters/filter.js';
import type { Lens } from '../layers/lens.js';
import type { CiStatus, Row } from '../snapshot/snapshot.js';
import type { Work } from '../work.js';
import { blockFiltersOf, rowFilter } from './block-filter.js';
import { Block } from './block.js';
import { type Selection, type Window, arrange } from './order.js';
import { narrow } from './value-index.js';

export { type Selection, type Window, arrange };

export interface Criteria {
  /** Without one, every CI that the layerset holds anything of. */
  readonly trait?: string;
  readonly filter?: Filter;
  /** Default: `normal` only. */
  readonly statuses?: readonly CiStatus[];
}

/** The one test for "is this CI in that list?", so that lists and feeds cannot disagree. */
export function compileCriteria(lens: Lens, criteria: Criteria): RowTest {
  const [passes, isListed] = [compileFilter(filterOf(criteria), lens), listedTest(lens, criteria)];
  return (row) => passes(row) && isListed(row);
}

/** A filter mostly reads less than a trait does, and lets fewer rows through, so it comes first. */
const filterOf = ({ filter, trait }: Criteria): Filter =>
  allOf(filter, trait === undefined ? undefined : { kind: 'trait', id: trait });

function listedTest(lens: Lens, { trait, statuses = ['normal'] }: Criteria): RowTest {
  return (row) =>
    statuses.includes(lens.snapshot.status(row)) && (trait !== undefined || lens.holds(row));
}

/** In no particular order. */
export function* matchingRows(lens: Lens, criteria: Criteria): Work<Row[]> {
  const candidates = yield* rowsByDataId(lens, criteria);
  if (candidates) return candidates.filter(compileCriteria(lens, criteria));
  const { rows: given, rest } = yield* narrow(lens, termsOf(filterOf(criteria)));
  const blockFilters = rest.flatMap((term) => blockFiltersOf(term, lens));
  blockFilters.push(rowFilter(listedTest(lens, criteria)));
  const rowCount = given?.length ?? lens.snapshot.rowCount;
  const block = new Block(lens, rowCount);
  const rows: Row[] = [];
  for (let start = 0; start < rowCount; start += block.capacity) {
    block.fill(start, given);
    for (const blockFilter of blockFilters) {
      if (block.count > 0) blockFilter(block);
      yield;
    }
    for (let place = 0; place < block.count; place++) rows.push(block.rows[place] as Row);
  }
  return rows;
}

/** If the filter names a whole data ID, the few rows that may have it. */
function* rowsByDataId(lens: Lens, { trait, filter }: Criteria): Work<Row[] | undefined> {
  if (!lens.memo || !filter || trait === undefined) return undefined;
  const terms = termsOf(filter);
  const dataId = lens.definitions.trait(trait)?.dataId ?? [];
  const values = dataId.map((attribute) => {
    const term = terms.find(
      (each) =>
        each.kind === 'compare' &&
        each.operator === '=' &&
        each.field.source?.attribute === attribute,
    );
    if (term?.kind !== 'compare' || attribute.isArray) return undefined;
    // Other types have several spellings of one value.
    const isPlain =
      attribute.type === 'text' ||
      (attribute.type === 'integer' && Number.isSafeInteger(term.value));
    return isPlain ? term.value : undefined;
  });
  if (dataId.length === 0 || !values.every((value) => value !== undefined)) return undefined;
  return (yield* lens.index(dataId.map(({ name }) => name)))(values);
}

/** Filters, sorts and pages. */
export function* select(
  lens: Lens,
  criteria: Criteria,
  sort: readonly SortKey[],
  window: Window,
): Work<Selection> {
  return yield* arrange(lens, yield* matchingRows(lens, criteria), sort, window);
}
