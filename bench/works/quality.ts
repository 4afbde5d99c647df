import assert from 'node:assert/strict';
import { medians, ms, progress, report } from '../support/measure.js';
import { Server } from '../support/server.js';
import { type Setting, hosts } from '../support/setting.js';

const kinds = ['conflicts', 'duplicates', 'stale', 'invalid'] as const;
const layers = 'layers=manual,agents,facts';

/** The two tools differ on the system of one machine in ten. */
function factsOf(n: number, isAgent: boolean): object {
  const hex = (Math.imul(n + 1, 0x9e3779b1) >>> 0).toString(16).padStart(8, '0');
  return {
    ansible_hostname: `host${n}`,
    ansible_fqdn: `host${n}.example.org`,
    ansible_product_uuid: `${hex}-aaaa-4bbb-8ccc-${String(n).padStart(12, '0')}`,
    ansible_product_serial: `SN${n}`,
    ansible_default_ipv4: {
      macaddress: `00:1b${hex.replace(/../g, ':$&')}`,
      address: `10.${20 + (n >> 16)}.${(n >> 8) & 255}.${n & 255}`,
    },
    ansible_distribution: 'Debian',
    ansible_distribution_version: isAgent && n % 10 === 0 ? '13' : `12.${n % 8}`,
    ansible_processor_vcpus: 2 << (n % 4),
    ansible_memtotal_mb: 4096 << (n % 4),
    ansible_kernel: `6.1.0-${n % 20}-amd64`,
  };
}

/** Two sources report every machine. Of a hundred, one is also entered by hand, one is stale and one has a wrong value. */
async function estate(setting: Setting, count: number) {
  progress('Loading the machines of two sources');
  const strata = await Server.strata(setting.folder('quality'));
  const numbers = Array.from({ length: count }, (_, n) => n);
  const few = numbers.filter((n) => n % 100 === 0);
  const run = (source: string, some: readonly number[]) =>
    strata.json<{ time: string }>(
      'POST',
      `sources/${source}/runs`,
      some.map((n) => factsOf(n, source === 'agents')),
    );
  await strata.send('PUT', 'layers/manual', {});
  await strata.send('PUT', 'sources/facts', { format: 'ansible', staleAfter: '7d' });
  const agents = { format: 'ansible', partial: true, staleAfter: '1d' };
  await strata.send('PUT', 'sources/agents', agents);
  await run('facts', numbers);
  const early = Date.parse((await run('agents', few)).time);
  await run(
    'agents',
    numbers.filter((n) => n % 100 !== 0),
  );
  const path = `entities/machine?layers=facts&limit=${few.length}`;
  const { items } = await strata.json<{ items: { ciid: string }[] }>('GET', path);
  const changes = few.flatMap((n, at) => [
    { op: 'set', ci: items[at]?.ciid, name: 'cpus', value: 'many' },
    { op: 'set', ci: crypto.randomUUID(), name: 'serial', value: `SN${n + 1}` },
  ]);
  await strata.send('POST', 'changesets', { layer: 'manual', changes });
  // By then the first report is stale, and the second is not yet.
  const tomorrow = new Date(early + 86_400_001).toISOString();
  return { strata, ciids: items.map(({ ciid }) => ciid), tomorrow };
}

/** STRATA_BENCH_MACHINES makes it smaller, for profiling. */
export async function quality(setting: Setting): Promise<void> {
  const count = Number(process.env.STRATA_BENCH_MACHINES ?? hosts);
  const { strata, ciids, tomorrow } = await estate(setting, count);
  const page = (round: number) => {
    const filter = `os = 'Debian 12.${round % 8}' AND cpus >= ${2 << (round % 3)}`;
    const query = `filter=${encodeURIComponent(filter)}&sort=hostname`;
    return strata.time('GET', `entities/machine?${layers}&${query}`);
  };
  let writes = 0;
  const afterWrite = (read: (round: number) => Promise<number>) => async (round: number) => {
    const change = {
      op: 'set',
      ci: ciids[++writes % ciids.length],
      name: 'kernel',
      value: `${writes}`,
    };
    await strata.send('POST', 'changesets', { layer: 'manual', changes: [change] });
    return read(round);
  };
  const aim = { atMost: 10 };
  const firstPage = await page(0);
  for (const kind of kinds) {
    const path = `quality/${kind}?${layers}${kind === 'stale' ? `&at=${tomorrow}` : ''}`;
    const list = () => strata.time('GET', path);
    const first = await list();
    const { total } = await strata.json<{ total: number }>('GET', path);
    assert.ok(total >= count / 100 && total <= count / 5, `${total} ${kind}`);
    const [again = NaN, filtered = NaN] = await medians(21, list, page);
    const [changed = NaN, filteredChanged = NaN] = await medians(
      21,
      afterWrite(list),
      afterWrite(page),
    );
    const work = `Quality: the first page of ${total.toLocaleString('en')} ${kind}`;
    report(work, ms(again), `a filtered page ${ms(filtered)}`, again / filtered, aim);
    report(
      'The same after a write',
      ms(changed),
      ms(filteredChanged),
      changed / filteredChanged,
      aim,
    );
    report(
      'The first asking',
      ms(first),
      `the first filtered page ${ms(firstPage)}`,
      first / firstPage,
      aim,
    );
  }
  await strata.stop();
}
