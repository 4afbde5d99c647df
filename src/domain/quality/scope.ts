import type { Lens } from '../layers/lens.js';
import { Scan } from '../scan/planner.js';
import { type Rows, intersection, rowsBelow } from '../scan/rows.js';
import { Stored } from '../scan/sources.js';
import type { Bulk } from '../snapshot/snapshot.js';
import type { Trait } from '../traits/trait.js';
import type { Work } from '../work.js';

/** What is checked: the CIs of a committed snapshot whose status is normal, or one trait's entities. */
export interface Scope {
  readonly lens: Lens;
  readonly trait?: Trait;
  /** The moment, in microseconds since 1970. Only what is stale depends on it. */
  readonly time: number;
}

export function bulkOf({ snapshot: { bulk } }: Lens): Bulk {
  if (bulk) return bulk;
  throw new Error('Quality is checked only on what is committed.');
}

export function rowsIn(
  { lens, trait }: Scope,
  among: Rows = rowsBelow(lens.snapshot.rowCount),
): Work<Rows> {
  return trait
    ? new Scan(lens).rows({ trait: trait.id }, among)
    : bulkOf(lens).withStatus(among, ['normal']);
}

/** What each layer stores under a name, for those that have any. All share one set of codes. */
export const storedByLayer = (lens: Lens, name: string): [layer: string, stored: Stored][] =>
  lens.layers
    .filter((layer) => lens.snapshot.column(layer, name))
    .map((layer) => [layer, new Stored(name, bulkOf(lens).column([layer], name), lens)]);

/** Estates are sparse: a name that few CIs have must not cost a pass over all. */
export const narrowed = (rows: Rows, source: Pick<Stored, 'extent' | 'holders'>): Rows =>
  source.extent * 16 < rows.length ? intersection(source.holders(), rows) : rows;
