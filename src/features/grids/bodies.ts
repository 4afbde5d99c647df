import { gridLimits } from '../../domain/definitions/grid.js';
import { limits } from '../../domain/limits.js';
import { CreateRelatedField, FilterField, ReadQuery, WriteQuery } from '../../http/queries.js';
import { Field } from '../../platform/fields.js';
import { GridColumnBody } from '../definitions/messages.js';

const WriteLayerField = Field("In place of the grid's own. An automatic grid needs it for edits.", {
  type: 'string',
});
const LocaleField = Field('The locale of translations. Default: en.', { type: 'string' });

export class GridQuery extends ReadQuery {
  @WriteLayerField
  readonly writeLayer?: string;
}

export class RowsQuery extends GridQuery {
  @LocaleField
  readonly locale?: string;

  @FilterField
  readonly filter?: string;

  @Field('Keys to sort by, such as -cpu,hostname.', { type: 'string' })
  readonly sort?: string;
}

export class GridWriteQuery extends WriteQuery {
  @WriteLayerField
  readonly writeLayer?: string;

  @CreateRelatedField
  readonly createRelated?: boolean;
}

export class ColumnFilterBody {
  @Field('The column. Filters of the whole row take none.', { type: 'string' })
  readonly key?: string;

  @Field('Such as system.string.', { type: 'string', required: true })
  readonly type!: string;

  @Field('Its shape depends on the type.', { type: 'any' })
  readonly filterValue?: unknown;

  @Field('Tests KEY.LOCALE, and falls back to KEY.', { type: 'string' })
  readonly locale?: string;
}

export class SortFilterBody {
  @Field('The column. Default: id.', { type: 'string', minLength: 1 })
  readonly key?: string;

  @Field('DESC in any case descends, and anything else ascends.', { type: 'string' })
  readonly direction?: string;

  @Field('Sorts by KEY.LOCALE, and falls back to KEY.', { type: 'string' })
  readonly locale?: string;
}

export class FiltersBody {
  @Field('Counted from 1.', { type: 'integer', min: 1, max: limits.cis })
  readonly page?: number;

  @Field('Default: 50.', { type: 'integer', min: 1, max: limits.pageItems })
  readonly pageSize?: number;

  @Field('False keeps to the children of the folder. Default: true.', { type: 'boolean' })
  readonly includeDescendants?: boolean;

  @Field('All must hold.', {
    type: ColumnFilterBody,
    list: true,
    maxItems: gridLimits.columnFilters,
  })
  readonly columnFilters?: ColumnFilterBody[];

  @Field('The order. Default: by CIID.', { type: SortFilterBody })
  readonly sortFilter?: SortFilterBody;

  @Field('These break its ties.', { type: SortFilterBody, list: true, maxItems: limits.sortKeys })
  readonly additionalSortFilters?: SortFilterBody[];
}

export class RowsRequestBody {
  @Field("A CIID or an object id. The rows lie below that CI in the grid's hierarchy.", {
    type: 'scalar',
  })
  readonly folderId?: string | number;

  @Field("Default: the grid's.", { type: GridColumnBody, list: true, maxItems: gridLimits.columns })
  readonly columns?: GridColumnBody[];

  @Field('Paging, filters and order.', { type: FiltersBody })
  readonly filters?: FiltersBody;

  @Field('As in the query.', { type: 'scalar' })
  readonly at?: string | number;

  @LocaleField
  readonly locale?: string;
}

export class RowsBody {
  @Field('The position that was read. An edit can name it.', { type: 'integer', required: true })
  readonly position!: number;

  @Field('How many rows all pages have.', { type: 'integer', required: true })
  readonly totalItems!: number;

  @Field('Each has an id, and its cells in "columns".', {
    type: 'object',
    list: true,
    required: true,
  })
  readonly items!: object[];
}

export class RowEditBody {
  @Field('A new CIID makes a new row.', { type: 'string', required: true })
  readonly ciid!: string;

  @Field('Plain values by column. Null unsets.', { type: 'object', required: true })
  readonly cells!: Record<string, unknown>;
}

export class EditBody {
  @Field('The position that the editor saw. A cell that changed after it is a conflict.', {
    type: 'integer',
    min: 0,
  })
  readonly position?: number;

  @Field('The rows to change.', {
    type: 'any',
    shownAs: RowEditBody,
    list: true,
    required: true,
    maxItems: gridLimits.rowsInEdit,
  })
  readonly rows!: unknown[];
}
