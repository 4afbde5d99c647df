import assert from 'node:assert/strict';
import { exec } from 'node:child_process';
import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { DatabaseSync } from '@photostructure/sqlite';
import { history } from '../../src/cli/demo/history.js';
import { cliJson, runCli, serveCli } from '../support/cli.js';
import { model } from '../support/estate.js';
import { scratchFolder } from '../support/scratch.js';
import { startServer } from '../support/server.js';

const ownToken = { STRATA_ADMIN_TOKEN: '' };

async function fails(args, options, pattern) {
  const { status, stderr } = await runCli(args, options);
  assert.equal(status, 1, stderr);
  assert.match(stderr, pattern);
}

describe('strata serve', function () {
  this.timeout(180_000);
  const cwd = scratchFolder();
  const data = join(cwd, 'strata-data');
  let server;
  before(async () => {
    server = await serveCli([], { cwd, env: ownToken });
    await cliJson(['apply', '-'], { cwd, input: JSON.stringify(model) });
  });
  after(() => server.close());

  it('says where the admin token is, and never prints it', () => {
    const { stdout, stderr } = server.process;
    const token = readFileSync(/token is in (.*)/.exec(stdout)[1], 'utf8').trim();
    assert.ok(token.length > 20 && !(stdout + stderr).includes(token));
  });

  it('is found by its data folder, and its token goes nowhere else', async () => {
    const other = await startServer();
    const query = ['query', 'host'];
    await Promise.all([
      cliJson(query, { env: { STRATA_DATA: data } }),
      cliJson(query, { cwd, env: { STRATA_URL: server.url.replace('127.0.0.1', 'localhost') } }),
      cliJson([...query, '--data', data], { env: { STRATA_URL: other.url } }),
      fails(
        query,
        { cwd, env: { STRATA_URL: other.url, STRATA_ADMIN_TOKEN: other.token } },
        /takes it from STRATA_TOKEN/,
      ),
      fails(query, {}, /No server is running/),
    ]).finally(() => other.close());
  });

  it('names what keeps it from starting', () =>
    Promise.all([
      fails(['serve', '--port', new URL(server.url).port], {}, /Port \d+ on 127.0.0.1 is in use/),
      fails(['serve', '--port', 0], { cwd }, /Another Strata process is using the data folder/),
      fails(['serve', '--port', 'http'], {}, /from 0 to 65535/),
      fails(['serve'], { env: { STRATA_LOG_LEVEL: 'loud' } }, /STRATA_LOG_LEVEL is not valid/),
    ]));

  it('is backed up while it runs, and a copy is refused by the demo and when damaged', async () => {
    const saved = await cliJson(['backup', 'a.backup'], { cwd });
    assert.equal(
      (await cliJson(['restore', 'a.backup', '--data', 'copy'], { cwd })).digest,
      saved.digest,
    );
    await fails(['serve', '--demo', '--data', 'copy', '--port', 0], { cwd }, /not the demo's/);
    assert.equal((await cliJson(['verify', '--data', 'copy'], { cwd })).position, 1);
    const db = new DatabaseSync(join(cwd, 'copy/log.db'));
    db.exec('UPDATE changesets SET checksum = checksum + 1');
    db.close();
    await fails(['verify', '--data', 'copy'], { cwd }, /damaged at position 1.*strata restore/);
    await fails(['serve', '--data', 'copy', '--port', 0], { cwd }, /damaged at position 1/);
  });

  it('is not called once it was killed', async () => {
    await server.close('SIGKILL');
    await fails(['query', 'host'], { cwd }, /No server is running/);
  });
});

describe('strata serve --demo', function () {
  this.timeout(180_000);

  it('fills its own folder once, and prints commands that work', async () => {
    const cwd = scratchFolder();
    const first = await serveCli(['--demo'], { cwd, env: ownToken });
    const [, token] = await first.process.prints(/Token +(\S+)[^]*curl.*\n/);
    const api = first.as(token);
    const commands = first.process.stdout.match(/^ {2}node .*/gm);
    assert.ok(commands.length >= 3);
    for (const command of commands) {
      const { stdout } = await promisify(exec)(command, { cwd, env: { PATH: process.env.PATH } });
      assert.ok(stdout.trim().split('\n').length > 1, command);
    }
    const { items } = await api.get('changesets');
    assert.equal(items.length, history(2026).length);
    const ageInDays = ({ time }) => (Date.now() - Date.parse(time)) / 86_400_000;
    assert.ok(ageInDays(items[0]) > 0 && ageInDays(items.at(-1)) > 180);
    assert.ok(ageInDays(await api.put('layers/mine', {})) < 0.01);

    const layers = 'layers=manual,discovery,inventory';
    const [masked] = (await api.get(`entities/host?${layers}&filter=hostname='vie-web05'`)).items;
    assert.deepEqual([masked.entity.ip, masked.entity.fqdn], [null, 'vie-web05.example.net']);
    assert.deepEqual((await api.get(`cis/${masked.entity.rack[0]}?${layers}`)).generatorErrors, []);
    const hosts = (await api.get(`entities/host?${layers}&limit=1000`)).items;
    assert.ok(hosts.length > 200 && hosts.every(({ entity }) => entity.rack.length === 1));
    const { conflicts, ...others } = await api.get(`quality?${layers},ansible,lab`);
    assert.ok(conflicts > 3);
    assert.deepEqual(others, { duplicates: 3, stale: 3, invalid: 3 });
    assert.equal((await api.get('sources/ansible/runs')).total, 3);
    await first.close();

    const second = await serveCli(['--demo'], { cwd, env: ownToken });
    assert.equal(await second.head(), items.length + 1);
    await second.close();
    assert.deepEqual(readdirSync(cwd), ['strata-demo']);
  });
});
