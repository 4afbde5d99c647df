import { Controller, Param, Res } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { Route } from '../http/route.js';
import { Bundle } from './bundle.js';
import { ProviderOrigins } from './provider-origins.js';

const contentPolicy = (origins: readonly string[]) =>
  [
    "default-src 'none'",
    "script-src 'self'",
    "style-src 'self'",
    "font-src 'self'",
    "img-src 'self'",
    ["connect-src 'self'", ...origins].join(' '),
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
    // Every assignment of HTML passes one of these two. See app/core/html-guard.ts.
    "require-trusted-types-for 'script'",
    'trusted-types default dompurify',
  ].join('; ');

@ApiTags('Console')
@Controller()
export class ConsoleController {
  constructor(
    private readonly bundle: Bundle,
    private readonly origins: ProviderOrigins,
  ) {}

  @Route('GET', '', {
    access: 'public',
    summary: 'Open the console',
    answers: { media: ['text/html'] },
  })
  page(@Res() reply: FastifyReply) {
    return this.send(reply, 'index.html');
  }

  @Route('GET', 'console/:file', {
    access: 'public',
    summary: 'Fetch a script or a style sheet of the console',
    answers: { media: ['text/javascript', 'text/css', 'text/html', 'font/woff2', 'image/svg+xml'] },
  })
  file(@Res() reply: FastifyReply, @Param('file') name: string) {
    return this.send(reply, name);
  }

  private async send(reply: FastifyReply, name: string): Promise<void> {
    const { type, plain, gzipped } = await this.bundle.file(name);
    const takesGzip = /\bgzip\b/.test(String(reply.request.headers['accept-encoding']));
    const isNamedByHash = /-[A-Z0-9]{8}\./.test(name);
    const origins = name === 'index.html' ? await this.origins.all() : [];
    await reply
      .headers({
        'Content-Type': type,
        'Content-Security-Policy': contentPolicy(origins),
        'X-Content-Type-Options': 'nosniff',
        'Referrer-Policy': 'no-referrer',
        'Cache-Control': isNamedByHash ? 'public, max-age=31536000, immutable' : 'no-cache',
        Vary: 'Accept-Encoding',
        ...(takesGzip && { 'Content-Encoding': 'gzip' }),
      })
      .send(takesGzip ? gzipped : plain);
  }
}
