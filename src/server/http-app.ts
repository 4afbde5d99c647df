import { NestFactory } from '@nestjs/core';
import type { DynamicModule } from '@nestjs/common';
import type { NestFastifyApplication } from '@nestjs/platform-fastify';
import type { FastifyInstance } from 'fastify';
import type { Observable } from 'rxjs';
import { Authenticator, requireAuthentication } from '../http/authentication.js';
import { parseBodies } from '../http/body-parser.js';
import { awaitMinPosition } from '../http/min-position.js';
import { Problems } from '../http/problems.js';
import { StrataAdapter } from '../http/replies.js';
import { logRequests } from '../http/request-log.js';
import type { Logger } from '../platform/logger.js';
import { MemoryBudget } from '../platform/memory-budget.js';
import type { Drain } from './drain.js';
import { declaredUrl } from './omnikeeper-urls.js';
import { serveOpenApi } from './openapi.js';

/** Sets up Nest on Fastify with the conventions that every route shares. It does not listen yet. */
export async function createHttpApp(
  module: DynamicModule,
  logger: Logger,
  head: () => number,
  advanced: Observable<unknown>,
  drain: Drain,
): Promise<NestFastifyApplication> {
  const problems = new Problems(logger, head);
  const adapter = new StrataAdapter(
    head,
    (error, reply) => problems.send(error, reply),
    declaredUrl,
  );
  const options = {
    logger: false as const,
    abortOnError: false,
    bodyParser: false,
    forceCloseConnections: true,
  };
  const app = await NestFactory.create<NestFastifyApplication>(module, adapter, options);
  const fastify = adapter.getInstance<FastifyInstance>();
  drain.watch(fastify);
  awaitMinPosition(fastify, head, advanced);
  requireAuthentication(fastify, app.get(Authenticator));
  parseBodies(fastify, app.get(MemoryBudget));
  logRequests(fastify, logger);
  app.useGlobalFilters(problems);
  serveOpenApi(app);
  return app.init();
}
