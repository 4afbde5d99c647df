import assert from 'node:assert/strict';
import { cliJson, runCli } from '../../support/cli.js';
import { startServer } from '../../support/server.js';

describe('strata token', () => {
  let server;
  before(async () => (server = await startServer()));
  after(() => server.close());

  it('creates, lists and revokes', async () => {
    await server.put('roles/viewer', { permissions: [] });
    const create = ['token', 'create', 'grafana', '--roles', 'viewer', '--expires', '2h'];
    const user = server.as((await runCli(create, { server })).stdout.trim());
    assert.equal((await user.get('whoami')).name, 'grafana');
    const [{ id, expires }] = (await cliJson(['token', 'list'], { server })).items;
    assert.equal(Math.round((Date.parse(expires) - Date.now()) / 3600e3), 2);
    assert.equal((await runCli(['token', 'revoke', id], { server })).status, 0);
    await user.refused(401, 'GET', 'whoami');
    const again = await runCli(['token', 'revoke', id], { server });
    assert.deepEqual([again.status, /There is no token/.test(again.stderr)], [1, true]);
  }).timeout(60_000);
});
