import { InactiveField, ReceiptBody } from '../../http/bodies.js';
import {
  CreateRelatedField,
  FilterField,
  FilteredListQuery,
  MaxRemovedField,
  ReadQuery,
  WriteQuery,
} from '../../http/queries.js';
import { Field } from '../../platform/fields.js';

const ExpandField = Field(
  'Relations to give as hinted entities in place of CIIDs, such as site or rack.site.',
  {
    type: 'string',
    list: true,
    /** @limit Reads | Paths in `expand` */
    maxItems: 32,
  },
);

export class EntityQuery extends ReadQuery {
  @ExpandField
  readonly expand?: readonly string[];
}

export class EntityListQuery extends FilteredListQuery {
  @ExpandField
  readonly expand?: readonly string[];
}

export class EntityWriteQuery extends WriteQuery {
  @Field(
    'The layer to write to, which must be one of "layers". It may be left out if there is only one.',
    { type: 'string' },
  )
  readonly writeLayer?: string;

  @CreateRelatedField
  readonly createRelated?: boolean;
}

export class UpsertQuery extends EntityWriteQuery {
  @FilterField
  readonly filter?: string;

  @Field(
    'With a list: removes the entities that it leaves out, or with "filter" those of them that pass it.',
    { type: 'boolean' },
  )
  readonly prune?: boolean;

  @MaxRemovedField
  readonly maxRemoved?: string;
}

export class RelationBody {
  @Field('The related CIs: CIIDs, or objects like {"slug": "graz"}.', {
    type: 'any',
    list: true,
    required: true,
    /** @limit Data | CIs in a write to a relation */
    maxItems: 400_000,
  })
  readonly ciids!: unknown[];
}

export class EntityItemBody {
  @Field('The CIID.', { type: 'string', required: true })
  readonly ciid!: string;

  @Field('Values by identifier. An unset attribute is null, and a relation is a list of CIIDs.', {
    type: 'object',
    required: true,
  })
  readonly entity!: object;

  @InactiveField
  readonly status?: string;
}

export class EntityReceiptBody extends ReceiptBody {
  @Field('The CI that was written.', { type: 'string' })
  readonly ciid?: string;

  @Field('The entity as it now reads. Null if it is gone.', { type: 'object' })
  readonly entity?: object;

  @Field('After a bulk write, the CI of each item.', { type: 'string', list: true })
  readonly ciids?: string[];
}
