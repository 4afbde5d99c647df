import assert from 'node:assert/strict';
import { cliJson, runCli } from '../support/cli.js';
import { ciid, startServer } from '../support/server.js';

describe('strata quality and strata merge', function () {
  this.timeout(180_000);
  const [a, b, c, d] = [1, 2, 3, 4].map(ciid);
  let server;
  before(async () => {
    server = await startServer();
    await server.post('apply', { layers: [{ id: 'manual' }, { id: 'scan' }] });
    const serials = { [b]: { serial: 'S-1' }, [c]: { serial: 'S-2' }, [d]: { serial: 'S-2' } };
    await server.set('scan', { [a]: { __name: 'web', serial: 'S-1', os: 'bsd' }, ...serials });
    await server.set('manual', { [a]: { os: 'aix' } });
  });
  after(() => server.close());

  it('count and list the problems, and settle the duplicates', async () => {
    const [totals, conflicts, refused] = await Promise.all([
      cliJson(['quality'], { server }),
      runCli(['quality', 'conflicts'], { server }),
      runCli(['merge', 'web', b], { server }),
    ]);
    assert.deepEqual(totals, { conflicts: 1, duplicates: 2, stale: 0, invalid: 0 });
    assert.match(conflicts.stdout, /web\s+os\s+manual\s+aix\n\s+scan\s+bsd/);
    assert.deepEqual([refused.status, /is no CIID/.test(refused.stderr)], [1, true]);
    const [merged] = await Promise.all([
      cliJson(['merge', a, b], { server }),
      cliJson(['merge', c, d, '--dismiss'], { server }),
    ]);
    assert.deepEqual(merged.merged, [b]);
    assert.equal((await server.get('quality')).duplicates, 0);
    assert.equal((await server.get(`cis/${d}?layers=scan`)).ciid, d);
  });
});
