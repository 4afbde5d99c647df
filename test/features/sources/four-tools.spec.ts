import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { describeWithProgram } from '../../support/programs.js';
import { scratchFolder } from '../../support/scratch.js';
import { projectRoot } from '../../support/shared.js';
import { formatOf, read } from './reading.js';

const title = 'One host, seen by four real tools';
const variables = ['ANSIBLE_DEBIAN', 'FACTER', 'FUSIONINVENTORY', 'NMAP', 'IPROUTE'].map(
  (name) => `STRATA_TEST_${name}`,
);

describeWithProgram(
  title,
  variables.find((name) => !process.env[name]) ?? variables[0],
  (ansible) => {
    let folder;
    const text = (name) => readFileSync(join(folder, name), 'utf8');
    const itemsIn = (name) => JSON.parse(text(name)).items;

    before(async function () {
      this.timeout(300_000);
      folder = scratchFolder();
      const env = {
        ...Object.fromEntries(variables.map((name) => [name, process.env[name]])),
        ANSIBLE: join(dirname(ansible), 'ansible'),
        PATH: '/usr/sbin:/usr/bin:/sbin:/bin',
        HOME: folder,
        LC_ALL: 'C.UTF-8',
      };
      const asRoot = process.getuid() === 0 ? [] : ['--map-root-user'];
      const namespaces = [...asRoot, '--net', '--uts', '--mount-proc', '--pid', '--kill-child'];
      const script = [
        join(projectRoot, 'test/features/sources/four-tools.sh'),
        process.execPath,
        resolve(import.meta.dirname, '../../../src/main.js'),
      ];
      await promisify(execFile)('unshare', [...namespaces, 'bash', ...script], {
        cwd: folder,
        env,
        timeout: 280_000,
        killSignal: 'SIGKILL',
      });
    });

    it('is one CI with four layers', () => {
      assert.doesNotMatch(text('agent.log'), /\[error\] \[http/);
      const [machine, ...others] = itemsIn('ansible,facter,agents,nmap.layer.json');
      assert.deepEqual(others, []);
      for (const layer of ['ansible', 'facter', 'agents', 'nmap']) {
        const seen = itemsIn(`${layer}.layer.json`).map(({ ciid, entity }) => [
          ciid,
          entity.ips,
          entity.macs,
          entity.hostname,
        ]);
        const hostname = layer === 'nmap' ? null : 'web01';
        assert.deepEqual(
          seen,
          [[machine.ciid, ['192.0.2.2'], ['00:1b:21:00:00:02'], hostname]],
          layer,
        );
      }
      assert.match(machine.entity.os, /^\w+ \d/);
      assert.ok(machine.entity.cpus > 0 && machine.entity.memory_mb > 0);
      assert.match(text('ingest.txt'), /1 machine in all/);
    });

    it('is read alike from what the tools print on a terminal', async () => {
      for (const [format, printed, file] of [
        ['ansible', 'terminal.txt', 'facts/web01'],
        ['facter', 'facter.txt', 'facter.json'],
      ]) {
        assert.equal(formatOf(text(printed)), format);
        const [{ machines, isComplete }, expected] = [
          await read(format, text(printed)),
          await read(format, text(file)),
        ];
        assert.deepEqual([machines, isComplete], [expected.machines, true]);
      }
    });
  },
);
