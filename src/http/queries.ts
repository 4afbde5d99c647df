import { limits } from '../domain/limits.js';
import { type CiStatus, ciStatuses } from '../domain/snapshot/snapshot.js';
import { Field } from '../platform/fields.js';

// The query parameters that many routes share. A route's own DTO extends one of these.

export class MomentQuery {
  @Field('A position, or an RFC 3339 time with an offset. Inclusive. Default: now.', {
    type: 'string',
  })
  readonly at?: string;
}

export class ReadQuery extends MomentQuery {
  @Field('The layerset. The first layer that has an entry wins.', { type: 'string', list: true })
  readonly layers?: readonly string[];

  @Field('"now" reads the past with the traits and generators of today.', {
    type: 'string',
    oneOf: ['then', 'now'],
  })
  readonly definitions?: 'then' | 'now';
}

const LimitField = Field('Items a page. Default: 100.', {
  type: 'integer',
  min: 1,
  max: limits.pageItems,
});
const CursorField = Field('The "next" of the page before. It pins the position.', {
  type: 'string',
});
export const DelimiterField = Field('One punctuation mark, or comma, semicolon, tab or pipe.', {
  type: 'string',
});
export const MaxRemovedField = Field(
  'Refuses with 409 to remove more CIs than this: a count, or a share such as 20%.',
  { type: 'string' },
);
export const CreateRelatedField = Field(
  'Creates the related entities that are named and missing.',
  {
    type: 'boolean',
  },
);
export const FilterField = Field("A PQL filter, such as os = 'debian' AND cpu >= 8.", {
  type: 'string',
  maxLength: 4 * limits.filterLength,
});
export const StatusField = Field('The statuses to list. Default: normal.', {
  type: 'string',
  list: true,
  oneOf: ciStatuses,
  minItems: 1,
});

export class PageQuery extends MomentQuery {
  @LimitField
  readonly limit?: number;

  @CursorField
  readonly cursor?: string;
}

export class ListQuery extends ReadQuery {
  @LimitField
  readonly limit?: number;

  @CursorField
  readonly cursor?: string;
}

export class FilteredListQuery extends ListQuery {
  @FilterField
  readonly filter?: string;

  @Field('Fields to sort by, such as -cpu,hostname. Default: the CIID.', { type: 'string' })
  readonly sort?: string;

  @StatusField
  readonly status?: readonly CiStatus[];
}

export class WriteQuery {
  @Field('Why the change is made. It is kept in the log.', {
    type: 'string',
    maxLength: limits.messageLength,
  })
  readonly message?: string;

  @Field('Lists the events, and appends nothing.', { type: 'boolean' })
  readonly dryRun?: boolean;

  @Field(
    'Refuses an entity write or an import that gives a data ID that is blank, or only looks like another.',
    { type: 'boolean' },
  )
  readonly strictIds?: boolean;

  @Field('A layerset. The receipt warns of values that a higher layer hides.', {
    type: 'string',
    list: true,
  })
  readonly layers?: readonly string[];
}
