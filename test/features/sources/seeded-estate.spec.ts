import assert from 'node:assert/strict';
import { possibleDuplicates } from '../../../src/domain/sources/duplicates.js';
import { finish } from '../../../src/domain/work.js';
import { Store } from '../../../src/write/store.js';
import { Random } from '../../simulation/random.js';
import { mac, run, serverWithSources } from './support.js';

const seed = process.env.STRATA_TEST_SEED ?? 'estate';
const random = new Random(seed);
const placeholders = ['0', 'NA', 'To Be Filled By O.E.M.', 'Default string', '0123456789'];
const address = (n) => `10.${n >> 16}.${(n >> 8) & 255}.${n & 255}`;
const swapped = (uuid) => uuid.replace(/^(..)(..)(..)(..)-(..)(..)-(..)(..)/, '$4$3$2$1-$6$5-$8$7');
const shuffled = (items) =>
  items
    .map((item) => [random.between(0, 2 ** 30), item])
    .sort(([a], [b]) => a - b)
    .map(([, item]) => item);

/** `id` is the truth. Every tool gives it as the model, which is no identifier. */
function makeEstate(count) {
  const machines = [];
  for (let n = 0; n < count; n++) {
    const dice = random.between(0, 99);
    const own = {
      id: `m${n}`,
      uuid: random.uuid(),
      serial: n % 7 === 0 ? placeholders[n % 5] : `SN${n}`,
      mac: mac(n),
      name: `host${n}`,
      ip: address(n),
      hasRoot: random.chance(0.8),
      isOnScannedSegment: dice < 60,
      hasPtr: random.chance(0.8),
      unseenBy: n % 4 === 0 ? ['facts', 'hypervisor', 'scanner'][n % 3] : undefined,
    };
    machines.push(own);
    // An image gives its clones all but their UUID. Only a tool that reads it can tell them apart.
    if (n % 50 > 3) continue;
    const image = machines[n - (n % 50)];
    Object.assign(own, { ...image, id: own.id, uuid: own.uuid, isClone: true, hasRoot: true });
    own.unseenBy = own === image ? undefined : 'scanner';
  }
  return machines;
}

/** Some get new names. Others swap addresses, which a tool with a MAC of theirs can survive. */
function change(machines, round) {
  const some = (share) => machines.filter((each) => !each.isClone && random.chance(share));
  for (const each of some(0.02)) each.name = `${each.id}-${round}`;
  const leased = some(0.1).filter((each) => each.isOnScannedSegment);
  const ips = leased.map(({ ip }) => ip);
  leased.forEach((each, at) => (each.ip = ips[(at + 1) % ips.length]));
}

/** Each gives what it sends, and which usable identifiers that has. */
const tools = {
  facts: (m) => [
    {
      ansible_hostname: m.name,
      ansible_fqdn: `${m.name}.example.org`,
      ansible_product_uuid: m.hasRoot ? m.uuid.toUpperCase() : 'NA',
      ansible_product_serial: m.hasRoot ? m.serial : 'NA',
      ansible_product_name: m.id,
      ansible_distribution: 'Debian',
      ansible_all_ipv4_addresses: [m.ip, '172.17.0.1'],
      ansible_default_ipv4: { macaddress: m.mac },
    },
    [m.hasRoot && m.uuid, ...(m.isClone ? [] : [m.mac, m.name])],
  ],
  hypervisor: (m) => [
    {
      key: `vm-${m.id}`,
      identifiers: { uuid: swapped(m.uuid), serial: m.serial, hostname: m.name },
      facts: { kind: 'vm', model: m.id },
    },
    [m.uuid, !m.isClone && m.name],
  ],
  scanner: (m) => [
    {
      identifiers: {
        ips: [m.ip],
        macs: m.isOnScannedSegment ? [m.mac] : [],
        hostname: m.hasPtr ? `${m.name}.example.org` : undefined,
      },
      facts: { kind: 'host', model: m.id },
    },
    m.isClone ? [] : [m.isOnScannedSegment && m.mac, m.hasPtr && m.name],
  ],
};
const layers = Object.keys(tools);

describe('10,000 machines with clones, placeholders, renames and reused addresses', () => {
  it(`are never merged falsely by three tools in any order, and are joined (seed ${seed})`, async function () {
    this.timeout(120_000);
    const api = await serverWithSources({
      facts: { format: 'ansible' },
      hypervisor: {},
      scanner: {},
    });
    const now = () => api.strata.app.get(Store).timeline.now();
    const machines = makeEstate(10_000);
    const reported = new Map(machines.map(({ id }) => [id, []]));
    const machineOfRow = new Map();
    const rowsOf = new Map();
    try {
      // Each fifth of the estate meets the tools in an order of its own, and then all run in full.
      const fifths = [0, 1, 2, 3, 4].flatMap((fifth) =>
        layers.map((tool) => [tool, machines.slice(fifth * 2000, (fifth + 1) * 2000)]),
      );
      const runs = [...shuffled(fifths), ...shuffled(layers).map((tool) => [tool, machines])];
      for (const [round, [tool, some]] of runs.entries()) {
        if (round % 6 === 3) change(machines, round);
        const seen = some.filter(({ unseenBy }) => unseenBy !== tool);
        const records = shuffled(seen).map((each) => {
          const [record, identifiers] = tools[tool](each);
          reported.get(each.id).push(identifiers.filter(Boolean));
          return record;
        });
        await run(api, tool, records, `?partial=${some !== machines}`);
        const snapshot = now();
        const models = snapshot.column(tool, 'model');
        for (let row = 0; row < snapshot.rowCount; row++) {
          const id = models.get(row);
          if (id === undefined) continue;
          assert.equal(machineOfRow.get(row) ?? id, id, `A false merge in run ${round} of ${tool}`);
          machineOfRow.set(row, id);
          if (some === machines) rowsOf.set(id, (rowsOf.get(id) ?? new Set()).add(row));
        }
      }
      assert.equal(rowsOf.size, machines.length);

      const shareOne = (a, b) => a.some((each) => b.includes(each));
      const joinable = machines.filter(({ id }) => {
        const all = reported.get(id);
        return all.every((a) => all.every((b) => shareOne(a, b)));
      });
      const joined = joinable.filter(({ id }) => rowsOf.get(id).size === 1);
      assert.ok(joinable.length > 7000, `${joinable.length} share an identifier`);
      assert.ok(
        joined.length >= 0.99 * joinable.length,
        `${joined.length} of ${joinable.length} are joined`,
      );

      // Two tools with nothing in common make two CIs. Once a third has shown the link, it is listed.
      const listed = new Set(
        finish(possibleDuplicates(now(), layers, machineOfRow.keys())).flatMap(({ rows }) => rows),
      );
      const split = machines.filter(
        ({ id, unseenBy }) => unseenBy === undefined && rowsOf.get(id).size > 1,
      );
      assert.deepEqual(
        split.filter(
          ({ id, isClone }) => !isClone && ![...rowsOf.get(id)].some((row) => listed.has(row)),
        ),
        [],
      );
    } finally {
      await api.close();
    }
  });
});
