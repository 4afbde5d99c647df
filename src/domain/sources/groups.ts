import { hash } from 'node:crypto';
import type { RecordMatched } from '../events.js';
import { compareIds } from '../ids.js';
import type { Row, Snapshot } from '../snapshot/snapshot.js';
import { sorted } from '../sorting.js';
import { type Work, forEach } from '../work.js';
import type { Estate, Placement } from './identify.js';
import { groupText, wholeText } from './indexes.js';
import type { Match } from './last-seen.js';

// A run names one group, which is exactly the CIs that it saw. It takes the group that is nearest to
// those, so only a CI that has come or gone since needs an event: none when a scan of 100,000 finds
// what it found before, and none when one of 10,000 agents reports again.

export interface Placed {
  readonly placement: Placement;
  readonly ci: string;
}

/** The run's group, and the matches that have to change for it. */
export function* regroup(
  snapshot: Snapshot,
  layer: string,
  placed: readonly Placed[],
  { matches, matchIndex }: Estate,
): Work<{ group?: number; events: RecordMatched[] }> {
  const events: RecordMatched[] = [];
  if (!placed[0]) return { events };
  const before: (Match | undefined)[] = [];
  const seen = new Set<Row>();
  const counts = new Map<number, number>();
  let [nearest, most] = [0, 0];
  yield* forEach(placed, ({ placement: { matchedRow } }) => {
    const match = matchedRow === undefined ? undefined : matches.get(matchedRow);
    before.push(match);
    if (matchedRow === undefined || match?.group === undefined) return;
    seen.add(matchedRow);
    const count = (counts.get(match.group) ?? 0) + 1;
    counts.set(match.group, count);
    if (count > most) [nearest, most] = [match.group, count];
  });
  const membersOf = (group: number, limit: number, except?: ReadonlySet<Row>) =>
    matchIndex.find(
      groupText(group),
      (row) => !except?.has(row) && matches.get(row)?.group === group,
      limit,
    );

  let missed = membersOf(nearest, most, seen);
  let group = nearest;
  if (missed.length >= most) {
    missed = [];
    // A number that follows from the record is taken again and again, so their count stays bounded.
    group = parseInt(hash('md5', wholeText(placed[0].placement)).slice(0, 6), 16);
    while (membersOf(group, 1).length > 0) group++;
  }

  yield* forEach(placed, ({ placement, ci }, index) => {
    const { trait, key, identifier, matchedRow } = placement;
    const old = before[index];
    const isSame = old && old.trait === trait && old.key === key && old.identifier === identifier;
    if (isSame && old.group === group) return;
    events.push({
      type: 'RecordMatched',
      layer,
      ci: matchedRow === undefined ? ci : snapshot.ciidOf(matchedRow),
      ...(trait !== undefined && { trait }),
      ...(key !== undefined && { key }),
      identifier,
      rule: old?.rule ?? placement.rule,
      group,
    });
  });
  const lastSeen = matches.lastSeen({ identifier: '', rule: '', group });
  const byCiid = (a: Row, b: Row) => compareIds(snapshot.ciidOf(a), snapshot.ciidOf(b));
  yield* forEach(yield* sorted(missed, byCiid), (row) => {
    const match = { ...(matches.get(row) as Match), lastSeen };
    delete match.group;
    events.push({ type: 'RecordMatched', layer, ci: snapshot.ciidOf(row), ...match });
  });
  return { group, events };
}
