import type { RoleDefinition, TokenDefinition } from '../domain/definitions/types.js';

/**
 * Today's tokens and roles, by id. A map is never changed but replaced, because what is worked out
 * from it is kept for as long as it stays the same object.
 */
export abstract class AccessSource {
  abstract tokens(): ReadonlyMap<string, TokenDefinition>;
  abstract roles(): ReadonlyMap<string, RoleDefinition>;
  /** Called before a token is refused as unknown, since another node may just have issued it. */
  abstract refresh(): Promise<void>;
}
