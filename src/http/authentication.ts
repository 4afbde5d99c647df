import { Readable, Transform, pipeline } from 'node:stream';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import type { Actor } from '../domain/actor.js';
import { Refusal } from '../domain/refusal.js';
import { rulesOf } from './route.js';

/** Tells who sent a request, or throws a refusal. */
export abstract class Authenticator {
  /** May refuse any request, to a public route too. */
  screen?(request: FastifyRequest): void;

  abstract authenticate(request: FastifyRequest): Actor | Promise<Actor>;

  /**
   * The caller of an authenticated request, with the permissions that they have now. Throws a
   * refusal once their token has expired or been revoked. Cheap enough to ask before each message.
   */
  abstract current(request: FastifyRequest): Actor;
}

/** `proof` is where an authenticator keeps what it needs for `current`. */
export type Proved<T> = FastifyRequest & { proof: T | null };
type Authenticated = FastifyRequest & { actor: Actor | null };

export function actorOf(request: FastifyRequest): Actor {
  const { actor } = request as Authenticated;
  if (!actor) throw new Error(`The public route ${request.routeOptions.url} has no caller.`);
  return actor;
}

export const actorNameOf = (request: FastifyRequest): string | undefined =>
  (request as Authenticated).actor?.name;

export const actorIdOf = (request: FastifyRequest): string | undefined =>
  (request as Authenticated).actor?.id;

/** The OpenAPI page, whose routes are a library's and so declare no rules. */
const isDocumentation = (route: string) => /^\/docs($|[/-])/.test(route);

/** Closes every route that does not say otherwise. It runs before the body is read. */
export function requireAuthentication(
  fastify: FastifyInstance,
  authenticator: Authenticator,
): void {
  fastify.decorateRequest('actor', null);
  fastify.decorateRequest('proof', null);
  fastify.addHook('onRequest', (request, _reply, done) => {
    authenticator.screen?.(request);
    if (isOpen(request)) return done();
    // Most tokens are known at once, and awaiting them would add a tenth to a small read.
    const actor = authenticator.authenticate(request);
    if (actor instanceof Promise)
      return void actor.then((proved) => admit(request, proved)).then(() => done(), done);
    admit(request, actor);
    done();
  });
  // An upload can take minutes, and its token may be gone by the end.
  fastify.addHook('preHandler', (request, _reply, done) => {
    if (isSignedIn(request) && request.body !== undefined)
      admit(request, authenticator.current(request));
    done();
  });
  fastify.addHook('onSend', (request, reply, payload, done) => {
    const isDownload = payload instanceof Readable && isSignedIn(request) && !isEventStream(reply);
    done(null, isDownload ? whileEntitled(payload, request, authenticator) : payload);
  });
}

function isOpen(request: FastifyRequest): boolean {
  const access = rulesOf(request)?.access;
  if (access) return access === 'public';
  const route = request.routeOptions.url;
  if (route === undefined || isDocumentation(route)) return true;
  const detail = 'This route declares no permission, so it answers nobody.';
  throw new Refusal('forbidden', 'access.denied', detail);
}

const isSignedIn = (request: FastifyRequest) => actorNameOf(request) !== undefined;

/** These outlive changes of permissions, and ask `Authenticator.current` themselves. */
const isEventStream = (reply: FastifyReply) =>
  String(reply.getHeader('content-type')).startsWith('text/event-stream');

function admit(request: FastifyRequest, actor: Actor): void {
  // A repeat will need the permissions that this request turns out to use.
  const mayBeRepeated = request.headers['idempotency-key'] !== undefined;
  if (mayBeRepeated) actor = actor.recording();
  (request as Authenticated).actor = actor;
  if (rulesOf(request)?.access === 'management') actor.requireManagement();
}

/** Breaks off a long answer once its caller has lost a permission that it was begun with. */
function whileEntitled(
  source: Readable,
  request: FastifyRequest,
  authenticator: Authenticator,
): Readable {
  const gate = new Transform({
    transform(chunk, _encoding, pass) {
      try {
        if (authenticator.current(request).covers(actorOf(request))) return pass(null, chunk);
        const detail = 'A permission was withdrawn while this answer was being sent. Ask again.';
        pass(new Refusal('forbidden', 'access.denied', detail));
      } catch (error) {
        pass(error as Error);
      }
    },
  });
  // Fastify sees any error on the gate, and ends the connection.
  return pipeline(source, gate, () => undefined);
}
