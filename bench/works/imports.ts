import assert from 'node:assert/strict';
import { medians, ms, report, timed } from '../support/measure.js';
import { Server } from '../support/server.js';
import { type Setting, hosts } from '../support/setting.js';

const [sites, racksInSite] = [50, 40];
const text = (identifier: string) => ({ identifier, type: 'text' });
const link = (identifier: string) => ({
  identifier,
  predicate: identifier,
  direction: 'out',
  max: 1,
  traitHints: [identifier],
});

const model = {
  layers: [{ id: 'imported' }],
  traits: [
    { id: 'site', attributes: [{ ...text('name'), name: 'site.name', id: true }] },
    {
      id: 'rack',
      attributes: [{ ...text('name'), name: 'rack.name', required: true }],
      relations: [{ ...link('site'), min: 1 }],
    },
    {
      id: 'device',
      attributes: [
        { ...text('hostname'), id: true },
        ...['serial', 'os', 'status', 'model', 'owner'].map(text),
        ...['cpu', 'memory'].map((identifier) => ({ identifier, type: 'integer' })),
      ],
      relations: [link('site'), link('rack')],
    },
  ],
};

/** Eight attributes, and with links a site and a rack, whose name repeats in every site. */
function table(hasLinks: boolean): Buffer {
  const lines = [`hostname,serial,os,status,model,owner,cpu,memory${hasLinks ? ',site,rack' : ''}`];
  for (let n = 0; n < hosts; n++) {
    const links = hasLinks ? `,Site ${n % sites},R${Math.floor(n / sites) % racksInSite}` : '';
    lines.push(
      `host${n},SN${n * 7},os${n % 9},s${n % 4},m${n % 60},team${n % 30},${1 + (n % 64)},${n % 512}${links}`,
    );
  }
  return Buffer.from(lines.join('\n'));
}

export async function imports(setting: Setting): Promise<void> {
  const path = 'import/table?writeLayer=imported&trait=device&createRelated=true';
  const run = (hasLinks: boolean) => async (round: number) => {
    const body = table(hasLinks);
    const strata = await Server.strata(setting.folder(`imports${round}${hasLinks}`));
    await strata.send('POST', 'apply', model);
    const time = await timed(async () => {
      const { changes } = await strata.json<{ changes: number }>('POST', path, body);
      assert.ok(changes >= hosts * (hasLinks ? 10 : 8));
    });
    await strata.stop();
    return time;
  };
  const [linked = NaN, plain = NaN] = await medians(3, run(true), run(false));
  report(
    'Import of 100,000 rows with two link columns',
    ms(linked),
    `without them ${ms(plain)}`,
    linked / plain,
    { atMost: 1.5 },
  );
}
