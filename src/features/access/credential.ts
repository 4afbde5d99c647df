import { actorWith } from '../../domain/access/roles.js';
import type { Actor, Identity } from '../../domain/actor.js';
import type { RoleDefinition } from '../../domain/definitions/types.js';
import { Refusal } from '../../domain/refusal.js';
import { formatMicros } from '../../domain/time.js';
import type { AccessSource } from '../../http/access-source.js';

export type { Identity };

export const invalidToken = (cause = 'The token is unknown or revoked.'): Refusal =>
  new Refusal('unauthenticated', 'token.invalid', `${cause} Ask for a new one.`);

/** An identity, whose permissions follow the roles as they change. */
export class Credential {
  private known?: { roles: ReadonlyMap<string, RoleDefinition>; actor: Actor };

  constructor(private readonly identity: Identity) {}

  actorAt(now: number, source: AccessSource): Actor {
    const { expires, tokenId } = this.identity;
    if (tokenId !== undefined && !source.tokens().has(tokenId)) throw invalidToken();
    if (expires !== undefined && now >= expires) {
      const detail = `The token expired at ${formatMicros(expires)}. Ask for a new one.`;
      throw new Refusal('unauthenticated', 'token.expired', detail);
    }
    const roles = source.roles();
    if (this.known?.roles !== roles) this.known = { roles, actor: actorWith(this.identity, roles) };
    return this.known.actor;
  }
}
