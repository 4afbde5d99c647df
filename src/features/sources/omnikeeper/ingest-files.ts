import { Controller } from '@nestjs/common';
import { CommandBus } from '@nestjs/cqrs';
import { ApiBody, ApiConsumes, ApiTags } from '@nestjs/swagger';
import type { FastifyRequest } from 'fastify';
import { readIngestDocument } from '../../../domain/ingest/read-document.js';
import type { Json } from '../../../domain/json.js';
import { Refusal, badRequest, quote } from '../../../domain/refusal.js';
import { type Work, forEach } from '../../../domain/work.js';
import { Writing, fromRequest } from '../../../http/parameters.js';
import { MaxRemovedField, WriteQuery } from '../../../http/queries.js';
import { Route, apiRoot, megabytes } from '../../../http/route.js';
import { type Upload, uploadsOf } from '../../../http/uploads.js';
import { cooperate } from '../../../platform/cooperate.js';
import { Field } from '../../../platform/fields.js';
import { Store } from '../../../write/store.js';
import type { Write } from '../../../write/write.js';
import { Ingest, IngestReceiptBody } from '../../ingest/messages.js';
import { evaluate } from '../mapping/jmespath.js';
import { sourceFile } from '../source-file.js';
import { requireContext } from './contexts.js';

/** @limit Raw ingest | Files for a context */
const filesInIngest = 200_000;

class IngestFilesQuery extends WriteQuery {
  @Field('The id of the ingest context.', { type: 'string' })
  readonly context?: string;

  @MaxRemovedField
  readonly maxRemoved?: string;
}

const files = { type: 'array', items: { type: 'string', format: 'binary' } };
function FormRequest(): ParameterDecorator {
  return fromRequest(
    (request) => request,
    ApiConsumes('multipart/form-data'),
    ApiBody({ description: 'JSON files.', schema: { type: 'object', properties: { files } } }),
  );
}

@ApiTags('Sources')
@Controller(apiRoot)
export class IngestFilesController {
  constructor(
    private readonly bus: CommandBus,
    private readonly store: Store,
  ) {}

  @Route('POST', 'ingest/genericJSON/files', {
    access: 'caller',
    summary: "Replace a layer with what an ingest context's mapping makes of JSON files",
    answers: IngestReceiptBody,
    /** @limit Raw ingest | Body with files for a context | {MB} */
    bodyBytes: megabytes(128),
    rawBody: true,
  })
  async ingest(
    @Writing(IngestFilesQuery, 'ingest') write: Write & IngestFilesQuery,
    @FormRequest() request: FastifyRequest,
  ) {
    const { actor, context: id = '' } = write;
    if (!this.store.timeline.now().definitions.get('source', id)) await this.store.catchUp();
    const { definitions } = this.store.timeline.now();
    // Permission comes first, so that a refusal does not tell which contexts exist.
    const known = definitions.get('source', id);
    if (known || !actor.manages) actor.requireWrite(known?.layer ?? id);
    if (!id) throw badRequest('context', 'Name the ingest context, as in context=inventory.');
    const source = requireContext(definitions, id);
    const uploads = await uploadsOf(request, filesInIngest);
    if (uploads.length === 0)
      throw new Refusal(
        'malformed',
        'source.no-file',
        'There is no file. Send them in a multipart form.',
      );
    const [result] = await evaluate(source.mapping as string, [await cooperate(inputOf(uploads))]);
    const document = await cooperate(readIngestDocument(result));
    const layers = source.layers?.length ? source.layers : undefined;
    const maxRemoved = write.maxRemoved ?? source.maxRemoved?.toString();
    return this.bus.execute(new Ingest({ ...write, layers, maxRemoved }, document, source.layer));
  }
}

/** The mapping sees the files together, so one that cannot be read fails them all. */
function* inputOf(uploads: readonly Upload[]): Work<Json> {
  const input: Json[] = [];
  yield* forEach(uploads, ({ name, bytes }) => {
    try {
      input.push({ document: name, data: sourceFile(name, bytes).json() });
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      throw new Refusal(
        error.kind,
        error.code,
        `The file ${quote(name)} cannot be read. ${error.message} Nothing was written.`,
      );
    }
  });
  return input;
}
