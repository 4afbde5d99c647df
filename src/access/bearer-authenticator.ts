import { Injectable } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { adminName, hashOfSecret } from '../domain/access/tokens.js';
import type { Actor } from '../domain/actor.js';
import { ensure } from '../domain/maps.js';
import { Refusal } from '../domain/refusal.js';
import { toMicros } from '../domain/time.js';
import { AccessSource } from '../http/access-source.js';
import { Authenticator } from '../http/authentication.js';
import { Clock } from '../platform/clock.js';
import { Settings } from '../platform/settings.js';
import { Credential, invalidToken } from './credential.js';

/** Accepts the admin token and stored tokens. */
@Injectable()
export class BearerAuthenticator extends Authenticator {
  private readonly admin = new Credential({ name: adminName, roles: 'all' });
  private readonly adminHash?: string;
  private readonly byHash = new WeakMap<object, ReadonlyMap<string, Credential>>();
  private readonly proved = new WeakMap<FastifyRequest, Credential>();

  constructor(
    settings: Settings,
    private readonly clock: Clock,
    private readonly source: AccessSource,
  ) {
    super();
    if (settings.adminToken) this.adminHash = hashOfSecret(settings.adminToken);
  }

  async authenticate(request: FastifyRequest): Promise<Actor> {
    const secret = /^Bearer +(\S+) *$/i.exec(request.headers.authorization ?? '')?.[1];
    if (!secret) {
      const detail = 'Send a token in the header "Authorization: Bearer TOKEN".';
      throw new Refusal('unauthenticated', 'token.missing', detail);
    }
    const hash = hashOfSecret(secret);
    if (!this.find(hash)) await this.source.refresh();
    const credential = this.find(hash);
    if (credential) this.proved.set(request, credential);
    return this.current(request);
  }

  current(request: FastifyRequest): Actor {
    const credential = this.proved.get(request);
    if (!credential) throw invalidToken();
    return credential.actorAt(this.clock.now(), this.source);
  }

  /** Only hashes are compared, so the time that it takes tells nothing about a secret. */
  private find(hash: string): Credential | undefined {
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
