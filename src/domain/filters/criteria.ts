import type { Lens } from '../layers/lens.js';
import type { CiStatus } from '../snapshot/snapshot.js';
import { type RowTest, compileFilter } from './evaluate.js';
import { type Filter, allOf } from './filter.js';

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
export const filterOf = ({ filter, trait }: Criteria): Filter =>
  allOf(filter, trait === undefined ? undefined : { kind: 'trait', id: trait });

export function listedTest(lens: Lens, { trait, statuses = ['normal'] }: Criteria): RowTest {
  return (row) =>
    statuses.includes(lens.snapshot.status(row)) && (trait !== undefined || lens.holds(row));
}
