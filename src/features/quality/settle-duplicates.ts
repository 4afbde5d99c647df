import { Controller } from '@nestjs/common';
import { CommandBus, CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import { ApiTags } from '@nestjs/swagger';
import { requireCiid } from '../../domain/ids.js';
import { decideDismissal } from '../../domain/quality/dismiss.js';
import { decideCiMerge } from '../../domain/quality/merge-cis.js';
import { ReceiptBody } from '../../http/bodies.js';
import { CiidParam, Payload, Writing } from '../../http/parameters.js';
import { Route, apiRoot } from '../../http/route.js';
import { WritePipeline } from '../../write/pipeline.js';
import type { Write } from '../../write/write.js';
import { DismissalBody, MergeCisBody, MergeCisReceiptBody } from './bodies.js';
import { DismissDuplicates, MergeCis } from './messages.js';

@CommandHandler(MergeCis)
export class MergeCisHandler implements ICommandHandler<MergeCis> {
  constructor(private readonly pipeline: WritePipeline) {}

  execute({ write, into, from }: MergeCis) {
    // It names no CI, which may be purged later.
    const message = write.message ?? 'Merge duplicates';
    return this.pipeline.commit({ ...write, message }, (draft) => decideCiMerge(draft, into, from));
  }
}

@CommandHandler(DismissDuplicates)
export class DismissDuplicatesHandler implements ICommandHandler<DismissDuplicates> {
  constructor(private readonly pipeline: WritePipeline) {}

  execute({ write, ciids }: DismissDuplicates) {
    const message = write.message ?? 'Mark as not the same';
    return this.pipeline.commit({ ...write, message }, (draft) => decideDismissal(draft, ciids));
  }
}

const ciidsIn = (given: readonly string[], path: string) =>
  given.map((each, index) => requireCiid(each, `${path}[${index}]`));

@ApiTags('Data quality')
@Controller(apiRoot)
export class SettleDuplicatesController {
  constructor(private readonly bus: CommandBus) {}

  @Route('POST', 'cis/:id/merge', {
    access: 'caller',
    summary: 'Move the entries and relations of other CIs to this one, each in its layer',
    description:
      'It takes write permission on every layer that holds their data. Their CIIDs then lead here, until the changeset is reverted.',
    answers: MergeCisReceiptBody,
  })
  merge(
    @Writing() write: Write,
    @CiidParam('id') into: string,
    @Payload(MergeCisBody) { from }: MergeCisBody,
  ) {
    return this.bus.execute(new MergeCis(write, into, ciidsIn(from, 'from')));
  }

  @Route('POST', 'quality/duplicates/dismiss', {
    access: 'caller',
    summary: 'Say that some CIs are not the same',
    description: 'It takes write permission on every layer that holds their data.',
    answers: ReceiptBody,
  })
  dismiss(@Writing() write: Write, @Payload(DismissalBody) { ciids }: DismissalBody) {
    return this.bus.execute(new DismissDuplicates(write, ciidsIn(ciids, 'ciids')));
  }
}
