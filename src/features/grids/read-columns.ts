import { Controller, Param } from '@nestjs/common';
import { type IQueryHandler, Query, QueryBus, QueryHandler } from '@nestjs/cqrs';
import { ApiTags } from '@nestjs/swagger';
import { fieldTypeOf } from '../../domain/grids/advanced.js';
import { systemFieldReason, whyColumnIsReadOnly } from '../../domain/grids/cells.js';
import { type Column, configOf } from '../../domain/grids/columns.js';
import type { Grid } from '../../domain/grids/grid.js';
import { columnShape } from '../../domain/grids/shapes.js';
import type { Work } from '../../domain/work.js';
import { Reading } from '../../http/parameters.js';
import { Route, apiRoot } from '../../http/route.js';
import { cooperate } from '../../platform/cooperate.js';
import { Field } from '../../platform/fields.js';
import { GridColumnBody } from '../definitions/messages.js';
import { GridQuery } from './bodies.js';
import { Grids } from './grids.js';
import type { GridRead } from './messages.js';

class ShownColumnBody extends GridColumnBody {
  @Field('Its name in edits and files.', { type: 'string', required: true })
  readonly id!: string;

  @Field('The heading.', { type: 'string', required: true })
  readonly title!: string;

  @Field('The kind of editor, such as input or numeric.', { type: 'string', required: true })
  readonly frontendType!: string;

  @Field('Whether rows can be sorted by it.', { type: 'boolean', required: true })
  readonly sortable!: boolean;

  @Field('Whether rows can be filtered by it.', { type: 'boolean', required: true })
  readonly filterable!: boolean;

  @Field('Whether the caller may edit it.', { type: 'boolean', required: true })
  readonly editable!: boolean;

  @Field('Whether an export can hold it.', { type: 'boolean', required: true })
  readonly exportable!: boolean;

  @Field('Whether it has a locale.', { type: 'boolean', required: true })
  readonly localizable!: boolean;

  @Field('Whether its values are arrays.', { type: 'boolean', required: true })
  readonly isArray!: boolean;

  @Field('Whether the trait requires it.', { type: 'boolean', required: true })
  readonly required!: boolean;

  @Field('Why it is read-only.', { type: 'string' })
  readonly reason?: string;

  @Field('Where edits go.', { type: 'string', required: true, nullable: true })
  readonly writeLayer!: string | null;

  @Field('The type of its values. Null if they are computed.', {
    type: 'string',
    required: true,
    nullable: true,
  })
  readonly valueType!: string | null;

  @Field('The allowed values.', { type: 'scalar', list: true })
  readonly oneOf?: readonly unknown[];

  @Field('The colours of allowed values.', { type: 'object' })
  readonly colors?: object;

  @Field('What its texts hold: ip, mac or date.', { type: 'string' })
  readonly format?: string;

  @Field('The relation that an edit of it changes, with its traitHints.', { type: 'object' })
  readonly relation?: object;
}

class ColumnsBody {
  @Field('The position that was read.', { type: 'integer', required: true })
  readonly position!: number;

  @Field('The trait, layers and write layer in effect.', { type: 'object', required: true })
  readonly grid!: object;

  @Field('The column configurations.', { type: ShownColumnBody, list: true, required: true })
  readonly columns!: object[];

  @Field('The same, as in every list.', { type: ShownColumnBody, list: true, required: true })
  readonly items!: object[];

  @Field('How many there are.', { type: 'integer', required: true })
  readonly total!: number;

  @Field('Always null.', { type: 'string', required: true, nullable: true })
  readonly next!: string | null;
}

export class ReadColumns extends Query<ColumnsBody> {
  constructor(
    readonly read: GridRead,
    readonly id: string,
  ) {
    super();
  }
}

@QueryHandler(ReadColumns)
export class ReadColumnsHandler implements IQueryHandler<ReadColumns> {
  constructor(private readonly grids: Grids) {}

  async execute({ read, id }: ReadColumns) {
    const grid = this.grids.forRead(read, id);
    const { lens, trait, plan } = grid;
    const columns: object[] = [];
    for (const column of grid.shownColumns)
      columns.push(await cooperate(configurationOf(grid, column), read.signal));
    return {
      position: lens.snapshot.position,
      grid: {
        id,
        trait: trait.id,
        layers: lens.layers,
        writeLayer: plan.writeLayer ?? null,
        hierarchy: plan.configuration?.hierarchy ?? null,
      },
      columns,
      total: columns.length,
      items: columns,
      next: null,
    };
  }
}

/** Pimcore's ColumnConfiguration, and what an editor needs besides. */
function* configurationOf({ lens, trait, actor }: Grid, column: Column): Work<object> {
  const { id, key, definition, source, attribute } = column;
  const config = configOf(definition);
  const shape = yield* columnShape(column, lens, trait);
  const reason =
    whyColumnIsReadOnly(column, actor) ??
    (source?.writes || column.link ? undefined : systemFieldReason);
  return {
    id,
    key,
    title: definition.columnDescription ?? config.title ?? id,
    group: definition.group ?? trait.id,
    type: definition.type ?? 'dataobject.adapter',
    frontendType: source ? fieldTypeOf(shape) : 'advanced',
    locale: definition.locale ?? null,
    config,
    sortable: source !== undefined,
    filterable: source !== undefined,
    editable: reason === undefined,
    exportable: true,
    localizable: definition.locale !== undefined,
    reason,
    writeLayer: column.writeLayer ?? null,
    valueType: source ? (shape.type ?? 'text') : null,
    isArray: shape.isArray ?? false,
    required: attribute?.required ?? false,
    oneOf: attribute?.oneOf,
    colors: attribute?.colors,
    format: attribute?.format,
    relation: column.link?.relation,
  };
}

@ApiTags('Grids')
@Controller(`${apiRoot}/grids/:id`)
export class ReadColumnsController {
  constructor(private readonly bus: QueryBus) {}

  @Route('GET', 'columns', {
    access: 'caller',
    summary: 'List the columns of a grid',
    answers: ColumnsBody,
  })
  columns(@Reading(GridQuery) read: GridRead, @Param('id') id: string) {
    return this.bus.execute(new ReadColumns(read, id));
  }
}
