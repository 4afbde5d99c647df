import { Command, Query } from '@nestjs/cqrs';
import type { Actor } from '../../domain/actor.js';
import type { WebhookDefinition } from '../../domain/definitions/types.js';
import type { Entity } from '../../domain/entities/entities.js';
import type { EventView } from '../../domain/event-views.js';
import type { EntityEvent } from '../../domain/feeds/entity-events.js';
import type { EntitySelection } from '../../domain/feeds/entity-set.js';
import type { Receipt, Write } from '../../write/write.js';
import type { FeedMessage } from './feeds/message.js';

export type { EntitySelection, FeedMessage };

/** On the event bus: a message of `GET /events`, as the admin gets it. */
export class ChangesetCommitted implements FeedMessage<EventView> {
  readonly position: number;
  readonly time: string;
  readonly actor: string;
  readonly actorId?: string;
  readonly events: readonly EventView[];
  readonly more?: true;

  constructor({ position, time, actor, actorId, events, more }: FeedMessage<EventView>) {
    this.position = position;
    this.time = time;
    this.actor = actor;
    this.actorId = actorId;
    this.events = events;
    this.more = more;
  }
}

/** On the event bus: one event of `GET /entities/:trait/events`. */
export abstract class EntityNotice implements EntityEvent {
  readonly type: EntityEvent['type'];
  readonly ciid: string;
  readonly before: Entity | null;
  readonly after: Entity | null;
  readonly position: number;
  readonly time: string;
  readonly actor: string;
  readonly actorId?: string;

  constructor(
    readonly selection: EntitySelection,
    { position, time, actor, actorId }: FeedMessage,
    { type, ciid, before, after }: EntityEvent,
  ) {
    this.type = type;
    this.ciid = ciid;
    this.before = before;
    this.after = after;
    this.position = position;
    this.time = time;
    this.actor = actor;
    this.actorId = actorId;
  }
}

export class EntityEntered extends EntityNotice {}
export class EntityChanged extends EntityNotice {}
export class EntityLeft extends EntityNotice {}

/** Puts the events of a selection on the event bus, until `stop` is called or the node closes. */
export class PublishEntityEvents extends Command<{ stop(): void }> {
  constructor(
    readonly selection: EntitySelection,
    /** Default: now. */
    readonly after?: number,
  ) {
    super();
  }
}

export class SteerWebhook extends Command<Receipt> {
  constructor(
    readonly write: Write,
    readonly id: string,
    readonly order: { readonly paused: boolean } | { readonly replayAfter: number },
    /** Makes it do nothing unless the webhook is still defined so. */
    readonly ifStill?: WebhookDefinition,
  ) {
    super();
  }
}

export interface WebhookStatus {
  readonly id: string;
  readonly state: 'active' | 'failing' | 'paused';
  /** The newest position. */
  readonly position: number;
  readonly delivered: number;
  readonly lag: number;
  readonly failures: number;
  readonly lastDelivery: string | null;
  readonly lastError: { readonly time: string; readonly message: string } | null;
  readonly nextAttempt: string | null;
}

export class GetWebhookStatus extends Query<WebhookStatus> {
  constructor(
    readonly actor: Actor,
    readonly id: string,
  ) {
    super();
  }
}
