import type { FastifyInstance } from 'fastify';
import type { Logger } from '../platform/logger.js';
import { actorIdOf, actorNameOf } from './authentication.js';

const slowMs = 1000;

/** Logs refused and slow requests, and at the level `debug` all. Never a query string or a body. */
export function logRequests(fastify: FastifyInstance, logger: Logger): void {
  const logsAll = logger.isLevelEnabled('debug');
  fastify.addHook('onResponse', (request, { statusCode: status, elapsedTime }, done) => {
    const isNotable = status >= 400 || elapsedTime > slowMs;
    if (isNotable || logsAll) {
      const route = request.routeOptions.url ?? null;
      const details = {
        method: request.method,
        route,
        status,
        ms: Math.round(elapsedTime),
        actor: actorNameOf(request),
        actorId: actorIdOf(request),
      };
      logger[isNotable ? 'info' : 'debug'](details, 'Request');
    }
    done();
  });
}
