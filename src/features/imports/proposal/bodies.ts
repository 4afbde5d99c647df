import { ReadQuery } from '../../../http/queries.js';
import { Field, fieldsOf } from '../../../platform/fields.js';
import type { TableOptions } from '../../../platform/tables/index.js';
import { FileQuery, readingOptions } from '../bodies.js';

export class ProposalQuery extends ReadQuery {
  @Field('The id of the trait. One that exists is extended. Default: from "name" or the headers.', {
    type: 'string',
  })
  readonly trait?: string;

  @Field('The name of the file, as a hint at what its rows are.', { type: 'string' })
  readonly name?: string;

  @Field('The layer to import into. Default: imported.', { type: 'string' })
  readonly writeLayer?: string;

  @Field('The headers of the key, in place of a guess.', { type: 'string', list: true })
  readonly key?: readonly string[];

  @Field('The headers of all columns that are links, in place of a guess.', {
    type: 'string',
    list: true,
  })
  readonly links?: readonly string[];
}

for (const [name, { description, ...field }] of fieldsOf(FileQuery))
  if (readingOptions.some((each) => each === name))
    Field(description, field)(ProposalQuery.prototype, name);

export type ProposalOptions = ProposalQuery &
  TableOptions & { readonly ignore?: readonly string[] };

export class LinkFindingBody {
  @Field('The trait of the related entities.', { type: 'string', required: true })
  readonly trait!: string;

  @Field('Whether the proposal defines that trait.', { type: 'boolean', required: true })
  readonly isNew!: boolean;

  @Field('How many of the distinct names exist.', { type: 'integer', required: true })
  readonly matched!: number;

  @Field('How many do not, and would be created.', { type: 'integer', required: true })
  readonly missing!: number;

  @Field('The relations within which a name is looked for, as a rack in its site.', {
    type: 'string',
    list: true,
  })
  readonly within?: readonly string[];
}

export class ColumnFindingBody {
  @Field('As the file spells it.', { type: 'string', required: true })
  readonly header!: string;

  @Field('What becomes of it.', {
    type: 'string',
    required: true,
    oneOf: ['key', 'attribute', 'link', 'ignored'],
  })
  readonly use!: 'key' | 'attribute' | 'link' | 'ignored';

  @Field('Of its attribute or relation.', { type: 'string' })
  readonly identifier?: string;

  @Field('The type that its cells fit.', { type: 'string' })
  readonly type?: string;

  @Field('ip, mac or date.', { type: 'string' })
  readonly format?: string;

  @Field('Whether its cells are lists.', { type: 'boolean' })
  readonly isArray?: boolean;

  @Field('The values that the trait allows.', { type: 'string', list: true })
  readonly choices?: readonly string[];

  @Field('Where it leads, if it is a link.', { type: LinkFindingBody })
  readonly link?: LinkFindingBody;

  @Field('How many cells have a value.', { type: 'integer', required: true })
  readonly filled!: number;

  @Field('How many different values there are.', { type: 'integer', required: true })
  readonly distinct!: number;

  @Field('Whether it could be the key on its own.', { type: 'boolean', required: true })
  readonly isUnique!: boolean;

  @Field('The first few different values.', { type: 'string', list: true, required: true })
  readonly samples!: readonly string[];

  @Field('What to check.', { type: 'string' })
  readonly note?: string;
}

export class ImportPlanBody {
  @Field('The query for POST /import/table, each parameter as it is to be sent.', {
    type: 'object',
    required: true,
  })
  readonly parameters!: Readonly<Record<string, string | boolean | undefined>>;

  @Field('What to check before importing.', { type: 'string', list: true, required: true })
  readonly notes!: readonly string[];

  @Field('How the file was read.', { type: 'object', required: true })
  readonly table!: object;

  @Field('What was found in each column.', { type: ColumnFindingBody, list: true, required: true })
  readonly columns!: readonly ColumnFindingBody[];
}

export class ProposalBody {
  @Field('The write layer, if it is missing.', { type: 'object', list: true, required: true })
  readonly layers!: readonly object[];

  @Field('The trait of the rows first, and then those of new related entities.', {
    type: 'object',
    list: true,
    required: true,
  })
  readonly traits!: readonly object[];

  @Field('How to import the file afterwards. POST /apply ignores it.', {
    type: ImportPlanBody,
    required: true,
  })
  readonly import!: ImportPlanBody;
}
