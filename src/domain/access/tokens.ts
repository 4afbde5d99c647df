import { hash, randomBytes } from 'node:crypto';
import { decideDefinitions } from '../definitions/decide.js';
import type { TokenDefinition } from '../definitions/types.js';
import { Violations, quote } from '../refusal.js';
import { suggest } from '../suggest.js';
import { toMicros } from '../time.js';
import type { Work } from '../work.js';
import type { Draft } from '../writes/draft.js';
import { adminName, isAdminName } from './names.js';
import { superuserRole } from './roles.js';

export const newSecret = (): string => `strata_${randomBytes(24).toString('base64url')}`;

/** A secret has 192 random bits, so a salt or a slow hash would add nothing. */
export const hashOfSecret = (secret: string): string => hash('sha256', secret, 'base64url');

export function* decideToken(draft: Draft, id: string, token: TokenDefinition): Work<void> {
  draft.actor.requireManagement();
  const violations = new Violations();
  if (isAdminName(token.name)) {
    const message = `The name ${quote(adminName)} belongs to the admin token. Choose another.`;
    violations.add('invalid', 'token.reserved-name', 'name', message);
  }
  const roles = draft.definitions.all('role');
  token.roles.forEach((role, index) => {
    if (roles.has(role) || role === superuserRole) return;
    const message = `There is no role ${quote(role)}. ${suggest(role, roles.keys())}`;
    violations.add('invalid', 'role.unknown', `roles[${index}]`, message);
  });
  violations.refuseIfAny();
  if (token.expires && toMicros(token.expires) <= draft.setting.time) {
    const message = `The token expired at ${token.expires}, so it will never be accepted.`;
    draft.warn({ code: 'token.expired', message });
  }
  yield* decideDefinitions(draft, [{ kind: 'token', id, definition: token }]);
}
