import { arrange } from '../../../domain/scan/planner.js';
import { type Row, allRows, liveRow } from '../../../domain/snapshot/snapshot.js';
import { forEach } from '../../../domain/work.js';
import { itemsIn } from '../arguments.js';
import type { Resolvers } from '../schema/parts.js';
import type { MaybeList } from '../session.js';
import { emptyTrait } from '../traits/exposed.js';
import { Ci, traitTest } from './ci.js';

interface TraitSearch {
  readonly traitID: string;
  readonly layers: readonly string[];
  readonly ciids?: MaybeList<string>;
}

export const effectiveTraitQueries: Resolvers = {
  /** As in omnikeeper, a CI of which the layers hold no attribute is never among them. */
  *effectiveTraitsForTrait(_root, { traitID, layers, ciids }: TraitSearch, session) {
    const lens = session.lens(layers, undefined, 'layers');
    if (traitID === emptyTrait) return [];
    const { snapshot, definitions } = lens;
    const trait = definitions.requireTrait(traitID);
    const [has, inLayers] = [traitTest(lens, trait), new Set(lens.layers)];
    const candidates = ciids
      ? new Set(itemsIn(ciids, 'ciids').flatMap((ciid) => liveRow(snapshot, ciid) ?? []))
      : allRows(snapshot.rowCount);
    const matches: Row[] = [];
    yield* forEach(candidates, (row) => {
      if (has(row) && snapshot.holdsAttribute(row, inLayers)) matches.push(row);
    });
    const found: object[] = [];
    yield* forEach((yield* arrange(lens, matches, [], { limit: Infinity })).rows, (row) =>
      found.push(new Ci(lens, snapshot.ciidOf(row)).effectiveTrait(trait)),
    );
    return found;
  },
};
