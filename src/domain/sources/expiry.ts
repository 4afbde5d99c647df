import type { Row, Snapshot } from '../snapshot/snapshot.js';
import { formatMicros, toMicros } from '../time.js';
import { type Work, forEach } from '../work.js';
import type { Draft } from '../writes/draft.js';
import { parseDuration } from './definition.js';
import { sightings } from './last-seen.js';
import { LayerWriter } from './layer-writer.js';

export interface Expiring {
  readonly rows: readonly Row[];
  /** No other CI expires before this time, unless a revert brings an old one back. */
  readonly next: number;
}

/** The CIs, of all or of some, that a source has not reported for its `expireAfter`. */
export function* expiring(
  snapshot: Snapshot,
  id: string,
  time: number,
  among?: readonly Row[],
): Work<Expiring> {
  const expireAfter = snapshot.definitions.get('source', id)?.expireAfter;
  if (expireAfter === undefined) return { rows: [], next: Infinity };
  const lifetime = parseDuration(expireAfter);
  const cutOff = formatMicros(Math.max(0, time - lifetime));
  const rows: Row[] = [];
  let oldest = formatMicros(time);
  yield* forEach(yield* sightings(snapshot, id, among), ({ row, lastSeen }) => {
    if (lastSeen <= cutOff) rows.push(row);
    else if (lastSeen < oldest) oldest = lastSeen;
  });
  return { rows, next: toMicros(oldest) + lifetime };
}

/** Takes CIs out of a source's layer, unless it has reported them again since they were found. */
export function* decideExpiry(draft: Draft, id: string, found: readonly Row[]): Work<void> {
  const snapshot = yield* draft.snapshot();
  const layer = snapshot.definitions.get('source', id)?.layer;
  if (layer === undefined) return;
  const { rows } = yield* expiring(snapshot, id, draft.setting.time, found);
  const writer = new LayerWriter(snapshot, layer);
  yield* writer.remove(rows, () => true);
  draft.emit(writer.events, true);
}
