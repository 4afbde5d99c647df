import type { Lens } from '../layers/lens.js';
import { Contributions } from '../scan/contributions.js';
import { Scan } from '../scan/planner.js';
import type { Rows } from '../scan/rows.js';
import type { Work } from '../work.js';
import { Groups, type SummaryItem } from './groups.js';
import { type BoundQuestion, type Question, bindAsItWas } from './question.js';

export function* summaryOf(lens: Lens, question: Question): Work<SummaryItem[]> {
  const bound = bindAsItWas(question, lens.definitions);
  if (!bound) return [];
  const groups = new Groups(question);
  yield* tally(groups, lens, bound, 'add');
  return yield* groups.items();
}

/** Adds the entities that the question selects, of all rows or `among` some, or takes them out. */
export function* tally(
  groups: Groups,
  lens: Lens,
  question: BoundQuestion,
  how: 'add' | 'remove',
  among?: Rows,
): Work<void> {
  const scan = new Scan(lens);
  const rows = yield* scan.rows(question.criteria, among);
  if (rows.length === 0) return;
  const contributions = yield* Contributions.of(groups, scan, question, rows);
  yield* contributions.apply(how === 'add' ? 1 : -1);
}
