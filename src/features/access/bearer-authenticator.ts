import { Injectable } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { adminName } from '../../domain/access/names.js';
import { hashOfSecret } from '../../domain/access/tokens.js';
import type { Actor } from '../../domain/actor.js';
import { ensure } from '../../domain/maps.js';
import { Refusal } from '../../domain/refusal.js';
import { toMicros } from '../../domain/time.js';
import { AccessSource } from '../../http/access-source.js';
import { Authenticator, type Proved } from '../../http/authentication.js';
import { rulesOf } from '../../http/route.js';
import { Clock } from '../../platform/clock.js';
import { Logger } from '../../platform/logger.js';
import { Settings } from '../../platform/settings.js';
import { Credential, invalidToken } from './credential.js';
import { FailedLogins } from './failed-logins.js';
import { requireLocalRequest, requireLoopbackWithoutAuth } from './local-only.js';
import { OidcProvider } from './oidc-provider.js';

const strongTokenLength = 20;

function secretIn(request: FastifyRequest): string | undefined {
  const [, scheme = '', given] =
    /^(Bearer|Basic) +(\S+) *$/i.exec(request.headers.authorization ?? '') ?? [];
  if (scheme.toLowerCase() !== 'basic') return given;
  // A browser repeats such a login by itself, whichever page asks, so only some routes take it.
  if (!rulesOf(request)?.basicAuth) return undefined;
  return /:(\S+)\s*$/.exec(Buffer.from(given ?? '', 'base64').toString())?.[1];
}

/** Accepts the admin token, stored tokens, and the JWTs of an OpenID Connect provider. */
@Injectable()
export class BearerAuthenticator extends Authenticator {
  private readonly admin = new Credential({ name: adminName, roles: 'all' });
  private readonly adminHash?: string;
  private readonly anonymous?: Credential;
  private readonly provider?: OidcProvider;
  private readonly failures = new FailedLogins();
  private readonly byHash = new WeakMap<object, ReadonlyMap<string, Credential>>();

  constructor(
    settings: Settings,
    private readonly clock: Clock,
    private readonly source: AccessSource,
    logger: Logger,
  ) {
    super();
    const { adminToken, noAuth, oidcIssuer } = settings;
    requireLoopbackWithoutAuth(settings);
    if (noAuth) this.anonymous = new Credential({ name: 'anonymous', roles: 'all' });
    if (oidcIssuer) this.provider = new OidcProvider(oidcIssuer, settings, logger);
    if (adminToken) this.adminHash = hashOfSecret(adminToken);
    if (adminToken && adminToken.length < strongTokenLength)
      logger.warn(
        {},
        `The admin token has under ${strongTokenLength} characters, and may be guessed`,
      );
  }

  override screen(request: FastifyRequest): void {
    if (this.anonymous) requireLocalRequest(request);
  }

  authenticate(request: FastifyRequest): Actor | Promise<Actor> {
    const secret = secretIn(request);
    const accept = (credential: Credential) => {
      (request as Proved<Credential>).proof = credential;
      return this.current(request);
    };
    const known = secret ? this.find(secret) : this.anonymous;
    if (known) return accept(known);
    if (secret) return this.prove(secret, request.ip).then(accept);
    const detail = 'Send a token in the header "Authorization: Bearer TOKEN".';
    throw new Refusal('unauthenticated', 'token.missing', detail);
  }

  current(request: FastifyRequest): Actor {
    const credential = (request as Proved<Credential>).proof;
    if (!credential) throw invalidToken();
    return credential.actorAt(this.clock.now(), this.source);
  }

  /** Only failures are limited, so one broken client cannot lock out all who share its address. */
  private async prove(secret: string, address: string): Promise<Credential> {
    try {
      if (this.provider && secret.includes('.'))
        return new Credential(await this.provider.identify(secret, this.clock.now()));
      if (!this.failures.isBarred(address, this.clock.now())) await this.source.refresh();
      const credential = this.find(secret);
      if (credential) return credential;
      throw invalidToken();
    } catch (error) {
      if (error instanceof Refusal && error.code === 'token.invalid')
        this.failures.add(address, this.clock.now());
      throw error;
    }
  }

  /** Only hashes are compared, so the time that it takes tells nothing about a secret. */
  private find(secret: string): Credential | undefined {
    const hash = hashOfSecret(secret);
    if (hash === this.adminHash) return this.admin;
    const tokens = this.source.tokens();
    const index = () =>
      new Map(
        [...tokens].map(([tokenId, { name, roles, expires, hash }]) => [
          hash,
          new Credential({
            tokenId,
            name,
            roles,
            expires: expires ? toMicros(expires) : undefined,
          }),
        ]),
      );
    return ensure(this.byHash, tokens, index).get(hash);
  }
}
