import type { Criteria } from '../filters/criteria.js';
import { termsOf } from '../filters/filter.js';
import type { Lens } from '../layers/lens.js';
import type { Work } from '../work.js';
import { indexedName } from './lookup-index.js';
import type { Rows } from './rows.js';

/** If the filter names a whole data ID, the few rows that may have it. */
export function* rowsByDataId(lens: Lens, { trait, filter }: Criteria): Work<Rows | undefined> {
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
  const lookup = yield* lens.index(dataId.map(indexedName));
  return new Int32Array(lookup(values)).sort();
}
