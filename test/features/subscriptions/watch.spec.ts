import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { resolve } from 'node:path';
import { clientWith, reads } from '../../support/access.js';
import { CliProcess, runCli } from '../../support/cli.js';
import { withEstate } from '../../support/estate.js';
import { eventually } from '../../support/event-stream.js';
import { ciid } from '../../support/server.js';

const [a, b] = [1, 2].map(ciid);

describe('strata watch', () => {
  const context = withEstate();

  it('prints a line for each event, and stops after --count changesets', async () => {
    const { api: server } = context;
    for (const cpu of [2, 4]) await server.set('manual', { [a]: { hostname: 'web', cpu } });
    const flags = ['--layers', 'manual', '--after', 0, '--count', 2];
    const [raw, entities] = await Promise.all([
      runCli(['watch', ...flags], { server }),
      runCli(['watch', 'host', ...flags], { server }),
    ]);
    assert.deepEqual([raw.status, entities.status], [0, 0]);
    assert.match(
      raw.stdout,
      /^3 {2}\S+Z {2}admin {2}AttributeSet {2}manual {2}\S+ {2}cpu: 2 → 4\n$/m,
    );
    assert.match(
      entities.stdout,
      /EntityEntered .*hostname: "web".*\n3 .*EntityChanged .*cpu: 2 → 4\n$/,
    );
  });

  it('misses nothing while the server is away, and ends when its token is revoked', async () => {
    const user = await clientWith(context.api, reads('manual'));
    const watch = new CliProcess(['watch', '--json'], { server: user });
    await eventually(() => watch.stderr.includes('Watching from position 3'));
    const { port } = new URL(context.api.url);
    context.api = await context.api.restart();
    await context.api.set('manual', { [a]: { cpu: 1 } });
    context.api = await context.api.restart({ port: Number(port) });
    await context.api.set('manual', { [a]: { cpu: 2 } });
    await watch.prints(/"position":5/);
    await user.revoke();
    const { status, stdout, stderr } = await watch.ended;
    const positions = stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line).position);
    assert.deepEqual([status, positions], [1, [4, 5]]);
    assert.match(stderr, /revoked/);
  });
});

describe('The example subscriber', () => {
  const context = withEstate();

  it('reads the entities, and then follows them', async () => {
    const { api } = context;
    await api.set('manual', { [a]: { hostname: 'one' } });
    const script = resolve(import.meta.dirname, '../../../../examples/subscriber.js');
    const env = { STRATA_URL: api.url, STRATA_TOKEN: api.token };
    const child = spawn(process.execPath, [script, 'host', 'manual'], { env });
    let output = '';
    child.stdout.on('data', (chunk) => (output += chunk));
    try {
      await eventually(() => output.includes('1 entities at position 2'));
      await api.set('manual', { [b]: { hostname: 'two' } });
      await eventually(() => output.includes(`EntityEntered ${b}, now 2 entities`));
    } finally {
      child.kill();
    }
  });
});
