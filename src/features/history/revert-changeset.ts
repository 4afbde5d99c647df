import { Controller } from '@nestjs/common';
import { CommandBus, CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import { ApiTags } from '@nestjs/swagger';
import { Audit } from '../../../projections/audit/audit.js';
import { Actor } from '../../domain/actor.js';
import { decideRevert } from '../../domain/history/revert.js';
import { Refusal } from '../../domain/refusal.js';
import { ReceiptBody } from '../../http/bodies.js';
import { Writing } from '../../http/parameters.js';
import { WriteQuery } from '../../http/queries.js';
import { Route, apiRoot } from '../../http/route.js';
import { cooperate } from '../../platform/cooperate.js';
import { Field } from '../../platform/fields.js';
import { WritePipeline } from '../../write/pipeline.js';
import type { Write } from '../../write/write.js';
import { AuditReads } from './audit-reads.js';
import { ChangesetParam } from './bodies.js';
import { RevertChangeset } from './messages.js';

class RevertQuery extends WriteQuery {
  @Field('Overwrites what has changed since, in place of answering 409.', { type: 'boolean' })
  readonly force?: boolean;
}

const seesAll = { actor: new Actor('', 'all') };

@CommandHandler(RevertChangeset)
export class RevertChangesetHandler implements ICommandHandler<RevertChangeset> {
  constructor(
    private readonly audit: Audit,
    private readonly audits: AuditReads,
    private readonly pipeline: WritePipeline,
  ) {}

  async execute({ write, changeset }: RevertChangeset) {
    const { actor, force } = write;
    const { position, changes } = await this.audits.require({ actor }, changeset);
    if (changes < (await cooperate(this.audit.count(position, seesAll)))) {
      // It does not name the layer, which the actor may not be allowed to know of.
      const detail = `Changeset ${position} also holds changes that you may not see, and is only reverted as a whole.`;
      throw new Refusal('forbidden', 'access.denied', detail);
    }
    // The first message is not repeated: it may name a CI that is purged later, or already is.
    const message = write.message ?? `Revert changeset ${position}`;
    return this.pipeline.commit({ ...write, message }, (draft) =>
      decideRevert(draft, { position, events: this.audit.events(position), force }),
    );
  }
}

@ApiTags('History')
@Controller(apiRoot)
export class RevertChangesetController {
  constructor(private readonly bus: CommandBus) {}

  @Route('POST', 'changesets/:position/revert', {
    access: 'caller',
    summary: 'Undo a changeset, as a new one',
    description: 'A 409 lists, in "conflicts", what has changed since.',
    answers: ReceiptBody,
  })
  revert(@Writing(RevertQuery) write: Write, @ChangesetParam() changeset: string) {
    return this.bus.execute(new RevertChangeset(write, changeset));
  }
}
