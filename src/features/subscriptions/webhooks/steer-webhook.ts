import { isDeepStrictEqual } from 'node:util';
import { Controller, Param } from '@nestjs/common';
import { CommandBus, CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import { ApiTags } from '@nestjs/swagger';
import { definitionEvent } from '../../../domain/definitions/kinds.js';
import { requireWebhook } from '../../../domain/feeds/webhooks.js';
import { atOnce } from '../../../domain/work.js';
import { ReceiptBody } from '../../../http/bodies.js';
import { Payload, Writing } from '../../../http/parameters.js';
import { Route, apiRoot } from '../../../http/route.js';
import { Field } from '../../../platform/fields.js';
import { Reads } from '../../../read/reads.js';
import { WritePipeline } from '../../../write/pipeline.js';
import type { Write } from '../../../write/write.js';
import { SteerWebhook } from '../messages.js';

class ReplayBody {
  @Field('Deliver all that follows this position, or RFC 3339 time.', {
    type: 'scalar',
    required: true,
  })
  readonly after!: number | string;
}

/** These are events, so that audit shows who gave them and the delivering node hears of them. */
@CommandHandler(SteerWebhook)
export class SteerWebhookHandler implements ICommandHandler<SteerWebhook> {
  constructor(private readonly pipeline: WritePipeline) {}

  execute({ write, id, order, ifStill }: SteerWebhook) {
    return this.pipeline.commit(write, (draft) =>
      atOnce(() => {
        draft.actor.requireManagement();
        if (ifStill && !isDeepStrictEqual(draft.definitions.get('webhook', id), ifStill)) return;
        const since = draft.setting.position;
        const change = 'paused' in order ? order : { start: { after: order.replayAfter, since } };
        const webhook = { ...requireWebhook(draft.definitions, id), ...change };
        draft.emit([definitionEvent('webhook', id, webhook)]);
      }),
    );
  }
}

const steering = { access: 'management', answers: ReceiptBody } as const;

@ApiTags('Subscriptions')
@Controller(`${apiRoot}/webhooks/:id`)
export class SteerWebhookController {
  constructor(
    private readonly bus: CommandBus,
    private readonly reads: Reads,
  ) {}

  @Route('POST', 'pause', { ...steering, summary: "Hold a webhook's deliveries back" })
  pause(@Writing() write: Write, @Param('id') id: string) {
    return this.bus.execute(new SteerWebhook(write, id, { paused: true }));
  }

  @Route('POST', 'resume', { ...steering, summary: 'Go on from where a webhook was paused' })
  resume(@Writing() write: Write, @Param('id') id: string) {
    return this.bus.execute(new SteerWebhook(write, id, { paused: false }));
  }

  @Route('POST', 'replay', { ...steering, summary: "Move a webhook's cursor back, or forward" })
  replay(@Writing() write: Write, @Param('id') id: string, @Payload(ReplayBody) body: ReplayBody) {
    const replayAfter = this.reads.position(String(body.after), 'after');
    return this.bus.execute(new SteerWebhook(write, id, { replayAfter }));
  }
}
