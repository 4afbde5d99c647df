import { Controller, Param } from '@nestjs/common';
import { CommandBus, QueryBus } from '@nestjs/cqrs';
import { ApiBody, ApiConsumes, ApiTags } from '@nestjs/swagger';
import type { FastifyRequest } from 'fastify';
import { Refusal } from '../../domain/refusal.js';
import { Reading, Writing, fromRequest } from '../../http/parameters.js';
import { Route, apiRoot, megabytes } from '../../http/route.js';
import { mediaTypes } from '../../platform/tables/index.js';
import { GridImportQuery, ImportReceiptBody, TableImportQuery } from './bodies.js';
import { ImportGrid, ImportTable } from './messages.js';
import { ProposalBody, ProposalQuery } from './proposal/bodies.js';
import { ProposeTable } from './proposal/propose-table.js';

function fileIn({ body, headers }: FastifyRequest): Uint8Array {
  if (headers['content-type']?.startsWith('multipart/')) {
    const detail = 'Send the file itself as the body, as curl does with --data-binary @FILE.';
    throw new Refusal('unsupported-media', 'body.multipart', detail);
  }
  if (body instanceof Uint8Array && body.length > 0) return body;
  throw new Refusal('malformed', 'request.invalid', 'The body is empty. Send a CSV or xlsx file.');
}

const File = fromRequest(
  fileIn,
  ApiConsumes('text/csv', mediaTypes.xlsx),
  ApiBody({ schema: { type: 'string', format: 'binary' } }),
);

const upload = {
  access: 'caller',
  rawBody: true,
  /** @limit Imports and exports | A file sent to the server | {MB} */
  bodyBytes: megabytes(128),
  answers: ImportReceiptBody,
} as const;

@ApiTags('Grids')
@Controller(apiRoot)
export class ImportController {
  constructor(
    private readonly bus: CommandBus,
    private readonly queries: QueryBus,
  ) {}

  @Route('POST', 'grids/:id/import', { ...upload, summary: 'Import CSV or xlsx through a grid' })
  importGrid(
    @Writing(GridImportQuery, 'import') write: ImportGrid['write'],
    @Param('id') id: string,
    @File bytes: Uint8Array,
  ) {
    return this.bus.execute(new ImportGrid(write, id, bytes));
  }

  @Route('POST', 'import/table', { ...upload, summary: 'Import any table by a key column' })
  importTable(
    @Writing(TableImportQuery, 'import') write: ImportTable['write'],
    @File bytes: Uint8Array,
  ) {
    return this.bus.execute(new ImportTable(write, bytes));
  }

  @Route('POST', 'import/table/proposal', {
    ...upload,
    summary: 'Propose the traits, key and links for a table',
    description: 'It writes nothing. POST /apply takes the answer as it is.',
    answers: ProposalBody,
  })
  propose(@Reading(ProposalQuery) read: ProposeTable['read'], @File bytes: Uint8Array) {
    return this.queries.execute(new ProposeTable(read, bytes));
  }
}
