import { refuse } from '../refusal.js';
import { requireRow } from '../snapshot/snapshot.js';
import { Verdicts } from '../sources/verdicts.js';
import type { Work } from '../work.js';
import type { Draft } from '../writes/draft.js';
import { requireMayChangeStatus } from '../writes/guard.js';
import { currentCiid } from './redirects.js';

/** Records that no two of these CIs are the same. */
export function* decideDismissal(draft: Draft, given: readonly string[]): Work<void> {
  const snapshot = yield* draft.snapshot();
  const ciids = [...new Set(given.map((ci) => currentCiid(snapshot, ci)))];
  // Asked even if it has been said before, because the receipt tells so.
  for (const ci of ciids)
    requireMayChangeStatus(draft, { type: 'DuplicatesDismissed', ci, others: [] });
  const rows = ciids.map((ci) => requireRow(snapshot, ci));
  if (rows.length < 2) {
    const message = `All of these lead to the CI ${ciids.join()}. Name two different ones, or revert their merge.`;
    throw refuse('invalid', 'duplicates.one-ci', 'ciids', message);
  }
  draft.emit(new Verdicts(snapshot).dismiss(rows));
}
