import assert from 'node:assert/strict';
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { cliJson, runCli } from '../../support/cli.js';
import { scratchFolder } from '../../support/scratch.js';
import { withHosts } from '../grids/support.js';

describe('strata export and strata import', function () {
  this.timeout(60_000);
  const context = withHosts();

  it('brings a workbook back unchanged, and prints a trait as CSV', async () => {
    const options = { server: context.api, cwd: scratchFolder() };
    assert.equal((await cliJson(['export', 'hosts', '-o', 'h.xlsx'], options)).format, 'xlsx');
    const { changes, table } = await cliJson(['import', 'h.xlsx', '--grid', 'hosts'], options);
    assert.deepEqual([changes, table.format, table.rows], [0, 'xlsx', 3]);
    const { stdout } = await runCli(['export', 'host', '--filter', 'cpu > 8'], options);
    assert.equal(
      stdout,
      '\uFEFFhostname,cpu,os,owner,seen,>located_in:__name\r\ndb,16,rhel,,,\r\n',
    );
    assert.equal((await runCli(['export', 'gone', '-o', 'g.csv'], options)).status, 1);
    assert.deepEqual(readdirSync(options.cwd), ['h.xlsx']);
  });

  it('shows in a dry run how columns were read, and names a bad cell', async () => {
    const options = { server: context.api, cwd: scratchFolder() };
    const flags = ['--layer', 'discovery', '--key', 'hostname'];
    writeFileSync(join(options.cwd, 'h.csv'), 'hostname;cpu\nweb;8\n');
    const { stdout } = await runCli(['import', 'h.csv', ...flags, '--dry-run'], options);
    assert.match(stdout, /cpu +integer/);
    assert.match(stdout, /updated +\S+ +cpu +4 +8\n1 row: 1 updated\.\nDry run: 1 change/);
    const input = 'hostname,cpu\nweb,many\n';
    const { status, stderr } = await runCli(['import', '-', ...flags], { ...options, input });
    assert.equal(status, 1);
    assert.match(stderr, /row 2, column "cpu"/);
  });
});
