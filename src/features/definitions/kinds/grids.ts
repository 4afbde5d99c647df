import {
  type GridColumnDefinition,
  type GridConfiguration,
  gridLimits,
} from '../../../domain/definitions/grid.js';
import { limits } from '../../../domain/limits.js';
import { Field } from '../../../platform/fields.js';
import { Identified, type Resource } from './resource.js';

/** A column, as a grid saves it or a request asks for it. */
export class GridColumnBody {
  @Field("An attribute name, or >predicate:name (< for incoming) for a related CI's.", {
    type: 'string',
    minLength: 1,
  })
  readonly key?: string;

  @Field('Such as dataobject.advanced. Default: dataobject.adapter.', { type: 'string' })
  readonly type?: string;

  @Field('Reads the attribute KEY.LOCALE, and falls back to KEY.', { type: 'string' })
  readonly locale?: string;

  @Field('A heading that several columns share.', { type: 'any' })
  readonly group?: GridColumnDefinition['group'];

  @Field('What an advanced or classification store column needs.', { type: 'any' })
  readonly config?: GridColumnDefinition['config'];
}

export class SavedColumnBody extends GridColumnBody {
  @Field('The attribute to show, in place of "key".', { type: 'string', minLength: 1 })
  readonly sourceAttributeName?: string;

  @Field('The heading.', { type: 'string' })
  readonly columnDescription?: string;

  @Field('">" or "<", and a predicate: the attribute is that of the related CI.', {
    type: 'string',
    list: true,
  })
  readonly sourceAttributePath?: string[];

  @Field('The type of a new value, where the trait gives none.', { type: 'string' })
  readonly valueType?: string;

  @Field('Where edits go. Default: the write layer of the grid. "" is read-only.', {
    type: 'string',
  })
  readonly writeLayer?: string;
}

export class GridConfigurationBody {
  @Field('The rows are the CIs that have it.', { type: 'string', required: true, minLength: 1 })
  readonly trait!: string;

  @Field('The layerset.', {
    type: 'string',
    list: true,
    required: true,
    minItems: 1,
    maxItems: limits.layersInSet,
  })
  readonly readLayerset!: string[];

  @Field('Where edits go. Without it, or with "", the grid is read-only.', { type: 'string' })
  readonly writeLayer?: string;

  @Field('Adds the CIID as the first column.', { type: 'boolean' })
  readonly showCIIDColumn?: boolean;

  @Field('The predicate from a CI to its parent. After <, from a parent to its children.', {
    type: 'string',
    pattern: [/^[<>]?[a-z0-9_.]+$/, 'a predicate, such as located_in or <contains'],
  })
  readonly hierarchy?: string;

  @Field('The columns, in order.', {
    type: SavedColumnBody,
    list: true,
    required: true,
    minItems: 1,
    maxItems: gridLimits.columns,
  })
  readonly columns!: SavedColumnBody[];
}

export class GridBody extends Identified {
  @Field('The title.', { type: 'string' })
  readonly speakingName?: string;

  @Field('What it is for.', { type: 'string' })
  readonly description?: string;

  @Field('Its rows and columns.', { type: GridConfigurationBody, required: true })
  readonly configuration!: GridConfiguration;

  @Field('GridView adds it to every context, as omnikeeper does.', {
    type: 'string',
    readOnly: true,
  })
  readonly name?: string;
}

export const grids: Resource<GridBody> = {
  kind: 'grid',
  path: 'grids',
  body: GridBody,
};
