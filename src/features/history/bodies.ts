import { ApiParam } from '@nestjs/swagger';
import { type CiStatus, ciStatuses } from '../../domain/snapshot/snapshot.js';
import { OptionalLabelField } from '../../http/bodies.js';
import { fromRequest } from '../../http/parameters.js';
import { ListQuery, PageQuery } from '../../http/queries.js';
import { Field, fieldsOf } from '../../platform/fields.js';

export const ChangesetParam = (): ParameterDecorator =>
  fromRequest(
    ({ params }) => (params as Record<string, string>).position,
    ApiParam({
      name: 'position',
      description: 'The position of a changeset, or its id.',
      type: String,
    }),
  );

export const MomentField = (meaning: string): PropertyDecorator =>
  Field(`${meaning} A position, or an RFC 3339 time with an offset.`, { type: 'string' });

export const AttributeField = Field('Only what wrote the attribute of this name.', {
  type: 'string',
});

export class AuditQuery extends PageQuery {
  @Field('Only these layers. Default: all that you may read, and the definitions.', {
    type: 'string',
    list: true,
    minItems: 1,
  })
  readonly layers?: readonly string[];
}

export class StatusListQuery extends ListQuery {
  @Field('The statuses that count. A CI with another is as good as absent. Default: normal.', {
    type: 'string',
    list: true,
    oneOf: ciStatuses,
    minItems: 1,
  })
  readonly status?: readonly CiStatus[];
}

class AuthorshipBody {
  @Field('Its place in the log.', { type: 'integer', required: true })
  readonly position!: number;

  @Field('When it was committed.', { type: 'string', required: true })
  readonly time!: string;

  @Field('Who wrote it.', { type: 'string', required: true })
  readonly actor!: string;

  @Field('Tells actors of one name apart. Release 0.1.0 recorded none.', { type: 'string' })
  readonly actorId?: string;

  @Field('The way it came in, such as rest or ingest.', { type: 'string', required: true })
  readonly origin!: string;

  @Field('Why it was made, or null.', { type: 'string', required: true, nullable: true })
  readonly message!: string | null;
}

export class ChangesetBody extends AuthorshipBody {
  @Field('The id of the changeset.', { type: 'string', required: true })
  readonly id!: string;

  @Field('How many of its events you may see.', { type: 'integer', required: true })
  readonly changes!: number;

  @Field('The layers that those wrote.', { type: 'string', list: true, required: true })
  readonly layers!: string[];
}

export class EventBody {
  @Field('Such as AttributeSet, RelationAdded, CiArchived or TraitDefined.', {
    type: 'string',
    required: true,
  })
  readonly type!: string;

  @Field('For an attribute or a relation: its layer.', { type: 'string' })
  readonly layer?: string;

  @Field('For an attribute or a step of the life cycle: the CIID.', { type: 'string' })
  readonly ci?: string;

  @Field('For an attribute: its name.', { type: 'string' })
  readonly name?: string;

  @Field('For a definition: its id.', { type: 'string' })
  readonly id?: string;

  @Field('For an attribute or a definition: the new value, or null.', { type: 'any' })
  readonly value?: unknown;

  @Field('What the layer held before, or null.', { type: 'any' })
  readonly before?: unknown;

  @Field('Whether the layer held a mask before.', { type: 'boolean' })
  readonly wasMasked?: boolean;

  @Field('For a relation: where it starts.', { type: 'string' })
  readonly from?: string;

  @Field('For a relation: its predicate.', { type: 'string' })
  readonly predicate?: string;

  @Field('For a relation: where it ends.', { type: 'string' })
  readonly to?: string;

  @OptionalLabelField('"ci"')
  readonly label?: string;

  @OptionalLabelField('"from"')
  readonly fromLabel?: string;

  @OptionalLabelField('"to"')
  readonly toLabel?: string;

  @Field('For a merge: the CI that "ci" now leads to.', { type: 'string' })
  readonly into?: string;

  @Field('For a dismissal: all the CIs that "ci" is known not to be.', {
    type: 'string',
    list: true,
  })
  readonly others?: string[];

  @Field('For a run: its source.', { type: 'string' })
  readonly source?: string;

  @Field('For a run: its time.', { type: 'string' })
  readonly at?: string;

  @Field('For a run: whether it replaced only its own CIs.', { type: 'boolean' })
  readonly partial?: boolean;

  @Field('For a run: how many machines it created, matched, removed and skipped.', {
    type: 'object',
  })
  readonly summary?: object;

  @Field('For a run: how many records each rule placed.', { type: 'object' })
  readonly rules?: object;

  @Field('For a run: its first warnings.', { type: 'object', list: true })
  readonly warnings?: object[];

  @Field('A run saw the CIs whose match has its group.', { type: 'integer' })
  readonly group?: number;

  @Field('For a match without a group: when the CI was last seen.', { type: 'string' })
  readonly lastSeen?: string;

  @Field('For a match: the trait of the record, unless it is a machine.', { type: 'string' })
  readonly trait?: string;

  @Field("For a match: the source's own key for the record.", { type: 'string' })
  readonly key?: string;

  @Field("For a match: the record's highest identifier.", { type: 'string' })
  readonly identifier?: string;

  @Field('For a match: what led the record to the CI.', { type: 'string' })
  readonly rule?: string;
}

export class HistoryItemBody extends EventBody {
  @Field('The id of its changeset.', { type: 'string', required: true })
  readonly changeset!: string;
}

for (const [name, options] of fieldsOf(AuthorshipBody))
  Field(`The ${name} of its changeset.`, options)(HistoryItemBody.prototype, name);
