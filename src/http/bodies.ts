import { Field } from '../platform/fields.js';

// The answers that many routes share, as the OpenAPI page shows them.

export class ViolationBody {
  @Field('The place in the request.', { type: 'string', required: true })
  readonly path!: string;

  @Field('What is wrong there.', { type: 'string', required: true })
  readonly message!: string;
}

export class ProblemBody {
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
}

export class PageBody {
  @Field('The position that was read.', { type: 'integer', required: true })
  readonly position!: number;

  @Field('How many items all pages have.', { type: 'integer', required: true })
  readonly total!: number;

  @Field('The cursor of the next page. Null on the last.', { type: 'string' })
  readonly next?: string;
}

export class WarningBody {
  @Field('A stable name for the cause.', { type: 'string', required: true })
  readonly code!: string;

  @Field('The cause.', { type: 'string', required: true })
  readonly message!: string;
}

export class ReceiptBody {
  @Field('The position after the write.', { type: 'integer', required: true })
  readonly position!: number;

  @Field('The time of that position.', { type: 'string', required: true })
  readonly time!: string;

  @Field('The id of the changeset. Null if nothing was appended.', { type: 'string' })
  readonly changeset?: string;

  @Field('How many events the write makes.', { type: 'integer', required: true })
  readonly changes!: number;

  @Field('What the writer should know.', { type: WarningBody, list: true, required: true })
  readonly warnings!: WarningBody[];

  @Field('In a dry run, the events.', { type: 'object', list: true })
  readonly events?: object[];
}
