import { largestPage, list } from '../core/api.js';
import { at, head } from '../core/estate.js';
import { useLoad } from '../core/hooks.js';
import { PageHead } from '../ui/parts.js';
import { Await } from '../ui/states.js';
import { type Role, Roles } from './roles.js';
import { type Token, Tokens } from './tokens.js';

export function AccessPage() {
  const loaded = useLoad(async (signal) => {
    const query = { at: at.value, limit: largestPage };
    const [roles, tokens] = await Promise.all([
      list<Role>('roles', query, signal),
      list<Token>('tokens', query, signal),
    ]);
    return { roles: roles.items, tokens: tokens.items };
  }, at.value ?? head.value);
  return (
    <div class="page">
      <PageHead title="Access" about="Roles grant layers. People and tokens hold roles." />
      <Await of={loaded}>
        {({ roles, tokens }) => (
          <>
            <Roles roles={roles} />
            <Tokens tokens={tokens} roles={roles} />
          </>
        )}
      </Await>
    </div>
  );
}
