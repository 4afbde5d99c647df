import type { FastifyInstance, FastifyRequest } from 'fastify';
import type { Actor } from '../domain/actor.js';
import { Refusal } from '../domain/refusal.js';
import { rulesOf } from './route.js';

/** Tells who sent a request, or throws a refusal. */
export abstract class Authenticator {
  abstract authenticate(request: FastifyRequest): Actor | Promise<Actor>;
}

type Authenticated = FastifyRequest & { actor: Actor | null };

export function actorOf(request: FastifyRequest): Actor {
  const { actor } = request as Authenticated;
  if (!actor) throw new Error(`The public route ${request.routeOptions.url} has no caller.`);
  return actor;
}

export const actorNameOf = (request: FastifyRequest): string | undefined =>
  (request as Authenticated).actor?.name;

/** The OpenAPI page, whose routes are a library's and so declare no rules. */
const isDocumentation = (route: string) => /^\/docs($|[/-])/.test(route);

/** Closes every route that does not say otherwise. It runs before the body is read. */
export function requireAuthentication(
  fastify: FastifyInstance,
  authenticator: Authenticator,
): void {
  fastify.decorateRequest('actor', null);
  fastify.addHook('onRequest', async (request) => {
    const access = rulesOf(request)?.access;
    if (access === 'public') return;
    if (!access) {
      const route = request.routeOptions.url;
      if (route === undefined || isDocumentation(route)) return;
      throw new Refusal(
        'forbidden',
        'access.denied',
        'This route declares no permission, so it answers nobody.',
      );
    }
    const actor = await authenticator.authenticate(request);
    (request as Authenticated).actor = actor;
    if (access === 'management') actor.requireManagement();
  });
}
