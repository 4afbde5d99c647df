import assert from 'node:assert/strict';
import { both, withEstate } from '../support/estate.js';
import { ciid } from '../support/server.js';

const a = ciid(1);

describe('Reading the past', () => {
  let now;
  const t = withEstate({ clock: { now: () => now } });
  before(() => (now = Date.parse('2026-03-01T08:00:00Z') * 1000));
  const hosts = async (query) =>
    (await t.api.get(`entities/host?${both}&${query}`)).items.map(({ entity }) => entity);

  it('takes a position or a time, inclusive, even if the clock steps back', async () => {
    const first = await t.api.set('discovery', { [a]: { hostname: 'web', cpu: 1 } });
    now -= 60_000_000;
    const second = await t.api.set('discovery', { [a]: { cpu: 2 } });
    assert.ok(second.time > first.time);
    for (const [{ position, time }, cpu] of [
      [first, 1],
      [second, 2],
    ]) {
      assert.equal((await hosts(`at=${position}`))[0].cpu, cpu);
      assert.equal((await hosts(`at=${time}`))[0].cpu, cpu);
    }
  });

  it('names the position that a future time means, and says that a trait did not exist in 1990', async () => {
    const future = await t.api.send('GET', `entities/host?${both}&at=2099-01-01T00:00:00+01:00`);
    assert.deepEqual([future.headers.get('strata-position'), future.body.position], ['1', 1]);
    const { code } = await t.api.refused(
      404,
      'GET',
      `entities/host?${both}&at=1990-01-01T00:00:00Z`,
    );
    assert.equal(code, 'trait.not-yet');
    assert.deepEqual(await hosts('at=1990-01-01T00:00:00Z&definitions=now'), []);
  });

  it('refuses a time without an offset, and a position that is not reached', async () => {
    assert.match(
      (await t.api.refused(400, 'GET', `cis?${both}&at=2026-03-01T08:00:00`)).detail,
      /no offset/,
    );
    assert.match((await t.api.refused(400, 'GET', `cis?${both}&at=99`)).detail, /newest is 1/);
  });

  it("uses that moment's generators and traits, unless asked for today's", async () => {
    await t.api.post('apply', {
      generators: [{ id: 'g', attributeName: 'owner', template: 'attributes.hostname + "-a"' }],
      layers: [{ id: 'manual', generators: ['g'] }],
    });
    const { position } = await t.api.set('discovery', { [a]: { hostname: 'web' } });
    await t.api.put('generators/g', {
      attributeName: 'owner',
      template: 'attributes.hostname + "-b"',
    });
    await t.api.put('traits/host', { attributes: [{ identifier: 'owner', required: true }] });
    assert.deepEqual(await hosts(`at=${position}`), [
      { hostname: 'web', cpu: null, os: null, owner: 'web-a', seen: null, site: [] },
    ]);
    assert.deepEqual(await hosts(`at=${position}&definitions=now`), [{ owner: 'web-b' }]);
  });

  it('sorts naturally, and keeps a walk through the pages at its first position', async () => {
    const names = ['1/A10', '2/A1', '1/a2', '1/A1'];
    await t.api.set(
      'discovery',
      Object.fromEntries(names.map((hostname, index) => [ciid(index), { hostname }])),
    );
    const path = `entities/host?${both}&sort=hostname&limit=2`;
    const first = await t.api.get(path);
    await t.api.set('discovery', {
      [ciid(0)]: { hostname: null },
      [ciid(9)]: { hostname: '1/A3' },
    });
    const second = await t.api.get(`${path}&cursor=${first.next}`);
    assert.deepEqual(
      [...first.items, ...second.items].map(({ entity }) => entity.hostname),
      ['1/A1', '1/a2', '1/A10', '2/A1'],
    );
    assert.deepEqual([second.total, second.next, second.position], [4, null, first.position]);
    await t.api.refused(400, 'GET', `entities/host?${both}&cursor=${first.next}`);
  });
});
