import { Controller, Param } from '@nestjs/common';
import { type IQueryHandler, QueryBus, QueryHandler } from '@nestjs/cqrs';
import { ApiTags } from '@nestjs/swagger';
import type { Actor } from '../../../domain/actor.js';
import { requireWebhook } from '../../../domain/feeds/webhooks.js';
import { formatMicros } from '../../../domain/time.js';
import { Caller } from '../../../http/parameters.js';
import { Route, apiRoot } from '../../../http/route.js';
import { Field } from '../../../platform/fields.js';
import { Store } from '../../../write/store.js';
import { GetWebhookStatus, type WebhookStatus } from '../messages.js';
import { Dispatcher } from './dispatcher.js';
import { progressOf, storedProgress } from './progress.js';

class WebhookStatusBody {
  @Field('The webhook.', { type: 'string', required: true })
  readonly id!: string;

  @Field('It is failing while its last attempt failed.', {
    type: 'string',
    oneOf: ['active', 'failing', 'paused'],
    required: true,
  })
  readonly state!: string;

  @Field('The newest position.', { type: 'integer', required: true })
  readonly position!: number;

  @Field('The position up to which all has been delivered.', { type: 'integer', required: true })
  readonly delivered!: number;

  @Field('How many changesets it is behind.', { type: 'integer', required: true })
  readonly lag!: number;

  @Field('How many attempts in a row have failed.', { type: 'integer', required: true })
  readonly failures!: number;

  @Field('When a message last got through.', { type: 'string', required: true, nullable: true })
  readonly lastDelivery!: string | null;

  @Field('{time, message} of the last failure. It stays after a recovery.', {
    type: 'object',
    required: true,
    nullable: true,
  })
  readonly lastError!: object | null;

  @Field('When a failing webhook is tried again.', {
    type: 'string',
    required: true,
    nullable: true,
  })
  readonly nextAttempt!: string | null;
}

const timeOrNull = (micros?: number) => (micros === undefined ? null : formatMicros(micros));

@QueryHandler(GetWebhookStatus)
export class GetWebhookStatusHandler implements IQueryHandler<GetWebhookStatus> {
  constructor(
    private readonly store: Store,
    private readonly dispatcher: Dispatcher,
  ) {}

  async execute({ actor, id }: GetWebhookStatus): Promise<WebhookStatus> {
    actor.requireManagement();
    const { timeline, log } = this.store;
    const { definitions, position: head } = timeline.now();
    const webhook = requireWebhook(definitions, id);
    const known = this.dispatcher.progress(id) ?? (await storedProgress(log.side, id)).progress;
    const { position, failures, deliveredAt, retryAt, error } = progressOf(webhook, known);
    return {
      id,
      state: webhook.paused ? 'paused' : failures > 0 ? 'failing' : 'active',
      position: head,
      delivered: position,
      lag: Math.max(0, head - position),
      failures,
      lastDelivery: timeOrNull(deliveredAt),
      lastError: error ? { time: formatMicros(error.time), message: error.message } : null,
      nextAttempt: webhook.paused ? null : timeOrNull(retryAt),
    };
  }
}

@ApiTags('Subscriptions')
@Controller(`${apiRoot}/webhooks/:id`)
export class WebhookStatusController {
  constructor(private readonly bus: QueryBus) {}

  @Route('GET', 'status', {
    access: 'management',
    summary: "Read a webhook's lag and its last error",
    answers: WebhookStatusBody,
  })
  status(@Caller() actor: Actor, @Param('id') id: string) {
    return this.bus.execute(new GetWebhookStatus(actor, id));
  }
}
