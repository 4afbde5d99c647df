import { Controller } from '@nestjs/common';
import { CommandBus, CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import { ApiTags } from '@nestjs/swagger';
import { changeOps, decideChanges } from '../../domain/writes/changes.js';
import { ReceiptBody } from '../../http/bodies.js';
import { Payload, Writing } from '../../http/parameters.js';
import { Route, apiRoot, megabytes } from '../../http/route.js';
import { Field } from '../../platform/fields.js';
import { WritePipeline } from '../../write/pipeline.js';
import type { Write } from '../../write/write.js';
import { WriteChanges } from './messages.js';

/** Only shown: `decideChanges` checks changes itself, as there may be a million of them. */
class ChangeBody {
  @Field('What to do.', { type: 'string', oneOf: changeOps, required: true })
  readonly op!: string;

  @Field("The layer, if it is not the request's.", { type: 'string' })
  readonly layer?: string;

  @Field('For set, remove and mask: the CIID. Setting an attribute on a new one creates the CI.', {
    type: 'string',
  })
  readonly ci?: string;

  @Field('For set, remove and mask: the name of the attribute.', { type: 'string' })
  readonly name?: string;

  @Field('For set: plain JSON, or {"type": "datetime", "value": ...} to name the type.', {
    type: 'any',
  })
  readonly value?: unknown;

  @Field('For a relation: the CIID at which it starts.', { type: 'string' })
  readonly from?: string;

  @Field('For a relation: its predicate.', { type: 'string' })
  readonly predicate?: string;

  @Field('For a relation: the CIID at which it ends.', { type: 'string' })
  readonly to?: string;
}

class ChangesBody {
  @Field('The layer to write to.', { type: 'string' })
  readonly layer?: string;

  @Field('The changes. Of two on the same thing, the later wins.', {
    type: 'any',
    shownAs: ChangeBody,
    list: true,
    required: true,
    /** @limit Data | Changes in `POST /changesets` */
    maxItems: 1_000_000,
  })
  readonly changes!: unknown[];
}

@CommandHandler(WriteChanges)
export class WriteChangesHandler implements ICommandHandler<WriteChanges> {
  constructor(private readonly pipeline: WritePipeline) {}

  execute({ write, changes, layer }: WriteChanges) {
    return this.pipeline.commit(write, (draft) => decideChanges(draft, changes, layer));
  }
}

@ApiTags('Data')
@Controller(apiRoot)
export class WriteChangesController {
  constructor(private readonly bus: CommandBus) {}

  @Route('POST', 'changesets', {
    access: 'caller',
    summary: 'Write attributes, relations and masks as one changeset',
    answers: ReceiptBody,
    /** @limit Requests | Body of `POST /changesets` | {MB} */
    bodyBytes: megabytes(64),
  })
  write(@Writing() write: Write, @Payload(ChangesBody) { changes, layer }: ChangesBody) {
    return this.bus.execute(new WriteChanges(write, changes, layer));
  }
}
