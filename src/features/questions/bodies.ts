import { limits } from '../../domain/limits.js';
import type { CiStatus } from '../../domain/snapshot/snapshot.js';
import { FilterField, ListQuery, StatusField } from '../../http/queries.js';
import { Field } from '../../platform/fields.js';

const Fields = (description: string) =>
  Field(description, { type: 'string', list: true, maxItems: limits.summaryFields });
const MomentField = (description: string) =>
  Field(`A position, or an RFC 3339 time with an offset. ${description}`, { type: 'string' });
const ByField = (description: string) => Field(`By field: ${description}`, { type: 'object' });

class QuestionQuery extends ListQuery {
  @FilterField
  readonly filter?: string;

  @StatusField
  readonly status?: readonly CiStatus[];
}

export class SummaryQuery extends QuestionQuery {
  @Fields('Fields to group by: identifiers, or paths such as rack.place.city.')
  readonly groupBy?: readonly string[];

  @Fields('Fields of numbers to add up.')
  readonly sum?: readonly string[];

  @Fields('Fields to give the least value of.')
  readonly min?: readonly string[];

  @Fields('Fields to give the greatest value of.')
  readonly max?: readonly string[];

  @Fields('Fields of numbers to give the mean of.')
  readonly avg?: readonly string[];

  @Fields('Fields to count the different values of.')
  readonly distinct?: readonly string[];
}

export class TrendQuery extends SummaryQuery {
  @Field('The points: positions, or times with an offset. In place of "every".', {
    type: 'string',
    list: true,
    maxItems: limits.trendPoints,
  })
  readonly positions?: readonly string[];

  @MomentField('The first point. Default: the first changeset.')
  readonly from?: string;

  @MomentField('No point is later. Default: now.')
  readonly to?: string;

  @Field('The step between points: a number and s, m, h, d, w, mo or y, such as 1d.', {
    type: 'string',
  })
  readonly every?: string;

  @Field('The zone in which days and months are counted, such as Europe/Vienna. Default: UTC.', {
    type: 'string',
  })
  readonly timeZone?: string;
}

export class SpansQuery extends QuestionQuery {
  @MomentField('A span that began earlier starts here. Default: the beginning.')
  readonly from?: string;

  @MomentField('A span that ended later has no end. Default: now.')
  readonly to?: string;

  @Field('Adds to each span what people call its CI.', { type: 'boolean' })
  readonly labels?: boolean;
}

export class SummaryItemBody {
  @Field('The value of each field of "groupBy". Null is unset.', { type: 'object', required: true })
  readonly group!: object;

  @Field('How many entities the group has.', { type: 'integer', required: true })
  readonly count!: number;

  @ByField('the sum, which is exact for integers, and 0 without a value.')
  readonly sum?: object;

  @ByField('the least value, or null.')
  readonly min?: object;

  @ByField('the greatest value, or null.')
  readonly max?: object;

  @ByField('the mean of the values that are set, or null.')
  readonly avg?: object;

  @ByField('how many different values are set.')
  readonly distinct?: object;
}

export class LogMomentBody {
  @Field('The position.', { type: 'integer', required: true })
  readonly position!: number;

  @Field('Its time. In a trend, the time that was asked for, if one was.', {
    type: 'string',
    required: true,
  })
  readonly time!: string;
}

export class TrendPointBody extends LogMomentBody {
  @Field('The summary at that moment.', { type: SummaryItemBody, list: true, required: true })
  readonly groups!: SummaryItemBody[];
}

export class SpanBody {
  @Field('The CIID.', { type: 'string', required: true })
  readonly ciid!: string;

  @Field('With "labels": its __name, else a data ID, else null.', { type: 'string' })
  readonly label?: string | null;

  @Field('The first moment at which it passed.', { type: LogMomentBody, required: true })
  readonly since!: LogMomentBody;

  @Field('The first at which it no longer did. Null if it still did at "to".', {
    type: LogMomentBody,
    required: true,
    nullable: true,
  })
  readonly until!: LogMomentBody | null;
}
