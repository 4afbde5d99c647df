import { Field } from '../platform/fields.js';

// The answers that many routes share, as the OpenAPI page shows them.

export const LabelField = Field('What people call it: its __name, else a data ID, else null.', {
  type: 'string',
  required: true,
  nullable: true,
});
export const OptionalLabelField = (whose: string): PropertyDecorator =>
  Field(`The __name of ${whose}, else a data ID, if it has one.`, { type: 'string' });
export const InactiveField = Field('Only if that CI is archived or deleted.', {
  type: 'string',
  oneOf: ['archived', 'deleted'],
});

export class ViolationBody {
  @Field('The place in the request.', { type: 'string', required: true })
  readonly path!: string;

  @Field('What is wrong there.', { type: 'string', required: true })
  readonly message!: string;

  @Field('In a grid or a file: the row.', { type: 'integer' })
  readonly row?: number;

  @Field('In a grid or a file: the column.', { type: 'string' })
  readonly column?: string;

  @Field('The CI of that row.', { type: 'string' })
  readonly ciid?: string;

  @Field('What a cell holds that has changed since it was read.', { type: 'any' })
  readonly current?: unknown;
}

export class ProblemBody {
  @Field('Always about:blank. "code" tells problems apart.', { type: 'string', required: true })
  readonly type!: string;

  @Field('The HTTP status.', { type: 'integer', required: true })
  readonly status!: number;

  @Field('The name of that status.', { type: 'string', required: true })
  readonly title!: string;

  @Field('A stable name for the cause.', { type: 'string', required: true })
  readonly code!: string;

  @Field('The cause, and how to mend it.', { type: 'string', required: true })
  readonly detail!: string;

  @Field('Every violation.', { type: ViolationBody, list: true, required: true })
  readonly errors!: ViolationBody[];

  @Field('The line in a template or a document.', { type: 'integer' })
  readonly line?: number;

  @Field('The row in a file.', { type: 'integer' })
  readonly row?: number;

  @Field('The column in a filter, a template or a file.', { type: 'integer' })
  readonly column?: number;

  @Field('The position that was read.', { type: 'integer' })
  readonly position?: number;

  @Field('The CI that it is about.', { type: 'string' })
  readonly ciid?: string;

  @Field('The trait that it is about.', { type: 'string' })
  readonly trait?: string;

  @Field('The other CI that claims that data ID.', { type: 'string' })
  readonly claimant?: string;

  @Field('The first of the things that have changed since.', { type: 'object', list: true })
  readonly conflicts?: readonly object[];

  @Field('How many have.', { type: 'integer' })
  readonly totalConflicts?: number;

  @Field('The layer that it is about.', { type: 'string' })
  readonly layer?: string;

  @Field('How many CIs a write would have removed.', { type: 'integer' })
  readonly removed?: number;

  @Field('Out of how many.', { type: 'integer' })
  readonly total?: number;

  @Field('The plugin that refused or failed.', { type: 'string' })
  readonly plugin?: string;

  @Field('How many seconds to wait.', { type: 'integer' })
  readonly retryAfter?: number;
}

export class PageBody {
  @Field('The position that was read.', { type: 'integer', required: true })
  readonly position!: number;

  @Field('How many items all pages have.', { type: 'integer', required: true })
  readonly total!: number;

  @Field('The cursor of the next page. Null on the last.', {
    type: 'string',
    required: true,
    nullable: true,
  })
  readonly next!: string | null;
}

export class WarningBody {
  @Field('A stable name for the cause.', { type: 'string', required: true })
  readonly code!: string;

  @Field('The cause.', { type: 'string', required: true })
  readonly message!: string;

  @Field('The layer.', { type: 'string' })
  readonly layer?: string;

  @Field('The CI.', { type: 'string' })
  readonly ci?: string;

  @Field('What people call that CI.', { type: 'string' })
  readonly label?: string;

  @Field('Whether that CI is archived or deleted.', { type: 'string' })
  readonly status?: string;

  @Field('The attribute.', { type: 'string' })
  readonly name?: string;

  @Field('For a relation: where it starts.', { type: 'string' })
  readonly from?: string;

  @Field('For a relation: its predicate.', { type: 'string' })
  readonly predicate?: string;

  @Field('For a relation: where it ends.', { type: 'string' })
  readonly to?: string;

  @Field('In a conflict: what should have been there.', { type: 'any' })
  readonly expected?: unknown;

  @Field('In a conflict: what is there.', { type: 'any' })
  readonly current?: unknown;

  @Field('The layer that hides the value.', { type: 'string' })
  readonly hiddenBy?: string;

  @Field('The generator.', { type: 'string' })
  readonly generator?: string;

  @Field('The trait.', { type: 'string' })
  readonly trait?: string;

  @Field('The attribute or relation of that trait.', { type: 'string' })
  readonly identifier?: string;

  @Field('The other trait, which it overlaps.', { type: 'string' })
  readonly overlaps?: string;

  @Field('The grid.', { type: 'string' })
  readonly grid?: string;

  @Field('The place in the request.', { type: 'string' })
  readonly path?: string;

  @Field('The candidate of an ingest.', { type: 'string' })
  readonly tempID?: string;

  @Field('How often it occurs.', { type: 'integer' })
  readonly count?: number;

  @Field('How many CIs the write removes.', { type: 'integer' })
  readonly removed?: number;

  @Field('Out of how many.', { type: 'integer' })
  readonly total?: number;
}

export class ReceiptBody {
  @Field('The position after the write.', { type: 'integer', required: true })
  readonly position!: number;

  @Field('The time of that position.', { type: 'string', required: true })
  readonly time!: string;

  @Field('The id of the changeset. Null if nothing was appended.', {
    type: 'string',
    required: true,
    nullable: true,
  })
  readonly changeset!: string | null;

  @Field('How many events the write makes.', { type: 'integer', required: true })
  readonly changes!: number;

  @Field('What the writer should know.', { type: WarningBody, list: true, required: true })
  readonly warnings!: WarningBody[];

  @Field('In a dry run, the events.', { type: 'object', list: true })
  readonly events?: object[];
}
