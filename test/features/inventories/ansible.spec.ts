import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { describeWithProgram } from '../../support/programs.js';
import { scratchFolder } from '../../support/scratch.js';
import { startServer } from '../../support/server.js';
import { expectedValues, writeAwkwardHosts } from './awkward-hosts.js';

const manual = readFileSync(
  resolve(import.meta.dirname, '../../../../docs/guides/inventories.md'),
  'utf8',
);
const binary = resolve(import.meta.dirname, '../../../src/main.js');

/** `ansible-inventory` prints a text that is no template with a mark, in some versions. */
const unmarked = (json) => JSON.parse(json, (_key, value) => value?.__ansible_unsafe ?? value);

for (const version of ['DEBIAN', 'NEWEST']) {
  const title = `Ansible, in the ${version.toLowerCase()} version`;
  describeWithProgram(title, `STRATA_TEST_ANSIBLE_${version}`, (program) => {
    let api, folder;
    const run = (name, args, env = {}) =>
      promisify(execFile)(join(dirname(program), name), ['-i', './inventory', ...args], {
        cwd: folder,
        env: {
          ...{ PATH: `${folder}:${process.env.PATH}`, HOME: folder, LC_ALL: 'C.UTF-8' },
          ...{ STRATA_URL: api.url, STRATA_TOKEN: api.token },
          ...{ ANSIBLE_INVENTORY_UNPARSED_FAILED: 'true', ...env },
        },
      });

    before(async () => {
      api = await startServer();
      await writeAwkwardHosts(api);
      folder = scratchFolder();
      const scripts = {
        inventory: /#!\/bin\/sh\n[^`]+/.exec(manual)[0],
        strata: `#!/bin/sh\nexec '${process.execPath}' '${binary}' "$@"\n`,
      };
      for (const [name, text] of Object.entries(scripts))
        writeFileSync(join(folder, name), text, { mode: 0o755 });
    });
    after(() => api.close());

    it("reads the manual's script, with no host that it takes for a group", async () => {
      const { stdout, stderr } = await run('ansible-inventory', ['--list']);
      const { _meta, all, ungrouped, ...groups } = unmarked(stdout);
      const hosts = ['_meta', 'half\uFFFD', 'web1', 'web2'];
      assert.deepEqual(Object.keys(_meta.hostvars).sort(), hosts);
      assert.deepEqual(ungrouped.hosts, ['_meta']);
      assert.deepEqual(groups, {
        os_Debian_12: { hosts: ['web1', 'web2'] },
        os_Ü_: { hosts: ['half\uFFFD'] },
      });
      assert.ok(all.children.includes('os_Debian_12'));
      assert.deepEqual(_meta.hostvars.web1.facts, expectedValues);
      assert.doesNotMatch(stderr, /both group and host|Invalid characters/i);
    }).timeout(60_000);

    it('gives a play the hosts of a group, and their values unevaluated', async () => {
      // The debug action runs on the controller, and connects to nothing.
      const debug = ['-c', 'local', '-m', 'debug', '-a', 'msg={{ [facts] | to_json | b64encode }}'];
      const { stdout } = await run('ansible', ['os_Debian_12:!web2', ...debug]);
      assert.deepEqual(stdout.match(/^\S+ \| \w+/gm), ['web1 | SUCCESS']);
      const [facts] = unmarked(Buffer.from(/"msg": "(.*)"/.exec(stdout)[1], 'base64').toString());
      assert.deepEqual(facts, expectedValues);
    }).timeout(60_000);

    it('fails, with the cause, when the token is refused', async () => {
      await assert.rejects(run('ansible-inventory', ['--list'], { STRATA_TOKEN: 'wrong' }), {
        stderr: /STRATA_TOKEN/,
      });
    }).timeout(60_000);
  });
}
