import { Scan } from '../../../domain/scan/planner.js';
import { distinctRows, keepEach } from '../../../domain/scan/rows.js';
import { liveRow } from '../../../domain/snapshot/snapshot.js';
import { forEach } from '../../../domain/work.js';
import { itemsIn } from '../arguments.js';
import type { Resolvers } from '../schema/parts.js';
import type { MaybeList } from '../session.js';
import { emptyTrait } from '../traits/exposed.js';
import { Ci } from './ci.js';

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
    const named = ciids && itemsIn(ciids, 'ciids').flatMap((ciid) => liveRow(snapshot, ciid) ?? []);
    const among = named ? distinctRows(new Int32Array(named), snapshot.rowCount) : undefined;
    const [scan, inLayers] = [new Scan(lens), new Set(lens.layers)];
    const having = yield* scan.passing({ kind: 'trait', id: trait.id }, among);
    const matches = yield* keepEach(having, (row) => snapshot.holdsAttribute(row, inLayers));
    const found: object[] = [];
    yield* forEach((yield* scan.window(matches, [], { limit: Infinity })).rows, (row) =>
      found.push(new Ci(lens, snapshot.ciidOf(row)).effectiveTrait(trait)),
    );
    return found;
  },
};
