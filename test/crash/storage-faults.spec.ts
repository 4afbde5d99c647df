import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { runCli, serveCli } from '../support/cli.js';
import { scratchFolder } from '../support/scratch.js';
import { ciid, startServer } from '../support/server.js';
import { Counter, checkAll, createLayer } from './load.js';

describe('A server whose storage fails', () => {
  let server;
  afterEach(() => server?.close('SIGKILL'));

  it('refuses writes with 503 while the disk is full, goes on reading, and recovers', async function () {
    if (spawnSync('prlimit', ['--version']).status !== 0) this.skip();
    const data = scratchFolder();
    server = await serveCli(['--data', data]);
    const limitFiles = (bytes) =>
      execFileSync('prlimit', [`--pid=${server.process.child.pid}`, `--fsize=${bytes}:`]);
    const counters = [1, 1, 5000].map((size, index) => new Counter(index, size));
    await createLayer(server);
    for (const counter of counters) await counter.write(server);

    // The disk fills up in the middle of a write, and then has no room at all.
    for (const [bytes, writers] of [
      [300_000, counters.slice(2)],
      [1, counters],
    ] as const) {
      limitFiles(bytes);
      for (const refusal of await Promise.all(writers.map((counter) => counter.run(server)))) {
        assert.deepEqual([refusal.status, refusal.body.code], [503, 'log.unavailable']);
        assert.match(refusal.body.detail, /free space/);
      }
      assert.equal(await server.head(), 1 + counters.flatMap(({ receipts }) => receipts).length);
      await checkAll(server, counters);
      const { status, problems } = await server.get('/health');
      assert.deepEqual([status, problems[0].code], ['degraded', 'writes.failing']);
      assert.match(problems[0].message, /the disk is full/);
      assert.match((await server.send('GET', '/metrics')).text, /^strata_writes_failing 1$/m);
    }

    limitFiles('unlimited');
    for (const counter of counters) assert.equal((await counter.write(server)).status, 200);
    assert.equal((await server.get('/health')).status, 'ok');
    await server.close('SIGKILL');
    server = await serveCli(['--data', data]);
    await checkAll(server, counters);
  });

  it('does not start on a damaged log, and starts once a backup is restored as it says', async () => {
    const writer = await startServer();
    const { data } = writer.options;
    await createLayer(writer);
    for (const note of ['first', 'marked', 'last'])
      await writer.set('scan', { [ciid(1)]: { note } });
    await writer.close();
    const [backup, restored] = [join(scratchFolder(), 'backup'), scratchFolder()];
    assert.equal((await runCli(['backup', backup, '--data', data])).status, 0);
    const bytes = readFileSync(join(data, 'log.db'));
    bytes[bytes.indexOf('marked')] ^= 1;
    writeFileSync(join(data, 'log.db'), bytes);

    const { status, stdout, stderr } = await runCli(['serve', '--data', data, '--port', '0']);
    assert.deepEqual([status, stdout], [1, '']);
    assert.match(stderr, /^strata: The log is damaged at position 3: .*strata restore FILE/);

    assert.equal((await runCli(['restore', backup, '--data', restored])).status, 0);
    server = await startServer({ data: restored });
    const { attributes } = await server.get(`cis/${ciid(1)}?layers=scan&at=3`);
    assert.equal(attributes.note.value, 'marked');
  });
});
