import assert from 'node:assert/strict';
import { medians, ms, report } from '../support/measure.js';
import { Server } from '../support/server.js';
import { type Setting, hosts } from '../support/setting.js';

const families = {
  IPv4: { of: (n: number) => `10.${n >> 16}.${(n >> 8) & 255}.${n & 255}`, prefix: 24 },
  IPv6: {
    of: (n: number) => `2001:db8::${((n >> 8) + 1).toString(16)}:${(n & 255).toString(16)}`,
    prefix: 120,
  },
};

const attributes = Object.keys(families).flatMap((name) => [
  { identifier: name, type: 'text', format: 'ip' },
  { identifier: `${name}_text`, name, type: 'text' },
]);
const model = {
  layers: [{ id: 'net' }],
  traits: [
    { id: 'nic', attributes: [{ identifier: 'n', type: 'integer', id: true }, ...attributes] },
  ],
};

/** No address repeats and none is a data ID, so every filter here reads all rows. */
export async function addresses(setting: Setting): Promise<void> {
  const strata = await Server.strata(setting.folder('addresses'));
  await strata.send('POST', 'apply', model);
  const nics = Array.from({ length: hosts }, (_, n) => ({
    n,
    IPv4: families.IPv4.of(n),
    IPv6: families.IPv6.of(n),
  }));
  await strata.send('PUT', 'entities/nic?layers=net', nics);
  const path = (filter: string) => `entities/nic?layers=net&filter=${encodeURIComponent(filter)}`;
  const time = (filter: string) => strata.time('GET', path(filter));
  for (const [name, { of, prefix }] of Object.entries(families)) {
    const subnet = (round: number) => `${name} WITHIN '${of(round * 256)}/${prefix}'`;
    const first = await time(subnet(30));
    assert.equal((await strata.json<{ total: number }>('GET', path(subnet(31)))).total, 256);
    const [within = NaN, equal = NaN, asText = NaN] = await medians(
      21,
      (round) => time(subnet(round)),
      (round) => time(`${name} = '${of(round)}'`),
      (round) => time(`${name}_text = '${of(round)}'`),
    );
    const aim = { atMost: 2 };
    report(`Subnet filter, ${name}`, ms(within), `equality ${ms(equal)}`, within / equal, aim);
    report('The same', ms(within), `equality on plain text ${ms(asText)}`, within / asText);
    report('The first such filter', ms(first));
  }
  await strata.stop();
}
