import { inactiveStatus } from '../entities/labels.js';
import { ensure } from '../maps.js';
import type { Draft } from './draft.js';

const warned = new WeakMap<Draft, Set<unknown>>();

/** Warns, once for each, of writing to a CI that is archived or deleted: the write would seem lost. */
export function warnIfInactive(draft: Draft, ci: string): void {
  const status = inactiveStatus(draft.base, draft.base.rowOf(ci));
  if (!status) return;
  // An import has said it already, with the row.
  const known = ensure(
    warned,
    draft,
    () =>
      new Set(
        draft.warnings.flatMap((each) => (each.code === 'table.retired-ci' ? [each.ci] : [])),
      ),
  );
  if (known.has(ci)) return;
  known.add(ci);
  const message = `The CI ${ci} is ${status}, so lists and grids leave it out. Restore it to see it there.`;
  draft.warn({ code: 'ci.inactive', message, ci, status });
}
