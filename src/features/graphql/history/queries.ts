import { configLayer } from '../../../domain/ids.js';
import { toMicros } from '../../../domain/time.js';
import { type Work, forEach } from '../../../domain/work.js';
import { itemsIn } from '../arguments.js';
import { layerIds } from '../manage/layers.js';
import { readCount } from '../paging.js';
import type { Resolvers } from '../schema/parts.js';
import type { Maybe, Session } from '../session.js';
import { ChangesetNode } from './changeset.js';
import { flipForLayer } from './ids.js';

interface Search {
  readonly layers: readonly string[];
  readonly from: string;
  readonly to: string;
  readonly ciids?: Maybe<Maybe<string>[]>;
  readonly limit?: Maybe<number>;
}

interface Span {
  /** Positions, both included. Default: the whole log. */
  readonly from?: number;
  readonly to?: number;
  readonly ciids?: readonly string[];
  readonly limit?: number;
}

export const changesetQueries: Resolvers = {
  /** The id that REST shows is taken too, and gives the first of the layers that it wrote. */
  *changeset(_root, { id, layers: given }: { id: string; layers: string[] }, session) {
    const { audit } = session.services;
    const layers = session.requireLayers(given);
    const { actor, definitions } = session;
    const sought =
      layers.length > 0 ? layers : layerIds(definitions).filter((each) => actor.mayRead(each));
    const whole = audit.headerOf(id);
    for (const layer of sought) {
      const header = whole ?? audit.headerOf(flipForLayer(id, layer));
      const isFound = header && header.position <= session.snapshot.position;
      if (isFound && (yield* hasWritten(session, header.position, layer)))
        return new ChangesetNode(
          session,
          header.position,
          layer,
          layers.length > 0 ? layers : [layer],
        );
      yield;
    }
    return null;
  },

  changesets(_root, { layers, from, to, ciids, limit }: Search, session) {
    return changesetsIn(session, layers, {
      from: session.services.store.timeline.positions.atTime(toMicros(from) - 1) + 1,
      to: session.positionAt(to, 'to'),
      ciids: ciids ? itemsIn(ciids, 'ciids') : undefined,
      limit: readCount(limit, 'limit'),
    });
  },

  *latestChangeset(_root, { layers }: { layers: string[] }, session) {
    return (yield* changesetsIn(session, layers, { limit: 1 }))[0];
  },
};

/** Newest first. */
export function* changesetsIn(
  session: Session,
  given: readonly string[],
  { from = 1, to = session.snapshot.position, ciids, limit = Infinity }: Span = {},
): Work<ChangesetNode[]> {
  const { actor, services } = session;
  const layers = session.requireLayers(given);
  const nodes: ChangesetNode[] = [];
  for (const layer of layers) {
    const positions = new Set<number>();
    for (const ci of ciids ? new Set(ciids) : [undefined]) {
      const found = yield* services.audit.changesets({ actor, layers: [layer] }, { from, to, ci });
      yield* forEach(found, (position) => positions.add(position));
      yield;
    }
    const end = nodes.length + limit;
    for (const position of Int32Array.from(positions).sort().reverse()) {
      if (nodes.length >= end) break;
      if (yield* hasWritten(session, position, layer))
        nodes.push(new ChangesetNode(session, position, layer, layers));
      yield;
    }
  }
  return nodes.sort((a, b) => b.position - a.position).slice(0, limit);
}

/** The audit also lists a change of status for a layer, but that is no changeset of it. */
function* hasWritten(
  { actor, services: { audit } }: Session,
  position: number,
  layer: string,
): Work<boolean> {
  if (layer !== configLayer) return (yield* audit.layers(position)).includes(layer);
  return (yield* audit.count(position, { actor, layers: [layer] })) > 0;
}
