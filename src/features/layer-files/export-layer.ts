import { Controller, Res } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { requireCiid } from '../../domain/ids.js';
import { liveRow } from '../../domain/snapshot/snapshot.js';
import { formatMicros } from '../../domain/time.js';
import { Reading } from '../../http/parameters.js';
import { MomentQuery } from '../../http/queries.js';
import { positionHeader } from '../../http/replies.js';
import { Route, apiRoot } from '../../http/route.js';
import { Clock } from '../../platform/clock.js';
import { Field } from '../../platform/fields.js';
import { type Read, Reads } from '../../read/reads.js';
import { writeLayerFile } from './write-file.js';

const mediaType = 'application/octet-stream';

class ExportQuery extends MomentQuery {
  @Field('The layer to export.', { type: 'string', required: true })
  readonly layerID!: string;

  @Field('Only these CIs, and the relations between them. Default: all.', {
    type: 'string',
    list: true,
  })
  readonly ciids?: readonly string[];
}

@ApiTags('Data')
@Controller(`${apiRoot}/ImportExportLayer`)
export class ExportLayerController {
  constructor(
    private readonly reads: Reads,
    private readonly clock: Clock,
  ) {}

  @Route('GET', 'exportLayer', {
    access: 'caller',
    summary: 'Export what a layer stores as an .okl1 file',
    answers: { media: [mediaType] },
  })
  async export(@Reading(ExportQuery) read: Read & ExportQuery, @Res() reply: FastifyReply) {
    const { actor, at, layerID, ciids = [] } = read;
    const { snapshot } = this.reads.lens({ actor, at, layers: [layerID] });
    const rows = ciids.flatMap((ciid) => liveRow(snapshot, requireCiid(ciid, 'ciids')) ?? []);
    const stamp = formatMicros(this.clock.now()).replace(/\D/g, '').slice(0, 14);
    await reply
      .type(mediaType)
      .header('Content-Disposition', `attachment; filename=${layerID}-${stamp}.okl1`)
      .header(positionHeader, snapshot.position)
      .send(
        writeLayerFile(
          snapshot,
          layerID,
          ciids.length > 0 ? new Set(rows) : undefined,
          read.signal,
        ),
      );
  }
}
