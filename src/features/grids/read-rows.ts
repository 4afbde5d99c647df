import { Controller, Param } from '@nestjs/common';
import { type IQueryHandler, Query, QueryBus, QueryHandler } from '@nestjs/cqrs';
import { ApiBody, ApiTags } from '@nestjs/swagger';
import { gridLimits } from '../../domain/definitions/grid.js';
import { bytesOfJson } from '../../domain/json-pieces.js';
import { requireWithin } from '../../domain/limits.js';
import { requireMemory } from '../../domain/memory.js';
import { Reading, fromRequest } from '../../http/parameters.js';
import { Route, apiRoot } from '../../http/route.js';
import { cooperate } from '../../platform/cooperate.js';
import { readBody } from '../../platform/validate.js';
import { Answer } from '../../read/listing.js';
import { RowsBody, RowsQuery, RowsRequestBody } from './bodies.js';
import { itemsJson } from './engine/page-json.js';
import { type PageItem, computedColumns, pageItems } from './engine/page.js';
import { type RowChoice, selectRows } from './engine/select-rows.js';
import { Grids } from './grids.js';
import type { GridRead } from './messages.js';

const defaultPageSize = 50;

export type RowsRead = GridRead & Pick<RowChoice, 'filter' | 'sort'>;

/** Pimcore's request. Every part of it is optional, and so is the body. */
export const RowsRequest = fromRequest(
  (request) => readBody(RowsRequestBody, request.body ?? {}),
  ApiBody({ type: RowsRequestBody, required: false }),
);

/** What a page and an export both begin with. */
export function openRequest(grids: Grids, id: string, read: RowsRead, request: RowsRequestBody) {
  const { folderId, filters, at = read.at, locale = read.locale } = request;
  const grid = grids.forRead({ ...read, at: at === undefined ? undefined : String(at) }, id);
  const choice: RowChoice = { ...filters, folderId, filter: read.filter, sort: read.sort };
  return { grid, choice, transformers: grids.transformers(locale, grid.lens.definitions) };
}

export class ReadRows extends Query<{ position: number; totalItems: number; items: PageItem[] }> {
  constructor(
    readonly read: RowsRead,
    readonly id: string,
    readonly request: RowsRequestBody,
  ) {
    super();
  }
}

@QueryHandler(ReadRows)
export class ReadRowsHandler implements IQueryHandler<ReadRows> {
  constructor(private readonly grids: Grids) {}

  async execute({ read, id, request }: ReadRows) {
    const { grid, choice, transformers } = openRequest(this.grids, id, read, request);
    const { page = 1, pageSize = defaultPageSize } = request.filters ?? {};
    const columns = grid.requested(request.columns);
    const computed = computedColumns(columns, transformers);
    const window = { offset: (page - 1) * pageSize, limit: pageSize };
    const { rows, total } = await cooperate(selectRows(grid, choice, window), read.signal);
    const cells = rows.length * columns.length;
    requireWithin(cells, gridLimits.cellsInPage, 'cells in a page', 'filters.pageSize');
    return {
      position: grid.lens.snapshot.position,
      totalItems: total,
      items: await pageItems(grid, columns, computed, rows, read.signal),
    };
  }
}

const [oneTextLength, cellLength] = [24 * 1024 * 1024, 200];

/** One text is the quickest to make. A larger page is streamed. */
function fitsOneText(items: readonly PageItem[]): boolean {
  let length = 0;
  for (const { columns } of items)
    for (const { value } of columns) length += cellLength + bytesOfJson(value);
  if (length > oneTextLength) return false;
  requireMemory(3 * length, 'This page');
  return true;
}

@ApiTags('Grids')
@Controller(`${apiRoot}/grids/:id`)
export class ReadRowsController {
  constructor(private readonly bus: QueryBus) {}

  @Route('POST', 'rows', {
    access: 'caller',
    summary: 'Read a filtered, sorted page of a grid',
    description: 'The id trait:TRAIT names the automatic grid of a trait, which takes "layers".',
    answers: RowsBody,
  })
  async rows(
    @Reading(RowsQuery) read: RowsRead,
    @Param('id') id: string,
    @RowsRequest request: RowsRequestBody,
  ) {
    const page = await this.bus.execute(new ReadRows(read, id, request));
    const { position, totalItems, items } = page;
    if (!fitsOneText(items)) return new Answer(position, page);
    const text = `{"position":${position},"totalItems":${totalItems},"items":${itemsJson(items)}}`;
    return new Answer(position, page, undefined, text);
  }
}
