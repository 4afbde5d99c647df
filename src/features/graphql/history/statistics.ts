import { configLayer } from '../../../domain/ids.js';
import { type Snapshot, allRows } from '../../../domain/snapshot/snapshot.js';
import { type Work, forEach } from '../../../domain/work.js';
import { layerIds, showLayer } from '../manage/layers.js';
import { activeTraits } from '../manage/traits.js';
import type { Resolvers } from '../schema/parts.js';
import type { Session } from '../session.js';
import { changesetsIn } from './queries.js';

export const statisticsQueries: Resolvers = {
  /** Of the layers that the caller may read. Definitions are counted as such, and not as CIs. */
  *statistics(_root, _args, session) {
    const { actor, definitions } = session;
    const layers = layerIds(definitions).filter((layer) => actor.mayRead(layer));
    const withData = layers.filter((layer) => layer !== configLayer);
    const [held, history] = [
      yield* countHeld(session.snapshot, new Set(withData)),
      yield* countHistory(session, withData),
    ];
    return {
      cis: held.cis,
      activeAttributes: held.attributes,
      activeRelations: held.relations,
      attributeChanges: history.attributes,
      relationChanges: history.relations,
      changesets: history.changesets,
      layers: layers.length,
      traits: activeTraits(definitions).length,
      generators: definitions.all('generator').size,
    };
  },

  *manage_layerStatistics(_root, { layerID }: { layerID: string }, session) {
    const { actor, definitions, snapshot } = session;
    const layers = session.requireLayers([layerID]);
    const held = yield* countHeld(snapshot, new Set(layers));
    const history = yield* countHistory(session, layers);
    const [latest] = yield* changesetsIn(session, layers, { limit: 1 });
    return {
      numActiveAttributes: held.attributes,
      numActiveRelations: held.relations,
      numAttributeChangesHistory: history.attributes,
      numRelationChangesHistory: history.relations,
      numLayerChangesetsHistory: history.changesets,
      latestChange: latest?.timestamp,
      layer: showLayer(actor, definitions, layerID),
    };
  },
};

/** Stored entries, masks included, and the CIs that have any. */
function* countHeld(snapshot: Snapshot, layers: ReadonlySet<string>) {
  const counts = { cis: 0, attributes: 0, relations: 0 };
  const isCounted = ({ layer }: { layer: string }) => layers.has(layer);
  yield* forEach(allRows(snapshot.rowCount), (row) => {
    if (snapshot.status(row) === 'purged') return;
    const attributes = snapshot.attributes(row).filter(isCounted).length;
    const relations = snapshot.relations(row, 'out').filter(isCounted).length;
    counts.attributes += attributes;
    counts.relations += relations;
    if (attributes + relations > 0 || snapshot.relations(row, 'in').some(isCounted)) counts.cis++;
  });
  return counts;
}

function* countHistory(
  session: Session,
  layers: readonly string[],
): Work<Record<'attributes' | 'relations' | 'changesets', number>> {
  let changesets = 0;
  // One at a time, as a caller may read more layers than a layerset can hold.
  for (const layer of layers) changesets += (yield* changesetsIn(session, [layer])).length;
  const writes = yield* session.services.audit.countWrites(layers, session.snapshot.position);
  return { ...writes, changesets };
}
