import { Controller } from '@nestjs/common';
import { CommandBus, CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import { ApiTags } from '@nestjs/swagger';
import { decideTransition } from '../../domain/life-cycle.js';
import { currentCiid } from '../../domain/quality/redirects.js';
import { ciStatuses } from '../../domain/snapshot/snapshot.js';
import { ReceiptBody } from '../../http/bodies.js';
import { CiidParam, Writing } from '../../http/parameters.js';
import { Route, apiRoot } from '../../http/route.js';
import { Field } from '../../platform/fields.js';
import { WritePipeline } from '../../write/pipeline.js';
import type { Write } from '../../write/write.js';
import { ChangeStatus } from './messages.js';

class StatusReceiptBody extends ReceiptBody {
  @Field('The CI.', { type: 'string', required: true })
  readonly ciid!: string;

  @Field('Its status now.', { type: 'string', required: true, oneOf: [...ciStatuses, 'purged'] })
  readonly status!: string;
}

@CommandHandler(ChangeStatus)
export class ChangeStatusHandler implements ICommandHandler<ChangeStatus> {
  constructor(private readonly pipeline: WritePipeline) {}

  execute({ write, ciid: named, transition }: ChangeStatus) {
    return this.pipeline.commit(write, function* (draft) {
      // A purge is for good, so it never takes another CI than the one that it names.
      const ciid = transition === 'purge' ? named : currentCiid(yield* draft.snapshot(), named);
      return { ciid, status: yield* decideTransition(draft, ciid, transition) };
    });
  }
}

const route = (summary: string) =>
  ({ access: 'caller', summary, answers: StatusReceiptBody }) as const;

@ApiTags('Life cycle')
@Controller(`${apiRoot}/cis/:id`)
export class LifeCycleController {
  constructor(private readonly bus: CommandBus) {}

  @Route('POST', 'archive', route('Archive a CI, which keeps its data'))
  archive(@Writing() write: Write, @CiidParam('id') ciid: string) {
    return this.bus.execute(new ChangeStatus(write, ciid, 'archive'));
  }

  @Route('POST', 'delete', route('Mark a CI as deleted, which keeps its data'))
  delete(@Writing() write: Write, @CiidParam('id') ciid: string) {
    return this.bus.execute(new ChangeStatus(write, ciid, 'delete'));
  }

  @Route('POST', 'restore', route('Make an archived or deleted CI normal again'))
  restore(@Writing() write: Write, @CiidParam('id') ciid: string) {
    return this.bus.execute(new ChangeStatus(write, ciid, 'restore'));
  }

  @Route('POST', 'purge', {
    ...route('Take a CI out of every read for good, the past included'),
    access: 'management',
  })
  purge(@Writing() write: Write, @CiidParam('id') ciid: string) {
    return this.bus.execute(new ChangeStatus(write, ciid, 'purge'));
  }
}
