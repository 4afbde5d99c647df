import { entitiesOf } from '../entities/entities.js';
import type { Lens } from '../layers/lens.js';
import { type Row, allRows } from '../snapshot/snapshot.js';
import { type Work, forEach } from '../work.js';

export interface TraitImpact {
  readonly trait: string;
  /** How many CIs would gain it, and how many lose it. */
  readonly gained: number;
  readonly lost: number;
  /** How many would have it. */
  readonly total: number;
}

/** What a change of definitions does to the changed traits and to their descendants. */
export function* traitImpact(
  before: Lens,
  after: Lens,
  changed: readonly string[],
): Work<TraitImpact[]> {
  const descendants = after.definitions
    .traits()
    .filter(({ ancestors }) => ancestors.some((id) => changed.includes(id)));
  const impacts: TraitImpact[] = [];
  for (const trait of new Set([...changed, ...descendants.map(({ id }) => id)])) {
    const [had, has] = [membership(before, trait), membership(after, trait)];
    const impact = { trait, gained: 0, lost: 0, total: 0 };
    yield* forEach(allRows(before.snapshot.rowCount), (row) => {
      if (before.snapshot.status(row) !== 'normal') return;
      const isMember = has(row);
      if (isMember) impact.total++;
      if (isMember !== had(row)) impact[isMember ? 'gained' : 'lost']++;
    });
    impacts.push(impact);
  }
  return impacts;
}

function membership(lens: Lens, id: string): (row: Row) => boolean {
  const trait = lens.definitions.trait(id);
  return trait ? entitiesOf(lens, trait).scanHas : () => false;
}
