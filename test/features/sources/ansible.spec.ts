import assert from 'node:assert/strict';
import { Store } from '../../../src/write/store.js';
import { startServer } from '../../support/server.js';
import { machinesIn, postFiles } from './support.js';

const secret = 'hunter2-hunter2';
const factsOf = (name, number) => ({
  ansible_hostname: name,
  ansible_fqdn: `${name}.example.org`,
  ansible_product_serial: `SN-${number}`,
  ansible_product_uuid: 'NA',
  ansible_distribution: 'Debian',
  ansible_distribution_version: '12.5',
  ansible_processor_count: 1,
  ansible_processor_vcpus: '4',
  ansible_memtotal_mb: 7973,
  ansible_system_vendor: 'To Be Filled By O.E.M.',
  ansible_all_ipv4_addresses: [`192.0.2.${number}`, '127.0.0.1'],
  ansible_all_ipv6_addresses: ['fe80::1', `2001:DB8:0::${number}`],
  ansible_interfaces: ['lo', 'br-lan'],
  ansible_lo: { macaddress: '00:00:00:00:00:00' },
  ansible_br_lan: { macaddress: `00-1B-21-00-00-0${number}` },
  ansible_env: { PASSWORD: secret },
});
const [web, db] = [factsOf('web', 1), factsOf('db', 2)];
const mail = factsOf('mail', 3);
const wrapped = (facts) => ({ ansible_facts: facts, changed: false });
const output = (indent) => outputOf(indent, web, db);
const outputOf = (indent, ...hosts) =>
  `[WARNING]: a {note}\n${hosts.map((facts) => `\x1b[0;32m${facts.ansible_hostname} | SUCCESS => ${JSON.stringify(wrapped(facts), undefined, indent)}\x1b[0m\n`).join('')}`;

describe('Reading Ansible facts', () => {
  let api;
  before(async () => {
    api = await startServer();
    await api.put('sources/ansible', { format: 'ansible' });
  });
  after(() => api.close());
  const send = (body) => api.post('sources/ansible/runs', body);

  it('gives each host of a form a CI, in a layer and a trait that saving the source defined', async () => {
    const { body } = await postFiles(api, 'sources/ansible/runs', { web: wrapped(web), db });
    assert.deepEqual(body.summary, { created: 2, matched: 0, removed: 0, skipped: 0 });
    const [, found] = await machinesIn(api, 'ansible');
    const set = Object.entries(found).filter(([, value]) => value !== null && String(value) !== '');
    assert.deepEqual(Object.fromEntries(set), {
      ciid: body.matches[0].ciid,
      kind: 'host',
      hostname: 'web',
      fqdn: 'web.example.org',
      serial: 'SN-1',
      os: 'Debian 12.5',
      cpus: 4,
      memory_mb: 7973,
      ips: ['192.0.2.1', '2001:db8::1'],
      macs: ['00:1b:21:00:00:01'],
    });
  });

  it('reads the same from every way of saving them', async () => {
    const expected = await machinesIn(api, 'ansible');
    const bare = (facts) => ({
      os_family: 'Debian',
      ...JSON.parse(JSON.stringify(facts).replaceAll('"ansible_', '"')),
    });
    const forms = [
      output(4),
      output(0),
      output(4).replaceAll('\n', '\r\n'),
      Buffer.from(`\ufeff${output(4)}`, 'utf16le'),
      [wrapped(web), bare(db)],
      { web, db },
      { plays: [{ tasks: [{ hosts: { web: wrapped(web), db: wrapped(db) } }] }] },
    ];
    for (const form of forms) {
      assert.deepEqual((await send(form)).summary, {
        created: 0,
        matched: 2,
        removed: 0,
        skipped: 0,
      });
      assert.deepEqual(await machinesIn(api, 'ansible'), expected);
    }
    await postFiles(api, 'sources/ansible/runs', {
      s1_web: { __payload__: JSON.stringify(web) },
      db,
    });
    assert.deepEqual(await machinesIn(api, 'ansible'), expected);
  });

  it('removes nothing for a host that was not reached, or a file that is cut or of another kind', async () => {
    const unreachable = { unreachable: true, changed: false, msg: `sshpass -p ${secret}` };
    const cases = [
      [unreachable, /could not reach/],
      [JSON.stringify(db).slice(0, -9), /cut off/],
      [`{"password": ${secret}}`, /malformed/],
      [{ resources: [{ password: secret }] }, /no Ansible facts/],
      [outputOf(4, db).slice(0, -30), /Host 1 was skipped/],
      [`${outputOf(4, mail)}db | SUC`, /end is cut off/],
      [outputOf(4, db).slice(200) + outputOf(4, mail), /start is cut off/],
      ['', /empty/],
    ] as const;
    for (const [bad, cause] of cases) {
      const { body, text } = await postFiles(api, 'sources/ansible/runs', { web, db: bad });
      assert.deepEqual(
        [body.matches[0].rule, body.summary.removed, body.partial],
        ['serial', 0, true],
      );
      assert.match(body.warnings[1].message, /^db: /);
      assert.match(body.warnings[1].message, cause);
      assert.ok(!text.includes('hunter'));
    }
    assert.equal((await machinesIn(api, 'ansible')).length, 3);
  });

  it('keeps what a subset of facts leaves out', async () => {
    const few = {
      ansible_hostname: 'web',
      ansible_distribution: 'Debian',
      ansible_distribution_version: '13',
      gather_subset: ['min'],
    };
    await send([few, db]);
    const [, { os, serial }] = await machinesIn(api, 'ansible');
    assert.deepEqual([os, serial], ['Debian 13', 'SN-1']);
  });

  it('refuses a run of which no file can be read, and quotes none', async () => {
    const head = await api.head();
    for (const bad of [`{"password": ${secret}}`, `<a>${secret}</a>`, {}, [], 'null', [secret]]) {
      const { code, detail } = await api.refused(422, 'POST', 'sources/ansible/runs', bad);
      assert.equal(code, 'source.unreadable');
      assert.ok(!detail.includes('hunter'), detail);
    }
    await api.refused(400, 'POST', 'sources/ansible/runs', '');
    assert.equal(await api.head(), head);
  });

  it('has put no secret in the log', async () => {
    for await (const changeset of api.strata.app.get(Store).log.read(0))
      assert.ok(!JSON.stringify(changeset).includes('hunter'));
  });
});
