import assert from 'node:assert/strict';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { runCli } from '../support/cli.js';
import { scratchFolder } from '../support/scratch.js';
import { startServer } from '../support/server.js';

describe('strata ingest', function () {
  this.timeout(120_000);
  let server, cwd;
  const save = (name, content) =>
    writeFileSync(join(cwd, name), typeof content === 'string' ? content : JSON.stringify(content));
  const ingest = (...args) => runCli(['ingest', ...args], { server, cwd });
  const count = async (layers) => (await server.get(`entities/machine?layers=${layers}`)).total;

  before(async () => {
    server = await startServer();
    cwd = scratchFolder();
    mkdirSync(join(cwd, 'facts'));
    const facts = (name, ip, more = {}) => ({
      ansible_facts: {
        ansible_hostname: name,
        ansible_distribution: 'Debian',
        ansible_all_ipv4_addresses: [ip],
        ...more,
      },
    });
    save('facts/web', facts('web', '10.0.0.1', { ansible_board_asset_tag: 'i-0123456789abcdef0' }));
    save('facts/db', facts('db', '10.0.0.2'));
    save('facts/README.md', 'Not a host.');
    save(
      'scan.xml',
      `<nmaprun>${[2, 3].map((n) => `<host><status state="up"/><address addr="10.0.0.${n}" addrtype="ipv4"/></host>`).join('')}</nmaprun>`,
    );
    save('terraform.tfstate', {
      version: 4,
      terraform_version: '1.9.0',
      resources: [
        {
          mode: 'managed',
          type: 'aws_instance',
          name: 'web',
          instances: [{ attributes: { id: 'i-0123456789abcdef0' } }],
        },
      ],
    });
  });
  after(() => server.close());

  it('writes nothing in a dry run', async () => {
    const head = await server.head();
    const { status, stderr } = await ingest('facts', '--dry-run');
    assert.deepEqual(
      [status, stderr, await server.head()],
      [0, 'Would make the source ansible, which writes to the layer ansible.\n', head],
    );
  });

  it('gives one CI for each machine and a layer for each tool, and says what to ask', async () => {
    const { status, stdout, stderr } = await ingest('facts/', 'scan.xml', 'terraform.tfstate');
    assert.equal(status, 0, stderr);
    assert.match(
      stdout,
      /3 machines in all. Ask next:\n {2}strata query machine -l ansible,terraform,nmap /,
    );
    assert.deepEqual(
      await Promise.all(['ansible', 'terraform', 'nmap', 'ansible,terraform,nmap'].map(count)),
      [2, 1, 2, 3],
    );
  });

  it('removes no machine whose file is empty', async () => {
    save('facts/db', '');
    const { stderr } = await ingest('facts');
    assert.match(stderr, /facts\/db is left out: it is empty/);
    assert.equal(await count('ansible'), 2);
  });

  it("leaves another's layer alone, and goes on after a file that fails", async () => {
    await server.put('layers/table', {});
    save('hosts.csv', 'hostname,owner\nweb,Ann\n');
    save('terraform.tfstate', '{"version": 4, "terraform_version": "1.9.0", "resou');
    const { status, stdout } = await ingest('terraform.tfstate', 'hosts.csv', '--json');
    const [failed, table] = JSON.parse(stdout).runs;
    assert.deepEqual(
      [status, table.layer, table.summary.matched, await count('terraform')],
      [1, 'table_2', 1, 1],
    );
    assert.match(failed.error, /cut off/);
  });
});
