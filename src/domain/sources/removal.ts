import type { SourceDefinition } from '../definitions/types.js';
import { type Row, type Snapshot, allRows, relationsFrom } from '../snapshot/snapshot.js';
import { type Work, forEach } from '../work.js';
import type { Draft } from '../writes/draft.js';
import { checkRemoval, exceeds, removalLimitOf } from '../writes/mass-removal.js';
import type { Placed } from './groups.js';
import type { Estate } from './identify.js';

/** Without a `maxRemoved`, a run may remove half of a layer's CIs, or else so many. */
const alwaysRemovable = 5;

export interface RemovalOptions {
  readonly force?: boolean;
  readonly maxRemoved?: string;
}

interface Missing {
  readonly machines: Row[];
  readonly others: Row[];
  /** What the guard goes by: the machines, since pods come and go, or all CIs where there are none. */
  readonly counted: { readonly removed: number; readonly total: number };
}

/** What the layer holds and the run has not reported. A list of pods speaks only of pods. */
export function* missing(
  snapshot: Snapshot,
  layer: string,
  placed: readonly Placed[],
  seen: ReadonlySet<Row>,
  { matches, verdicts }: Estate,
): Work<Missing> {
  const traits = new Set(placed.map(({ placement }) => placement.trait));
  const coversAll = traits.size === 0 || traits.has(undefined);
  const [machines, others]: [Row[], Row[]] = [[], []];
  let [machinesHeld, othersHeld] = [0, 0];
  yield* forEach(allRows(snapshot.rowCount), (row) => {
    if (seen.has(row)) return;
    if (!matches.isHeld(row) && relationsFrom(snapshot, row, layer).length === 0) return;
    const match = matches.get(row) ?? matches.get(verdicts.mergedInto(row)[0] ?? row);
    if (!coversAll && !traits.has(match?.trait)) return;
    if (match?.trait !== undefined) othersHeld = others.push(row);
    else machinesHeld = machines.push(row);
  });
  yield* forEach(placed, ({ placement: { row, matchedRow, trait } }) => {
    if (row === undefined || row !== matchedRow || !matches.isHeld(row)) return;
    if (trait === undefined) machinesHeld++;
    else othersHeld++;
  });
  const counted =
    machinesHeld > 0
      ? { removed: machines.length, total: machinesHeld }
      : { removed: others.length, total: othersHeld };
  return { machines, others, counted };
}

export function guardRemoval(
  draft: Draft,
  source: SourceDefinition,
  options: RemovalOptions,
  { counted }: Missing,
): void {
  const removal = { layer: source.layer, ...counted };
  const half = { percent: 50 };
  const limit = removalLimitOf(options.maxRemoved ?? source.maxRemoved);
  if (!limit && (removal.removed <= alwaysRemovable || !exceeds(removal, half))) return;
  const mend =
    'Check that the input is complete. Then add force=true, or partial=true to remove nothing.';
  checkRemoval(draft, removal, options.force ? { percent: 100 } : (limit ?? half), mend);
}
