import { Controller, Param } from '@nestjs/common';
import { CommandBus, CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import { ApiBody, ApiConsumes, ApiTags } from '@nestjs/swagger';
import type { FastifyRequest } from 'fastify';
import { Refusal } from '../../domain/refusal.js';
import { SourceIndexes } from '../../domain/sources/indexes.js';
import { decideRun, requireSource } from '../../domain/sources/run.js';
import { Writing, fromRequest } from '../../http/parameters.js';
import { Route, apiRoot, megabytes } from '../../http/route.js';
import { uploadsOf } from '../../http/uploads.js';
import { WritePipeline } from '../../write/pipeline.js';
import { Store } from '../../write/store.js';
import type { Write } from '../../write/write.js';
import { RunQuery, RunReceiptBody } from './bodies.js';
import { RunSource } from './messages.js';
import { SourceReaders } from './source-readers.js';

/** @limit Sources | Files in a run */
const filesInRun = 200_000;

@CommandHandler(RunSource)
export class RunSourceHandler implements ICommandHandler<RunSource> {
  private readonly indexes: SourceIndexes;

  constructor(
    private readonly store: Store,
    private readonly pipeline: WritePipeline,
    private readonly readers: SourceReaders,
  ) {
    this.indexes = new SourceIndexes(store.timeline);
  }

  async execute({ write, source: id, files }: RunSource) {
    const { store } = this;
    // Another node may have defined it a moment ago.
    if (!store.timeline.now().definitions.get('source', id)) await store.catchUp();
    const source = requireSource(store.timeline.now().definitions, id, write.actor, 'requireWrite');
    if (files.length === 0) {
      const detail =
        'There is no file. Send one as the body, or several in a multipart form. Nothing was written.';
      throw new Refusal('malformed', 'source.no-file', detail);
    }
    // Other writes wait for the decision, so the files are read before it.
    const delivery = await this.readers.read(
      source,
      files,
      write.idempotency ? undefined : write.signal,
    );
    return this.pipeline.commit(write, (draft) =>
      decideRun(draft, id, delivery, write, this.indexes),
    );
  }
}

const file = { type: 'string', format: 'binary' };
const form = { type: 'object', properties: { files: { type: 'array', items: file } } };
export const FilesRequest = () =>
  fromRequest(
    (request) => request,
    ApiConsumes('application/octet-stream', 'multipart/form-data', '*/*'),
    ApiBody({ description: 'One file, or a form of many.', schema: { anyOf: [file, form, {}] } }),
  );

@ApiTags('Sources')
@Controller(apiRoot)
export class RunSourceController {
  constructor(private readonly bus: CommandBus) {}

  @Route('POST', 'sources/:id/runs', {
    access: 'caller',
    summary: "Write a tool's files to its source's layer",
    description: 'It takes write permission on that layer alone.',
    answers: RunReceiptBody,
    /** @limit Sources | Body of a run | {MB} */
    bodyBytes: megabytes(400),
    rawBody: true,
  })
  async run(
    @Writing(RunQuery, 'source') write: Write & RunQuery,
    @Param('id') id: string,
    @FilesRequest() request: FastifyRequest,
  ) {
    return this.bus.execute(new RunSource(write, id, await uploadsOf(request, filesInRun)));
  }
}
