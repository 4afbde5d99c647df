import { ReceiptBody } from '../../http/bodies.js';
import {
  CreateRelatedField,
  DelimiterField,
  MaxRemovedField,
  WriteQuery,
} from '../../http/queries.js';
import { Field } from '../../platform/fields.js';

export const readingOptions = [
  'encoding',
  'delimiter',
  'headerRow',
  'sheet',
  'decimal',
  'dateFormat',
  'timeZone',
  'ignore',
  'map',
  'empty',
] as const;

/** Each option settles something that a file may leave ambiguous. */
export class FileQuery extends WriteQuery {
  @Field('Such as windows-1250.', { type: 'string' })
  readonly encoding?: string;

  @DelimiterField
  readonly delimiter?: string;

  @Field('The number of the row with the headers.', { type: 'string' })
  readonly headerRow?: string;

  @Field('The name or number of a sheet.', { type: 'string' })
  readonly sheet?: string;

  @Field('The decimal mark: "." or ",".', { type: 'string' })
  readonly decimal?: string;

  @Field('dmy, mdy, ymd, or a pattern such as DD/MM/YYYY.', { type: 'string' })
  readonly dateFormat?: string;

  @Field('For times without an offset. Default: UTC.', { type: 'string' })
  readonly timeZone?: string;

  @Field('Headers of columns to leave out.', { type: 'string', list: true })
  readonly ignore?: readonly string[];

  @Field('Renames headers, or skips them, as in IP Address:ip,Notes:.', {
    type: 'string',
    list: true,
  })
  readonly map?: readonly string[];

  @Field('Texts that mean an empty cell, such as n/a.', { type: 'string', list: true })
  readonly empty?: readonly string[];

  @CreateRelatedField
  readonly createRelated?: boolean;
}

export class GridImportQuery extends FileQuery {
  @Field("In place of the grid's own. An automatic grid needs it.", { type: 'string' })
  readonly writeLayer?: string;
}

export class TableImportQuery extends FileQuery {
  @Field('The layer to write to.', { type: 'string', required: true })
  readonly writeLayer!: string;

  @Field('The column that identifies a CI, or several. Default: the data ID of the trait.', {
    type: 'string',
  })
  readonly key?: string;

  @Field('Makes a new CI of every row, for a table that has no key.', { type: 'boolean' })
  readonly append?: boolean;

  @Field('Gives the columns their types. Every row must have it afterwards.', { type: 'string' })
  readonly trait?: string;

  @Field('Takes the CIs that the file omits out of the write layer.', { type: 'boolean' })
  readonly prune?: boolean;

  @MaxRemovedField
  readonly maxRemoved?: string;
}

class ImportSummaryBody {
  @Field('How many CIs are created.', { type: 'integer', required: true })
  readonly created!: number;

  @Field('How many CIs are updated.', { type: 'integer', required: true })
  readonly updated!: number;

  @Field('How many CIs are unchanged.', { type: 'integer', required: true })
  readonly unchanged!: number;

  @Field('How many CIs are removed.', { type: 'integer', required: true })
  readonly removed!: number;
}

export class ImportReceiptBody extends ReceiptBody {
  @Field('What becomes of the CIs.', { type: ImportSummaryBody, required: true })
  readonly summary!: ImportSummaryBody;

  @Field('How many entities of each trait "createRelated" makes.', { type: 'object' })
  readonly related?: object;

  @Field('How the file was read.', { type: 'object', required: true })
  readonly table!: object;

  @Field('How each column was read.', { type: 'object', list: true, required: true })
  readonly columns!: object[];

  @Field('In a dry run, each CI that would change, with its cells before and after.', {
    type: 'object',
    list: true,
  })
  readonly cis?: object[];
}
