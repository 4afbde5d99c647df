import { Controller, Param } from '@nestjs/common';
import { CommandBus, CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import { ApiTags } from '@nestjs/swagger';
import { Audit } from '../../../projections/audit/audit.js';
import { type MergeSource, decideMerge } from '../../domain/history/merge.js';
import { ReceiptBody } from '../../http/bodies.js';
import { Payload, Writing } from '../../http/parameters.js';
import { Route, apiRoot } from '../../http/route.js';
import { Field } from '../../platform/fields.js';
import { Reads } from '../../read/reads.js';
import { WritePipeline } from '../../write/pipeline.js';
import { Store } from '../../write/store.js';
import type { Write } from '../../write/write.js';
import { MergeLayer } from './messages.js';

class MergeBody {
  @Field('The layer that takes the entries.', { type: 'string', required: true })
  readonly into!: string;

  @Field('A position or a time. 409 if an entry that would be replaced has changed after it.', {
    type: 'scalar',
  })
  readonly since?: string | number;
}

@CommandHandler(MergeLayer)
export class MergeLayerHandler implements ICommandHandler<MergeLayer> {
  constructor(
    private readonly audit: Audit,
    private readonly pipeline: WritePipeline,
    private readonly store: Store,
    private readonly reads: Reads,
  ) {}

  execute({ write, layer, into, since }: MergeLayer) {
    const { timeline } = this.store;
    const source: MergeSource = {
      rowsOf: (id) => this.audit.rowsOf(id, timeline.head),
      at: (position) => timeline.at(position),
    };
    const position = since === undefined ? undefined : this.reads.position(since, 'since');
    const message = write.message ?? `Merge ${layer} into ${into}`;
    return this.pipeline.commit({ ...write, message }, (draft) =>
      decideMerge(draft, { layer, into, since: position }, source),
    );
  }
}

@ApiTags('History')
@Controller(apiRoot)
export class MergeLayerController {
  constructor(private readonly bus: CommandBus) {}

  @Route('POST', 'layers/:id/merge', {
    access: 'caller',
    summary: 'Move the entries of a what-if layer into another, as one changeset',
    answers: ReceiptBody,
  })
  merge(
    @Writing() write: Write,
    @Param('id') layer: string,
    @Payload(MergeBody) { into, since }: MergeBody,
  ) {
    return this.bus.execute(new MergeLayer(write, layer, into, since?.toString()));
  }
}
