import type { Entities } from '../../../domain/entities/entities.js';
import {
  type AttributeEvent,
  type RelationEvent,
  cisOf,
  isAttributeEvent,
  isRelationEvent,
} from '../../../domain/events.js';
import { ensure } from '../../../domain/maps.js';
import { type Work, forEach } from '../../../domain/work.js';
import type { Draft } from '../../../domain/writes/draft.js';
import type { Session } from '../session.js';
import { ChangesetNode } from './changeset.js';

type Change = AttributeEvent | RelationEvent;

/** What a mutation has changed so far. */
interface Changes {
  readonly emitted: number;
  readonly layers: Set<string>;
  readonly byCi: Map<string, Change[]>;
}

const known = new WeakMap<Draft, Changes>();

function* changesOf(draft: Draft): Work<Changes> {
  const earlier = known.get(draft);
  if (earlier?.emitted === draft.emitted) return earlier;
  const changes: Changes = { emitted: draft.emitted, layers: new Set(), byCi: new Map() };
  yield* forEach(yield* draft.netEvents(), (event) => {
    if (!isAttributeEvent(event) && !isRelationEvent(event)) return;
    changes.layers.add(event.layer);
    for (const ci of cisOf(event)) ensure(changes.byCi, ci, () => []).push(event);
  });
  known.set(draft, changes);
  return changes;
}

/** The running mutation's changeset in a layer, if it has changed that so far. */
export function* pendingChangeset(
  session: Session,
  layer: string,
  layers: readonly string[],
): Work<ChangesetNode | null> {
  const { draft } = session;
  const isWritten = (yield* changesOf(draft)).layers.has(layer);
  return isWritten ? new ChangesetNode(session, draft.setting.position, layer, layers) : null;
}

/** The newest changeset that wrote or removed an attribute or a predicate of the trait. */
export function* latestChange(
  session: Session,
  { lens, trait }: Entities,
  ci?: string,
): Work<ChangesetNode | null> {
  const { layers, snapshot } = lens;
  const names = trait.attributes.map(({ name }) => name);
  const predicates = trait.relations.map(({ predicate }) => predicate);
  if (snapshot.uncommitted && ci !== undefined) {
    const changes = ((yield* changesOf(session.draft)).byCi.get(ci) ?? []).filter((event) =>
      isAttributeEvent(event) ? names.includes(event.name) : predicates.includes(event.predicate),
    );
    const layer = layers.find((each) => changes.some((event) => event.layer === each));
    if (layer) return yield* pendingChangeset(session, layer, layers);
  }
  const relations = predicates.map((predicate) => ({ predicate }));
  let latest: ChangesetNode | null = null;
  for (const layer of layers) {
    const places = { layers: [layer], names, relations, ci };
    const position = yield* session.services.audit.lastWrite(places, snapshot.position);
    if (position > (latest?.position ?? 0))
      latest = new ChangesetNode(session, position, layer, layers);
  }
  return latest;
}
