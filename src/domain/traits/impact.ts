import type { Definitions } from '../definitions/definitions.js';
import { entitiesOf } from '../entities/entities.js';
import type { Lens } from '../layers/lens.js';
import { type Row, allRows } from '../snapshot/snapshot.js';
import { type Work, forEach } from '../work.js';
import { madeUnreadable } from './unreadable.js';

export interface TraitImpact {
  readonly trait: string;
  /** How many CIs would gain it, and how many lose it. */
  readonly gained: number;
  readonly lost: number;
  /** How many would have it. */
  readonly total: number;
  /** The stored values that it could no longer read. */
  readonly unreadable: readonly { readonly identifier: string; readonly count: number }[];
}

/** What a change of definitions does to the changed traits and to their descendants. */
export function* traitImpact(
  before: Lens,
  after: Lens,
  changed: readonly string[],
): Work<TraitImpact[]> {
  const impacts: TraitImpact[] = [];
  for (const trait of withDescendants(after.definitions, changed)) {
    const [had, has] = [membership(before, trait), membership(after, trait)];
    const impact = { trait, gained: 0, lost: 0, total: 0 };
    yield* forEach(allRows(before.snapshot.rowCount), (row) => {
      if (before.snapshot.status(row) !== 'normal') return;
      const isMember = has(row);
      if (isMember) impact.total++;
      if (isMember !== had(row)) impact[isMember ? 'gained' : 'lost']++;
    });
    const counts = new Map<string, number>();
    for (const { identifier, count } of yield* madeUnreadable(before, after, trait))
      counts.set(identifier, count + (counts.get(identifier) ?? 0));
    impacts.push({
      ...impact,
      unreadable: Array.from(counts, ([identifier, count]) => ({ identifier, count })),
    });
  }
  return impacts;
}

export function withDescendants(definitions: Definitions, ids: readonly string[]): string[] {
  const given = new Set(ids);
  const descendants = definitions
    .traits()
    .filter(({ ancestors }) => ancestors.some((id) => given.has(id)));
  return [...new Set([...ids, ...descendants.map(({ id }) => id)])];
}

function membership(lens: Lens, id: string): (row: Row) => boolean {
  const trait = lens.definitions.trait(id);
  return trait ? entitiesOf(lens, trait).scanHas : () => false;
}
