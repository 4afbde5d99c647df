import { type RowTest, compileFieldTest, compileFilter } from '../filters/evaluate.js';
import type { Filter } from '../filters/filter.js';
import type { Lens } from '../layers/lens.js';
import type { CodedColumn } from '../snapshot/snapshot.js';
import { acceptedValue } from '../traits/constraints.js';
import { isRequiredRelation } from '../traits/trait.js';
import type { Value } from '../values/value.js';
import type { Block } from './block.js';
import { CachedTest } from './by-code.js';

/** Drops from a block the rows that fail a test. */
export type BlockFilter = (block: Block) => void;

/** One term of a filter as steps that work on whole blocks. What is not about a stored attribute goes row by row. */
export function blockFiltersOf(filter: Filter, lens: Lens): BlockFilter[] {
  return (
    (filter.kind === 'trait' ? traitFilters(filter.id, lens) : fieldFilters(filter, lens)) ?? [
      rowFilter(compileFilter(filter, lens)),
    ]
  );
}

export function rowFilter(test: RowTest): BlockFilter {
  return (block) => {
    const { rows, count } = block;
    let kept = 0;
    for (let place = 0; place < count; place++)
      if (test(rows[place] as number)) rows[kept++] = rows[place] as number;
    block.keep(kept);
  };
}

/** A filter that only looks at the value of one stored attribute. */
export interface StoredTest {
  readonly name: string;
  readonly column: CodedColumn;
  readonly passes: (value: Value | undefined) => boolean;
}

export function storedTestOf(filter: Filter, lens: Lens): StoredTest | undefined {
  const isNegated = filter.kind === 'not';
  const inner = isNegated ? filter.of : filter;
  if (!('field' in inner) || !inner.field.source) return undefined;
  const { name, attribute } = inner.field.source;
  const column = lens.coded(name);
  if (!column) return undefined;
  const accepted = acceptedValue(attribute);
  let tested: Value | undefined;
  const test = compileFieldTest(inner, () => tested);
  const passes = (value: Value | undefined) => {
    tested = accepted(value);
    return test(0) !== isNegated;
  };
  return { name, column, passes };
}

function fieldFilters(filter: Filter, lens: Lens): BlockFilter[] | undefined {
  const test = storedTestOf(filter, lens);
  return test && [codeFilter(test.name, (column) => new CachedTest(column, test.passes))];
}

/** A trait that is slow to check is better remembered by the view. */
function traitFilters(id: string, lens: Lens): BlockFilter[] | undefined {
  const trait = lens.definitions.trait(id);
  if (!trait || trait.relations.some(isRequiredRelation)) return undefined;
  const required = trait.attributes.filter((attribute) => attribute.required);
  if (required.some(({ name, pattern }) => pattern !== undefined || !lens.coded(name)))
    return undefined;
  return required.map((attribute) =>
    codeFilter(attribute.name, (column) => CachedTest.accepting(column, attribute)),
  );
}

function codeFilter(name: string, testOf: (column: CodedColumn) => CachedTest): BlockFilter {
  let cached: CachedTest | undefined;
  return (block) => {
    const { column, codes } = block.gathered(name);
    cached ??= testOf(column);
    block.keep(cached.keepPassing(block.rows, block.count, codes));
  };
}
