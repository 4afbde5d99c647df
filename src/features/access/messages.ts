import { Query } from '@nestjs/cqrs';
import type { Actor, Identity } from '../../domain/actor.js';

/**
 * For work that goes on in somebody's name after their request. The answer gives their permissions
 * at each moment, and throws a refusal once their token has expired or been revoked.
 */
export class GetCurrentPermissions extends Query<() => Actor> {
  constructor(readonly identity: Identity) {
    super();
  }
}
