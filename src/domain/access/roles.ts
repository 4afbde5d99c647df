import { Actor, type Identity } from '../actor.js';
import type { RoleDefinition } from '../definitions/types.js';

/** Grants everything, on layers that are added later too. It needs no definition. */
export const superuserRole = '__ok_superuser';

/** A role that is not defined grants nothing. */
export function actorWith(identity: Identity, roles: ReadonlyMap<string, RoleDefinition>): Actor {
  const { name, roles: held } = identity;
  const permissions =
    held === 'all' || held.includes(superuserRole)
      ? 'all'
      : new Set(held.flatMap((id) => roles.get(id)?.permissions ?? []));
  return new Actor(name, permissions, identity);
}
