import { ReceiptBody, WarningBody } from '../../http/bodies.js';
import { MaxRemovedField, WriteQuery } from '../../http/queries.js';
import { Field } from '../../platform/fields.js';

export class RunQuery extends WriteQuery {
  @Field('Replaces only the machines of this run. Default: as the source says.', {
    type: 'boolean',
  })
  readonly partial?: boolean;

  @Field('Removes what the run omits, however much that is.', { type: 'boolean' })
  readonly force?: boolean;

  @MaxRemovedField
  readonly maxRemoved?: string;
}

const Count = (description: string) => Field(description, { type: 'integer', required: true });
const PartialField = Field('Whether it left the other CIs of the layer alone.', {
  type: 'boolean',
  required: true,
});
const RulesField = Field('How many records each rule placed.', { type: 'object', required: true });

class RunCountsBody {
  @Count('Records that got a new CI.')
  readonly created!: number;

  @Count('Records that found their CI.')
  readonly matched!: number;

  @Count('CIs that were taken out of the layer.')
  readonly removed!: number;
}

class RunSummaryBody extends RunCountsBody {
  @Count('Records that could not be read.')
  readonly skipped!: number;
}

const SummaryField = Field('What became of the machines.', {
  type: RunSummaryBody,
  required: true,
});

class RunMatchBody {
  @Field('The CI of the record.', { type: 'string', required: true })
  readonly ciid!: string;

  @Field('The identifier that matched, or key, merge, earlier or new.', {
    type: 'string',
    required: true,
  })
  readonly rule!: string;

  @Field('Its name in the file.', { type: 'string' })
  readonly name?: string;

  @Field('Its trait, unless it is a machine.', { type: 'string' })
  readonly trait?: string;

  @Field("The source's own key for it.", { type: 'string' })
  readonly key?: string;

  @Field('The file of the form that it came from.', { type: 'string' })
  readonly file?: string;

  @Field('For a new CI: an identifier that it shares with another.', { type: 'string' })
  readonly doubt?: string;
}

export class RunReceiptBody extends ReceiptBody {
  @SummaryField
  readonly summary!: object;

  @Field('The same for racks, pods and all else.', { type: RunCountsBody, required: true })
  readonly others!: object;

  @PartialField
  readonly partial!: boolean;

  @RulesField
  readonly rules!: object;

  @Field('The first 1,000 records.', { type: RunMatchBody, list: true, required: true })
  readonly matches!: object[];
}

export class RunBody {
  @Count('The position of its changeset.')
  readonly position!: number;

  @Field('The id of its changeset.', { type: 'string', required: true })
  readonly changeset!: string;

  @Field('When it was written.', { type: 'string', required: true })
  readonly time!: string;

  @Field('Who sent it.', { type: 'string', required: true })
  readonly actor!: string;

  @Field('Their message, or null.', { type: 'string', required: true, nullable: true })
  readonly message!: string | null;

  @Field('The source, which is another only if that one owned the layer before.', {
    type: 'string',
    required: true,
  })
  readonly source!: string;

  @SummaryField
  readonly summary!: object;

  @PartialField
  readonly partial!: boolean;

  @RulesField
  readonly rules!: object;

  @Field('Its first 20 warnings.', { type: WarningBody, list: true, required: true })
  readonly warnings!: readonly object[];
}
