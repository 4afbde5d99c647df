import { type Criteria, compileCriteria, filterOf, listedTest } from '../filters/criteria.js';
import { type SortKey, termsOf } from '../filters/filter.js';
import type { Lens } from '../layers/lens.js';
import type { Row } from '../snapshot/snapshot.js';
import type { Work } from '../work.js';
import { blockFiltersOf, rowFilter } from './block-filter.js';
import { Block } from './block.js';
import { indexedName } from './lookup-index.js';
import { type Selection, type Window, arrange } from './order.js';
import { narrow } from './value-index.js';

export { type Selection, type Window, arrange };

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
  return (yield* lens.index(dataId.map(indexedName)))(values);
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
