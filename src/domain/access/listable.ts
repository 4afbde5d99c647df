import type { Actor } from '../actor.js';
import { type Row, type Snapshot, layersHolding } from '../snapshot/snapshot.js';

/**
 * Whether a list or a count that is not bound to a layerset may include a CI: a layer that the actor
 * reads must hold something of it. One that no layer holds is for managers.
 */
export function listableTest(snapshot: Snapshot, actor: Actor): (row: Row) => boolean {
  const { mayDoAll } = actor;
  return (row) => {
    if (snapshot.status(row) === 'purged') return false;
    if (mayDoAll) return true;
    const holding = [...layersHolding(snapshot, row)];
    return holding.length > 0 ? holding.some((layer) => actor.mayRead(layer)) : actor.manages;
  };
}
