import type { ChangesetHeader } from '../../../domain/events.js';
import { derivedId } from '../../../domain/ids.js';
import { LruCache, ensure } from '../../../domain/maps.js';
import type { Session } from '../session.js';

const headLength = 24;
const layerMasks = new LruCache<string, bigint>(256);

/** A generated attribute was written by none. */
const noChangeset = '00000000-0000-0000-0000-000000000000';

const tailOf = (id: string) => BigInt(`0x${id.slice(headLength)}`);

/**
 * A changeset has an id of its own in each layer: its last digits, flipped by a hash of the layer.
 * Doing that twice gives the first id back, so no index is needed to find a changeset by it.
 */
export function flipForLayer(id: string, layer: string): string {
  const mask = ensure(layerMasks, layer, () => tailOf(derivedId('layer', layer)));
  return id.slice(0, headLength) + (tailOf(id) ^ mask).toString(16).padStart(12, '0');
}

/** Past the end of the log, the changeset of the running mutation. */
export function headerAt(session: Session, position: number): ChangesetHeader {
  const { pending, snapshot, services, actor } = session;
  if (!pending || position <= snapshot.position)
    return services.store.timeline.positions.header(position);
  const { id, time } = pending.setting;
  return {
    position,
    id,
    time,
    actor: actor.name,
    actorId: actor.id,
    origin: 'graphql',
    message: session.message ?? null,
  };
}

export function changesetIdAt(
  session: Session,
  position: number | undefined,
  layer: string,
): string {
  return position === undefined ? noChangeset : flipForLayer(headerAt(session, position).id, layer);
}
