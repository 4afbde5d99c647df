import { createReadStream } from 'node:fs';
import { extname } from 'node:path';
import { Controller, Param, Res } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { Refusal, quote } from '../../../domain/refusal.js';
import { Route } from '../../../http/route.js';
import { vendorPath } from './files.js';
import { page, startScript } from './page.js';

const contentPolicy = [
  "default-src 'self'",
  // GraphiQL styles its elements inline, and its style sheet holds its fonts.
  "style-src 'self' 'unsafe-inline'",
  'font-src data:',
  'img-src data:',
  "form-action 'none'",
  "frame-ancestors 'none'",
].join('; ');

const mediaTypes = new Map([
  ['.js', 'text/javascript'],
  ['.css', 'text/css'],
]);

@ApiTags('GraphQL')
@Controller('graphiql')
export class GraphiqlController {
  @Route('GET', '', {
    access: 'public',
    summary: 'Open GraphiQL',
    answers: { media: ['text/html'] },
  })
  async page(@Res() reply: FastifyReply) {
    await reply
      .type('text/html; charset=utf-8')
      .header('Content-Security-Policy', contentPolicy)
      .send(page);
  }

  @Route('GET', ':file', {
    access: 'public',
    summary: 'Fetch a script or a style sheet of GraphiQL',
    answers: { media: [...mediaTypes.values()] },
  })
  async file(@Res() reply: FastifyReply, @Param('file') name: string) {
    const path = vendorPath(name);
    if (!path && name !== 'start.js')
      throw new Refusal('not-found', 'route.unknown', `GraphiQL has no file ${quote(name)}.`);
    await reply
      .type(`${mediaTypes.get(extname(name)) ?? 'text/plain'}; charset=utf-8`)
      .header('Cache-Control', 'max-age=3600')
      .send(path ? createReadStream(path) : startScript);
  }
}
