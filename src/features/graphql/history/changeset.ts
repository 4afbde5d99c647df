import { configEventsOf } from '../../../domain/definitions/config-cis.js';
import {
  type AttributeEvent,
  type ChangesetHeader,
  type Event,
  type RelationEvent,
  isAttributeEvent,
  isDefinitionEvent,
  isRelationEvent,
} from '../../../domain/events.js';
import { configLayer, derivedId } from '../../../domain/ids.js';
import type { Lens } from '../../../domain/layers/lens.js';
import { ensure } from '../../../domain/maps.js';
import { netEvents } from '../../../domain/snapshot/net.js';
import {
  type Link,
  type Snapshot,
  entryAfter,
  entryAt,
  linkAfter,
  linkAt,
} from '../../../domain/snapshot/snapshot.js';
import { formatMicros } from '../../../domain/time.js';
import { changesetIdAttribute } from '../../../domain/traits/core-traits.js';
import type { Entry } from '../../../domain/values/value.js';
import { type Work, forEach } from '../../../domain/work.js';
import { lazily } from '../../../read/listing.js';
import { AttributeNode } from '../cis/attribute.js';
import { Ci, RelationNode } from '../cis/ci.js';
import { showLayer } from '../manage/layers.js';
import type { Session } from '../session.js';
import { dataCiidOf } from './changeset-data.js';
import { flipForLayer, headerAt } from './ids.js';

/** `ChangesetType`: what one changeset did to one layer. */
export class ChangesetNode {
  constructor(
    private readonly session: Session,
    readonly position: number,
    readonly layerID: string,
    /** The layerset in which its CIs are named. */
    private readonly layers: readonly string[],
  ) {}

  get id(): string {
    return flipForLayer(this.header.id, this.layerID);
  }

  get timestamp(): string {
    return formatMicros(this.header.time);
  }

  get message(): string | null {
    return this.header.message;
  }

  /** The number follows from the actor's id, or from their name where no id was recorded. */
  get userID(): number {
    const { actor, actorId = actor } = this.header;
    return Number.parseInt(derivedId('user', actorId).slice(-12), 16);
  }

  get user(): object {
    const { actor } = this.header;
    return { id: this.userID, username: actor, displayName: actor, type: 'UNKNOWN' };
  }

  get layer(): object {
    return showLayer(this.session.actor, this.session.definitions, this.layerID);
  }

  get dataOrigin(): object {
    return {
      type: ['ingest', 'import'].includes(this.header.origin) ? 'INBOUND_INGEST' : 'MANUAL',
    };
  }

  ciAttributes(): Work<object[]> {
    return this.attributesByCi(entryAfter);
  }

  removedCIAttributes(): Work<object[]> {
    const { before } = this;
    return this.attributesByCi(({ type, layer, ci, name }) =>
      type === 'AttributeRemoved' ? entryAt(before, layer, ci, name) : undefined,
    );
  }

  /** Each attribute as it was and as it became. Relations are not among them, as in omnikeeper. */
  *ciChanges(): Work<object[]> {
    const { layerID: layer, position, before } = this;
    const byCi = new Map<string, AttributeEvent[]>();
    yield* forEach(yield* this.events(), (event) => {
      if (isAttributeEvent(event) && event.layer === layer)
        ensure(byCi, event.ci, () => []).push(event);
    });
    const lens = yield* this.lens();
    const changesOf = (ciid: string, events: readonly AttributeEvent[]) => {
      const row = before.rowOf(ciid);
      const held = row === undefined ? [] : before.attributes(row);
      const earlier = new Map(
        held.filter((each) => each.layer === layer).map((each) => [each.name, each]),
      );
      return events.map((event) => {
        const { name } = event;
        const stored = earlier.get(name);
        const entry = entryAfter(event);
        return {
          name,
          before: stored && new AttributeNode(ciid, name, stored),
          after:
            entry === undefined ? null : new AttributeNode(ciid, name, { layer, entry, position }),
        };
      });
    };
    return Array.from(byCi, ([ciid, events]) => ({
      ciid,
      ciName: () => new Ci(lens, ciid).name,
      attributeChanges: () => changesOf(ciid, events),
    }));
  }

  *statistics(): Work<object> {
    const counts = { id: this.id, numAttributeChanges: 0, numRelationChanges: 0 };
    yield* forEach(yield* this.events(), (event) => {
      if (isAttributeEvent(event) && event.layer === this.layerID) counts.numAttributeChanges++;
      if (isRelationEvent(event) && event.layer === this.layerID) counts.numRelationChanges++;
    });
    return counts;
  }

  relations(): Work<RelationNode[]> {
    return this.links(linkAfter);
  }

  removedRelations(): Work<RelationNode[]> {
    const { before } = this;
    return this.links(({ type, layer, from, predicate, to }) =>
      type === 'RelationRemoved' ? linkAt(before, layer, from, predicate, to) : undefined,
    );
  }

  *dataCIID(): Work<string | undefined> {
    return (yield* this.data())?.id;
  }

  *data(): Work<Ci | undefined> {
    const [lens, ciid] = [yield* this.lens(), dataCiidOf(this.id)];
    const isAttached =
      entryAt(lens.snapshot, this.layerID, ciid, changesetIdAttribute) !== undefined;
    return isAttached ? new Ci(lens, ciid) : undefined;
  }

  private get header(): ChangesetHeader {
    return headerAt(this.session, this.position);
  }

  private get isPending(): boolean {
    return this.position > this.session.snapshot.position;
  }

  private get before(): Snapshot {
    return this.session.services.store.timeline.at(this.position - 1);
  }

  /** The state right after it. */
  private *lens(): Work<Lens> {
    const { session, layers, position } = this;
    return this.isPending ? yield* session.draft.lens(layers) : session.lensAt(layers, position);
  }

  private *events(): Work<Iterable<Event>> {
    const { session, position } = this;
    const events = this.isPending
      ? yield* session.draft.netEvents()
      : lazily(session.services.audit.events(position), ({ event }): Event => event);
    if (this.layerID !== configLayer) return events;
    return yield* netEvents(
      this.before,
      [...events].filter(isDefinitionEvent).flatMap(configEventsOf),
    );
  }

  private *attributesByCi(entryOf: (event: AttributeEvent) => Entry | undefined): Work<object[]> {
    const { layerID: layer, position } = this;
    const byCi = new Map<string, AttributeNode[]>();
    yield* forEach(yield* this.events(), (event) => {
      if (!isAttributeEvent(event) || event.layer !== layer) return;
      const entry = entryOf(event);
      if (entry === undefined) return;
      ensure(byCi, event.ci, () => []).push(
        new AttributeNode(event.ci, event.name, { layer, entry, position }),
      );
    });
    const lens = yield* this.lens();
    return Array.from(byCi, ([ciid, attributes]) => ({
      ciid,
      attributes,
      ciName: () => new Ci(lens, ciid).name,
    }));
  }

  private *links(linkOf: (event: RelationEvent) => Link | undefined): Work<RelationNode[]> {
    const { layerID: layer, position } = this;
    const lens = yield* this.lens();
    const nodes: RelationNode[] = [];
    yield* forEach(yield* this.events(), (event) => {
      if (!isRelationEvent(event) || event.layer !== layer) return;
      const link = linkOf(event);
      if (link) nodes.push(new RelationNode(lens, event, { layer, link, position }));
    });
    return nodes;
  }
}
