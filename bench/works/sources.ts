import assert from 'node:assert/strict';
import { join } from 'node:path';
import { DatabaseSync } from '@photostructure/sqlite';
import { median, medians, ms, probing, report, timed } from '../support/measure.js';
import { Server } from '../support/server.js';
import { type Setting, hosts } from '../support/setting.js';

interface Receipt {
  readonly changes: number;
  readonly summary: { readonly created: number };
}

/** What the layer is to hold of a machine. */
function valuesOf(n: number) {
  const hex = (Math.imul(n + 1, 0x9e3779b1) >>> 0).toString(16).padStart(8, '0');
  return {
    __name: `host${n}`,
    kind: 'host',
    hostname: `host${n}`,
    fqdn: `host${n}.example.org`,
    uuid: `${hex}-aaaa-4bbb-8ccc-${String(n).padStart(12, '0')}`,
    serial: `SN${n}`,
    macs: [`00:1b${hex.replace(/../g, ':$&')}`],
    ips: [`10.${20 + (n >> 16)}.${(n >> 8) & 255}.${n & 255}`],
    os: `Debian 12.${n % 8}`,
    cpus: 2 << (n % 4),
    memory_mb: 4096 << (n % 4),
    vendor: 'Dell Inc.',
    model: `PowerEdge R${640 + 10 * (n % 5)}`,
    kernel: `6.1.0-${n % 20}-amd64`,
    architecture: 'x86_64',
  };
}

/** A line of `ansible all -m setup --one-line`, with only the facts that are stored. */
function lineOf(n: number, kernel?: string): string {
  const values = valuesOf(n);
  const facts = {
    ansible_hostname: values.hostname,
    ansible_fqdn: values.fqdn,
    ansible_product_uuid: values.uuid,
    ansible_product_serial: values.serial,
    ansible_interfaces: ['eth0'],
    ansible_eth0: { macaddress: values.macs[0] },
    ansible_all_ipv4_addresses: values.ips,
    ansible_distribution: 'Debian',
    ansible_distribution_version: values.os.split(' ')[1],
    ansible_processor_vcpus: values.cpus,
    ansible_memtotal_mb: values.memory_mb,
    ansible_system_vendor: values.vendor,
    ansible_product_name: values.model,
    ansible_kernel: kernel ?? values.kernel,
    ansible_architecture: values.architecture,
  };
  return `${values.hostname} | SUCCESS => ${JSON.stringify({ ansible_facts: facts, changed: false })}\n`;
}

const runOf = (count: number) =>
  Buffer.from(Array.from({ length: count }, (_, n) => lineOf(n)).join(''));

function documentOf(count: number): Buffer {
  const cis = Array.from({ length: count }, (_, n) => ({
    tempID: `h${n}`,
    idMethod: {
      type: 'OKPluginGenericJSONIngest.InboundIDMethodByData, OKPluginGenericJSONIngest',
      attributes: ['hostname'],
    },
    attributes: Object.entries(valuesOf(n)).map(([name, value]) => ({
      name,
      value: {
        type: typeof value === 'number' ? 'Integer' : 'Text',
        isArray: Array.isArray(value),
        values: [value].flat().map(String),
      },
    })),
  }));
  return Buffer.from(JSON.stringify({ cis, relations: [] }));
}

function bytesOfLastChangeset(folder: string): number {
  const log = new DatabaseSync(join(folder, 'log.db'), { readOnly: true });
  const chunks = 'SELECT total(length(content)) FROM chunks WHERE position = changesets.position';
  const query = `SELECT length(record) + (${chunks}) AS bytes FROM changesets ORDER BY position DESC`;
  const { bytes } = log.prepare(`${query} LIMIT 1`).get() as { bytes: number };
  log.close();
  return bytes;
}

const runs = 'sources/facts/runs';

/** STRATA_BENCH_MACHINES makes it smaller, for profiling. */
export async function sources(setting: Setting): Promise<void> {
  const count = Number(process.env.STRATA_BENCH_MACHINES ?? hosts);
  const machines = `${count.toLocaleString('en')} machines`;
  const start = async (name: string) => {
    const strata = await Server.strata(setting.folder(name));
    await strata.send('PUT', 'sources/facts', { format: 'ansible' });
    return strata;
  };
  const once = async (name: string, path: string, body: Buffer) => {
    const strata = await start(name);
    return strata.time('POST', path, body).finally(() => strata.stop());
  };
  const raw = await once(
    'sources-raw',
    'ingest/genericJSON/data?writeLayer=facts',
    documentOf(count),
  );
  const tenth = await once('sources-tenth', runs, runOf(count / 10));

  const body = runOf(count);
  let strata = await start('sources');
  const running = timed(async () =>
    assert.equal((await strata.json<Receipt>('POST', runs, body)).summary.created, count),
  );
  const waits = await probing(() => strata.send('GET', 'layers/facts'), running);
  const first = await running;
  report(`A first run of ${machines}`, ms(first), `a raw ingest ${ms(raw)}`, first / raw, {
    atMost: 2,
  });
  report(
    'The same, against ten times a tenth',
    ms(first),
    `a tenth ${ms(tenth)}`,
    first / tenth / 10,
    { atMost: 1.2 },
  );
  report(
    'A small read during that run',
    `median ${ms(median(waits))}, longest ${ms(Math.max(...waits))}`,
  );

  const restart = async () => {
    await strata.stop();
    strata = await Server.strata(setting.folder('sources'));
  };
  const repeats: number[] = [];
  await restart();
  for (let round = 0; round < 3; round++)
    repeats.push(
      await timed(async () =>
        assert.equal((await strata.json<Receipt>('POST', runs, body)).changes, 1),
      ),
    );
  const bytes = bytesOfLastChangeset(setting.folder('sources'));
  report('An unchanged run', `${ms(median(repeats))}, after a start ${ms(repeats[0] ?? NaN)}`);
  report('What it adds to the log', `${bytes} bytes`, '1 KB', bytes / 1000, { atMost: 1 });

  const reportOf = (round: number) =>
    strata.time(
      'POST',
      `${runs}?partial=true`,
      Buffer.from(lineOf((round * 7919) % count, `7.0.${round}`)),
    );
  await restart();
  const cold = await reportOf(1000);
  const ci = '00000000-0000-4000-8000-000000000001';
  const [agent = NaN, single = NaN] = await medians(300, reportOf, (value) =>
    strata.time('POST', 'changesets', {
      layer: 'facts',
      changes: [{ op: 'set', ci, name: 'cpus', value }],
    }),
  );
  report(
    "One agent's report into that estate",
    ms(agent),
    `a single write ${ms(single)}`,
    agent / single,
    { atMost: 5 },
  );
  report('The first report after a start, which builds the indexes', ms(cold));
  await strata.stop();
}
