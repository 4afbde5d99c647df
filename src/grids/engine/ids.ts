import type { Filter } from '../../domain/filters/filter.js';
import { asCiid } from '../../domain/ids.js';
import type { Lens } from '../../domain/layers/lens.js';
import { type Row, liveRow } from '../../domain/snapshot/snapshot.js';
import { type Work, forEach } from '../../domain/work.js';
import type { Given } from './given.js';

/** The CIs that CIIDs name. An id of no CI gives none. */
export function* rowsWithIds(lens: Lens, ids: readonly Given[]): Work<Set<Row>> {
  const rows = new Set<Row>();
  yield* forEach(ids, (id) => {
    const ciid = typeof id.value === 'string' ? asCiid(id.value) : undefined;
    if (ciid === undefined) throw id.mustBe('a CIID');
    const row = liveRow(lens.snapshot, ciid);
    if (row !== undefined) rows.add(row);
  });
  return rows;
}

export const among = (rows: ReadonlySet<Row>): Filter => ({
  kind: 'set',
  field: { label: 'id', reader: () => (row) => rows.has(row) || undefined },
});
