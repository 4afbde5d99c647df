import type { CiEvent, Transition } from './events.js';
import { configLayer } from './ids.js';
import { requireUnprotected } from './objects/protection.js';
import { requireUnmerged } from './quality/redirects.js';
import { Refusal } from './refusal.js';
import { type CiStatus, layersHolding, requireRow } from './snapshot/snapshot.js';
import { Verdicts } from './sources/verdicts.js';
import type { Work } from './work.js';
import type { Draft } from './writes/draft.js';
import { requireMayChangeStatus } from './writes/guard.js';

type LiveStatus = Exclude<CiStatus, 'purged'>;

/** Between normal and deleted, either way, a CI passes through archived. */
const steps: Record<Transition, Record<LiveStatus, readonly CiEvent['type'][]>> = {
  archive: { normal: ['CiArchived'], archived: [], deleted: ['CiArchived'] },
  delete: { normal: ['CiArchived', 'CiDeleted'], archived: ['CiDeleted'], deleted: [] },
  restore: { normal: [], archived: ['CiRestored'], deleted: ['CiArchived', 'CiRestored'] },
  purge: { normal: ['CiPurged'], archived: ['CiPurged'], deleted: ['CiPurged'] },
};

/** Takes every step to the transition's end, and gives the status that the CI then has. */
export function* decideTransition(
  draft: Draft,
  ci: string,
  transition: Transition,
): Work<CiStatus> {
  const { actor } = draft;
  // Asked even if there is no step to take, because the receipt tells the status.
  requireMayChangeStatus(draft, { type: transition === 'purge' ? 'CiPurged' : 'CiArchived', ci });
  const before = yield* draft.snapshot();
  const row = requireRow(before, ci);
  requireUnmerged(before, ci);
  if (layersHolding(before, row).has(configLayer)) {
    const detail = `The CI ${ci} shows a definition, and has no life cycle. Remove the definition itself.`;
    throw new Refusal('invalid', 'layer.read-only', detail);
  }
  if (transition !== 'restore') requireUnprotected(before, row, actor, transition);
  draft.emit(steps[transition][before.status(row) as LiveStatus].map((type) => ({ type, ci })));
  // Their past holds the same values.
  for (const old of transition === 'purge' ? new Verdicts(before).mergedInto(row) : [])
    draft.emit([{ type: 'CiPurged', ci: before.ciidOf(old) }]);
  return (yield* draft.snapshot()).status(row);
}
