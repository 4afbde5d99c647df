import { createHash, timingSafeEqual } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { Actor } from '../domain/actor.js';
import { Refusal } from '../domain/refusal.js';
import { Authenticator } from '../http/authentication.js';
import { Settings } from '../platform/settings.js';

const admin = new Actor('admin', 'all');
const hashOf = (token: string) => createHash('sha256').update(token).digest();

@Injectable()
export class BearerAuthenticator extends Authenticator {
  private readonly adminHash?: Buffer;

  constructor({ adminToken }: Settings) {
    super();
    if (adminToken) this.adminHash = hashOf(adminToken);
  }

  authenticate(request: FastifyRequest): Actor {
    const token = /^Bearer +(\S+) *$/i.exec(request.headers.authorization ?? '')?.[1];
    if (!token) {
      throw new Refusal(
        'unauthenticated',
        'token.missing',
        'Send a token in the header "Authorization: Bearer TOKEN".',
      );
    }
    if (this.adminHash && timingSafeEqual(hashOf(token), this.adminHash)) return admin;
    throw new Refusal(
      'unauthenticated',
      'token.invalid',
      'The token is unknown, expired or revoked.',
    );
  }
}
