import { Controller } from '@nestjs/common';
import { CommandBus, CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import { ApiBody, ApiTags } from '@nestjs/swagger';
import type { FastifyRequest } from 'fastify';
import { decideIngest } from '../../domain/ingest/decide.js';
import type { IngestDocument } from '../../domain/ingest/document.js';
import { readIngestDocument } from '../../domain/ingest/read-document.js';
import { badRequest, refuse } from '../../domain/refusal.js';
import type { Work } from '../../domain/work.js';
import { removalLimitOf } from '../../domain/writes/mass-removal.js';
import { type Reserve, reserveFor } from '../../http/body-memory.js';
import { Writing, fromRequest } from '../../http/parameters.js';
import { Route, apiRoot, megabytes } from '../../http/route.js';
import { cooperate } from '../../platform/cooperate.js';
import { readDocument } from '../../platform/documents.js';
import { SlicedJson } from '../../platform/json-slices.js';
import { decodeText } from '../../platform/text-decoding.js';
import { WritePipeline } from '../../write/pipeline.js';
import type { Write } from '../../write/write.js';
import { IngestBody, IngestQuery, IngestReceiptBody } from './bodies.js';
import { Ingest } from './messages.js';
import { parseUsualCandidates } from './usual-candidates.js';

@CommandHandler(Ingest)
export class IngestHandler implements ICommandHandler<Ingest> {
  constructor(private readonly pipeline: WritePipeline) {}

  execute({ write, document, layer }: Ingest) {
    const layers = write.layers ?? [layer];
    const maxRemoved = removalLimitOf(write.maxRemoved);
    return this.pipeline.commit({ ...write, layers }, (draft) =>
      decideIngest(draft, document, layer, layers, maxRemoved),
    );
  }
}

@ApiTags('Data')
@Controller(apiRoot)
export class IngestController {
  constructor(private readonly bus: CommandBus) {}

  @Route('POST', 'ingest/genericJSON/data', {
    access: 'caller',
    summary: 'Replace a layer with a document, with the least changes',
    answers: IngestReceiptBody,
    /** @limit Raw ingest | Body | {MB} of JSON, or [YAML](#requests) */
    bodyBytes: megabytes(400),
    rawBody: true,
  })
  async ingest(
    @Writing(IngestQuery, 'ingest') write: Write & IngestQuery,
    @fromRequest(bodyOf, ApiBody({ type: IngestBody })) body: Body,
  ) {
    const layer = either(write, 'writeLayerID', 'writeLayer');
    const layers = either(write, 'readLayerIDs', 'layers');
    if (!layer) {
      const message = 'Name the layer to replace, as in writeLayerID=discovery.';
      throw refuse('malformed', 'layer.missing', 'writeLayerID', message);
    }
    // The decision asks again. Asking now spares parsing a body that will be refused.
    write.actor.requireWrite(layer);
    const document = await cooperate(documentIn(body, write.encoding));
    const named = layers?.length ? layers : undefined;
    return this.bus.execute(new Ingest({ ...write, layers: named }, document, layer));
  }
}

function either<K extends keyof IngestQuery>(
  query: IngestQuery,
  name: K,
  alias: K,
): IngestQuery[K] {
  const [first, second] = [query[name], query[alias]];
  if (!first || !second || String(first) === String(second)) return query[first ? name : alias];
  throw badRequest(alias, `${name} and ${alias} differ. Give only one.`);
}

interface Body {
  readonly isYaml: boolean;
  readonly reserve: Reserve;
  /** Gives the bytes once, so that hundreds of megabytes do not live until the answer. */
  take(): Buffer;
}

function bodyOf(request: FastifyRequest): Body {
  return {
    isYaml: request.headers['content-type']?.includes('yaml') ?? false,
    reserve: reserveFor(request),
    take() {
      const { body } = request;
      request.body = undefined;
      return Buffer.isBuffer(body) ? body : Buffer.alloc(0);
    },
  };
}

function* documentIn(body: Body, encoding?: string): Work<IngestDocument> {
  const bytes = encoding ? Buffer.from(decodeText(body.take(), encoding)) : body.take();
  if (body.isYaml)
    return yield* readIngestDocument(yield* readDocument(bytes, 'yaml', body.reserve));
  const json = yield* SlicedJson.read(bytes, parseUsualCandidates);
  return yield* readIngestDocument(json.outline, (list) => json.partsOf(list));
}
