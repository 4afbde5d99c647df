import assert from 'node:assert/strict';
import { both, withEstate } from '../../support/estate.js';
import { ciid } from '../../support/server.js';

const [a, b, vienna, graz] = [1, 2, 8, 9].map(ciid);
const manual = `${both}&writeLayer=manual`;

describe('Entities', () => {
  const t = withEstate();
  const inManual = async (ci) =>
    Object.keys((await t.api.get(`cis/${ci}?layers=manual`)).attributes);
  beforeEach(async () => {
    await t.api.set('discovery', {
      [a]: {
        hostname: 'web1',
        cpu: 8,
        os: 'Debian',
        seen: { type: 'datetime', value: '2026-03-01T09:00:00+01:00' },
      },
      [b]: { hostname: 'db1', cpu: 'lots' },
      [vienna]: { 'site.slug': 'vienna' },
      [graz]: { 'site.slug': 'graz' },
    });
    await t.api.relate('discovery', a, 'located_in', vienna);
  });

  it('takes back what it gave without a change, and copies nothing from other layers', async () => {
    const { entity } = await t.api.get(`entities/host/${a}?${both}`);
    assert.equal((await t.api.put(`entities/host/${a}?${manual}`, entity)).changes, 0);
    const receipt = await t.api.put(`entities/host?${manual}`, { ...entity, owner: 'ops' });
    assert.deepEqual([receipt.ciid, receipt.changes, await inManual(a)], [a, 1, ['owner']]);
  });

  it('removes with null in a PATCH, and warns if a lower layer shows through', async () => {
    await t.api.patch(`entities/host/${a}?${manual}`, { os: 'Ubuntu', owner: 'ops' });
    const { entity, warnings } = await t.api.patch(`entities/host/${a}?${manual}`, { os: null });
    assert.deepEqual(
      [entity.os, entity.owner, warnings[0].code],
      ['Debian', 'ops', 'value.remains'],
    );
  });

  it('warns if a relation that was taken away remains in another layer', async () => {
    const warned = ({ warnings }) => warnings.map(({ code, to, layer }) => [code, to, layer]);
    const remains = [['relation.remains', vienna, 'discovery']];
    const moved = await t.api.patch(`entities/host/${a}?${manual}`, { site: [] });
    assert.deepEqual([moved.entity.site, warned(moved)], [[vienna], remains]);
    const path = `entities/host/${a}/relations/site?${both}&writeLayer=`;
    assert.deepEqual(warned(await t.api.put(`${path}manual`, { ciids: [] })), remains);
    assert.deepEqual(warned(await t.api.put(`${path}discovery`, { ciids: [graz] })), []);
  });

  it('refuses a write that takes a data ID, loses the trait or breaks a relation', async () => {
    await t.api.refused(409, 'PATCH', `entities/host/${b}?${manual}`, { hostname: 'web1' });
    await t.api.refused(422, 'PATCH', `entities/host/${b}?${both}&writeLayer=discovery`, {
      hostname: null,
    });
    await t.api.refused(422, 'POST', `entities/host?${manual}`, {});
    await t.api.refused(422, 'POST', `entities/host/${a}/relations/site?${manual}`, {
      ciids: [graz],
    });
    await t.api.refused(422, 'PATCH', `entities/host/${b}?${manual}`, { site: [ciid(77)] });
    assert.match(
      (await t.api.refused(422, 'PATCH', `entities/host/${b}?${manual}`, { ownr: 'x' })).detail,
      /"owner"/,
    );
  });

  it('guards the data ID of a trait other than the one written', async () => {
    await t.api.put('traits/loose', { attributes: [{ identifier: 'hostname', required: true }] });
    await t.api.refused(409, 'POST', `entities/loose?${manual}`, { hostname: 'web1' });
  });

  it('prunes what a bulk write omits, without cascading', async () => {
    const { ciids } = await t.api.put('entities/host?layers=discovery&prune=true', [
      { hostname: 'db1' },
      { hostname: 'new' },
    ]);
    assert.equal(ciids[0], b);
    assert.deepEqual(
      (await t.api.get(`entities/host?${both}&sort=hostname`)).items.map(
        ({ entity }) => entity.hostname,
      ),
      ['db1', 'new'],
    );
    assert.deepEqual((await t.api.get(`cis/${vienna}?${both}`)).traits, ['site']);
  });

  it('expands hinted relations, and streams', async () => {
    const { text } = await t.api.send(
      'GET',
      `entities/host?${both}&expand=site&limit=1`,
      undefined,
      { accept: 'application/x-ndjson' },
    );
    const sites = text
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line).entity.site);
    assert.deepEqual(sites, [[{ ciid: vienna, entity: { slug: 'vienna' } }], []]);
  });

  it('filters with PQL', async () => {
    for (const [filter, expected] of [
      ["os = 'Debian' and cpu >= 8", [a]],
      ["os != 'Debian'", [b]],
      ['cpu = NULL', [b]],
      ["hostname LIKE 'W?B*' OR (cpu < -1 AND os = EMPTY)", [a]],
      ["NOT `hostname` IN ('web1', 'x')", [b]],
      ["hostname MATCHES '^d.\\d$'", [b]],
      ["seen = '2026-03-01T08:00:00Z' AND seen < '2026-03-02'", [a]],
      ["site.slug = 'vienna' AND site:site.slug != 'graz'", [a]],
      [`site = '${vienna}'`, [a]],
      ['site = NULL', [b]],
      ['QUERY("debian web")', [a]],
    ]) {
      const { items } = await t.api.get(
        `entities/host?${both}&filter=${encodeURIComponent(filter)}`,
      );
      assert.deepEqual(
        items.map((item) => item.ciid),
        expected,
        filter,
      );
    }
  });

  it('names the place where a filter fails', async () => {
    for (const [filter, cause] of [
      ["os = 'a' AND cpu = 1 OR cpu = 2", /column 22.*parentheses/],
      ["os = 'a", /column 6.*never closed/],
      ['cpus = 1', /Did you mean "cpu"/],
      ["cpu = '1'", /a number/],
      ["os MATCHES '(?=a)'", /lookaround/],
    ]) {
      assert.match(
        (
          await t.api.refused(
            400,
            'GET',
            `entities/host?${both}&filter=${encodeURIComponent(filter)}`,
          )
        ).detail,
        cause,
      );
    }
  });

  it('explains a missing trait, and counts who would lose one', async () => {
    const stricter = {
      parents: ['host'],
      attributes: [{ identifier: 'cpu', type: 'integer', required: true }],
      relations: [{ identifier: 'site', predicate: 'located_in', direction: 'out', min: 1 }],
    };
    await t.api.put('traits/placed', stricter);
    const { hasTrait, failures } = await t.api.get(`cis/${b}/explain?${both}&trait=placed`);
    assert.deepEqual(
      [hasTrait, failures.map(({ identifier }) => identifier)],
      [false, ['cpu', 'site']],
    );
    const { impact } = await t.api.put(`traits/host?${both}&dryRun=true`, {
      attributes: [{ identifier: 'os', required: true }],
    });
    const counts = (of) => Object.entries(of).map(([identifier, count]) => ({ identifier, count }));
    assert.deepEqual(impact, [
      {
        trait: 'host',
        gained: 0,
        lost: 1,
        total: 1,
        unreadable: counts({ hostname: 2, cpu: 1, seen: 1 }),
      },
      {
        trait: 'placed',
        gained: 0,
        lost: 0,
        total: 1,
        unreadable: counts({ hostname: 1, seen: 1 }),
      },
    ]);
  });
});
