import { Controller, Req } from '@nestjs/common';
import { Command, CommandBus, CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import { ApiBody, ApiConsumes, ApiTags } from '@nestjs/swagger';
import type { FastifyRequest } from 'fastify';
import { quote, refuse } from '../../domain/refusal.js';
import { removalLimitOf } from '../../domain/writes/mass-removal.js';
import { replaceLayer } from '../../domain/writes/replace-layer.js';
import { ReceiptBody } from '../../http/bodies.js';
import { Writing } from '../../http/parameters.js';
import { MaxRemovedField, WriteQuery } from '../../http/queries.js';
import { Route, apiRoot } from '../../http/route.js';
import { Field } from '../../platform/fields.js';
import { WritePipeline } from '../../write/pipeline.js';
import type { Receipt, Write } from '../../write/write.js';
import { layerFileLimits } from './limits.js';
import { type LayerFile, readLayerFiles } from './read-file.js';
import { uploadsOf } from './uploads.js';

class ImportQuery extends WriteQuery {
  @Field('The layer to replace. Default: the one that each file was exported from.', {
    type: 'string',
  })
  readonly overwriteLayerID?: string;

  @MaxRemovedField
  readonly maxRemoved?: string;
}

class ImportLayers extends Command<Receipt> {
  constructor(
    readonly write: Write,
    readonly files: readonly LayerFile[],
    readonly into: string | undefined,
  ) {
    super();
  }
}

@CommandHandler(ImportLayers)
export class ImportLayersHandler implements ICommandHandler<ImportLayers> {
  constructor(private readonly pipeline: WritePipeline) {}

  execute({ write, files, into }: ImportLayers) {
    const maxRemoved = removalLimitOf(write.maxRemoved);
    return this.pipeline.commit(write, function* (draft) {
      const replaced = new Set<string>();
      for (const file of files) {
        const layer = into || file.layer;
        if (!layer) {
          const message = 'A file names no layer. Give one, as in overwriteLayerID=discovery.';
          throw refuse('malformed', 'layer.missing', 'overwriteLayerID', message);
        }
        write.actor.requireWrite(layer);
        if (!draft.definitions.layer(layer)) {
          // omnikeeper's clients know only 400 here.
          const message = `There is no layer ${quote(layer)}. Create it, or name another in overwriteLayerID.`;
          throw refuse('malformed', 'layer.unknown', 'overwriteLayerID', message);
        }
        if (file.images > 0) {
          const message = `A layer file holds only the hash and size of an image. ${file.images} such values are stored as JSON.`;
          draft.warn({ code: 'layer-file.images', message, layer });
        }
        if (replaced.has(layer)) {
          const message = `Several files replace the layer ${quote(layer)}, so only the last one counts.`;
          draft.warn({ code: 'layer-file.superseded', message });
        }
        replaced.add(layer);
        yield* replaceLayer(draft, layer, file, maxRemoved);
      }
    });
  }
}

const form = {
  type: 'object',
  properties: { files: { type: 'array', items: { type: 'string', format: 'binary' } } },
};

@ApiTags('Data')
@Controller(`${apiRoot}/ImportExportLayer`)
export class ImportLayerController {
  constructor(private readonly bus: CommandBus) {}

  @Route('POST', 'importLayer', {
    access: 'caller',
    summary: 'Replace layers with .okl1 files, as one changeset',
    answers: ReceiptBody,
    bodyBytes: layerFileLimits.bodyBytes,
    rawBody: true,
  })
  @ApiConsumes('multipart/form-data')
  @ApiBody({ schema: form })
  async import(
    @Writing(ImportQuery, 'import') write: Write & ImportQuery,
    @Req() request: FastifyRequest,
  ) {
    const into = write.overwriteLayerID;
    // The decision asks again. Asking now spares unpacking files that will be refused.
    if (into) write.actor.requireWrite(into);
    const files = await readLayerFiles(await uploadsOf(request));
    return this.bus.execute(new ImportLayers(write, files, into));
  }
}
