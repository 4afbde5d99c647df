import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { serveCli } from '../support/cli.js';
import { scratchFolder } from '../support/scratch.js';

const page = readFileSync('docs/tutorial.md', 'utf8');
/** Each block of commands, with the block of output that stands right under it. */
const [start, shorthand, ...steps] = [
  ...page.matchAll(/```sh\n(.*?)```\n(?:\n```text\n(.*?)```)?/gs),
].map(([, commands, shown = '']) => ({ commands, shown }));

/** Leaves out what the page says will differ. */
const general = (output) =>
  output
    .replace(/[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}/g, 'CIID')
    .replace(/\d{4}-\d\d-\d\dT[\d:.]+Z/g, 'TIME')
    .replace(/127\.0\.0\.1:\d+/, 'ADDRESS')
    .replace(/\/.*(?=\/strata-data)/, 'CHECKOUT');

/** A folder with the checkout's script `strata`, which runs what the tests have compiled. */
function checkout() {
  const folder = scratchFolder();
  const { scripts } = JSON.parse(readFileSync('package.json', 'utf8'));
  assert.equal(scripts.start, 'node dist/src/main.js serve');
  const strata = scripts.strata.replace(/^.* && /, '');
  writeFileSync(join(folder, 'package.json'), JSON.stringify({ scripts: { strata } }));
  symlinkSync(resolve('build'), join(folder, 'dist'));
  return folder;
}

(process.platform === 'win32' ? describe.skip : describe)('the tutorial', function () {
  this.timeout(120_000);
  let cwd, server;
  before(async () => {
    cwd = checkout();
    server = await serveCli([], { cwd, env: { STRATA_ADMIN_TOKEN: '' } });
  });
  after(() => server?.close());

  it('shows what its commands print', async () => {
    assert.equal(start.commands, 'npm start\n');
    assert.equal(general(server.process.stdout), general(start.shown));
    assert.ok(steps.some(({ commands }) => commands.includes('--at')));
    const env = { PATH: process.env.PATH, HOME: cwd, npm_config_update_notifier: 'false' };
    for (const { commands, shown } of steps) {
      const script = `exec 2>&1\n${shorthand.commands}${commands}`;
      const { stdout } = await promisify(execFile)('sh', ['-ec', script], { cwd, env }).catch(
        (error) => assert.fail(`${commands}${error.stdout}`),
      );
      assert.equal(general(stdout), general(shown));
    }
  });
});
