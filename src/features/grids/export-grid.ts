import { Controller, Param, StreamableFile } from '@nestjs/common';
import { type IQueryHandler, Query, QueryBus, QueryHandler } from '@nestjs/cqrs';
import { ApiTags } from '@nestjs/swagger';
import { requireWithin } from '../../domain/limits.js';
import { Reading } from '../../http/parameters.js';
import { DelimiterField } from '../../http/queries.js';
import { Route, apiRoot } from '../../http/route.js';
import { cooperate } from '../../platform/cooperate.js';
import { Field } from '../../platform/fields.js';
import {
  type TableFormat,
  mediaTypes,
  tableLimits,
  writeTable,
} from '../../platform/tables/index.js';
import { Answer } from '../../read/listing.js';
import { RowsQuery, type RowsRequestBody } from './bodies.js';
import { computedColumns } from './engine/page.js';
import { selectRows } from './engine/select-rows.js';
import { fileColumns, valueRows } from './export-rows.js';
import { Grids } from './grids.js';
import { type RowsRead, RowsRequest, openRequest } from './read-rows.js';

class ExportQuery extends RowsQuery {
  @Field('Default: csv.', { type: 'string', oneOf: ['csv', 'xlsx'] })
  readonly format?: TableFormat;

  @DelimiterField
  readonly delimiter?: string;
}

type ExportRead = RowsRead & Pick<ExportQuery, 'format' | 'delimiter'>;

export class ExportGrid extends Query<Answer<StreamableFile>> {
  constructor(
    readonly read: ExportRead,
    readonly id: string,
    readonly request: RowsRequestBody = {},
  ) {
    super();
  }
}

@QueryHandler(ExportGrid)
export class ExportGridHandler implements IQueryHandler<ExportGrid> {
  constructor(private readonly grids: Grids) {}

  async execute({ read, id, request }: ExportGrid) {
    const { format = 'csv', delimiter, signal } = read;
    const { grid, choice, transformers } = openRequest(this.grids, id, read, request);
    const wanted = request.columns?.length ? grid.requested(request.columns) : grid.columns;
    // People read a file by its first column, and the order of CIIDs tells them nothing.
    const first = grid.columns.find(({ source }) => source);
    const isSorted = choice.sort ?? choice.sortFilter;
    const sorted = isSorted || !first ? choice : { ...choice, sortFilter: { key: first.id } };
    const { rows } = await cooperate(selectRows(grid, sorted, { limit: Infinity }), signal);
    if (format === 'xlsx') requireWithin(rows.length, tableLimits.rows - 1, 'rows for xlsx');
    const columns = await cooperate(fileColumns(grid, wanted, rows), signal);
    const name = id.replace(/^trait:/, '');
    const file = writeTable(
      columns.map((column) => column.id),
      valueRows(grid, columns, computedColumns(columns, transformers), rows),
      { format, delimiter, sheet: name },
    );
    const disposition = `attachment; filename="${name}.${format}"`;
    const download = new StreamableFile(file, { type: mediaTypes[format], disposition });
    return new Answer(grid.lens.snapshot.position, download);
  }
}

const answers = { media: ['text/csv', mediaTypes.xlsx] };

@ApiTags('Grids')
@Controller(`${apiRoot}/grids/:id/export`)
export class ExportGridController {
  constructor(private readonly bus: QueryBus) {}

  @Route('GET', '', { access: 'caller', summary: 'Export a grid as CSV or xlsx', answers })
  export(@Reading(ExportQuery) read: ExportRead, @Param('id') id: string) {
    return this.bus.execute(new ExportGrid(read, id));
  }

  @Route('POST', '', {
    access: 'caller',
    summary: 'Export all pages of a request for rows',
    answers,
  })
  exportRequest(
    @Reading(ExportQuery) read: ExportRead,
    @Param('id') id: string,
    @RowsRequest request: RowsRequestBody,
  ) {
    return this.bus.execute(new ExportGrid(read, id, request));
  }
}
