import assert from 'node:assert/strict';
import { parseJson } from '../../../src/domain/json.js';
import { runCli } from '../../support/cli.js';
import { ciid, startServer } from '../../support/server.js';

const text = (identifier, more = {}) => ({ identifier, type: 'text', ...more });
const relation = (identifier, direction, hint) => ({
  identifier,
  predicate: 'in',
  direction,
  traitHints: [hint],
});
const host = {
  attributes: [
    text('hostname', { required: true }),
    text('os'),
    text('ip', { format: 'ip' }),
    text('tags', { isArray: true }),
    { identifier: 'bytes', type: 'integer' },
    { identifier: 'load', type: 'double' },
    { identifier: 'seen', type: 'datetime' },
    { identifier: 'note' },
  ],
  relations: [relation('rack', 'out', 'rack')],
};
const rack = {
  attributes: [text('rack_id', { required: true })],
  relations: [relation('hosts', 'in', 'host')],
};
const most = 2n ** 63n - 1n;
const [a, b, c, r1, r2] = [1, 2, 3, 11, 12].map(ciid);

describe('Summaries, trends and spans', () => {
  let api;
  let now = '';
  const clock = { now: () => Date.parse(now) * 1000 };
  const path = (route, query, trait = 'host') => `entities/${trait}/${route}?layers=main&${query}`;
  const items = async (route, query, trait?) => (await api.get(path(route, query, trait))).items;
  const refused = (status, route, query) => api.refused(status, 'GET', path(route, query));
  const counts = (groups) => groups.map(({ group, count }) => [...Object.values(group), count]);
  const times = async (query) => (await items('trend', query)).map(({ time }) => time.slice(0, 16));
  const spans = async (query) =>
    (await items('spans', query)).map((each) => [
      each.ciid,
      each.since.position,
      each.until?.position,
    ]);

  before(async () => {
    now = '2026-03-01T08:00:00Z';
    api = await startServer({ clock });
    await api.put('layers/main', {});
    const seen = (value) => ({ type: 'datetime', value });
    await api.set('main', {
      [a]: {
        hostname: 'a',
        os: 'bsd',
        ip: '10.0.0.10',
        tags: ['x', 'y', 'x'],
        bytes: most,
        load: 0.1,
      },
      [b]: { hostname: 'b', os: 'bsd', ip: '10.0.0.9', tags: ['y'], bytes: most, load: 0.2 },
      [c]: {
        hostname: 'c',
        bytes: 3,
        load: 0.3,
        note: 'many',
        seen: seen('2026-01-01T01:00:00+01:00'),
      },
      [r1]: { rack_id: 'r1' },
      [r2]: { rack_id: 'r2' },
    });
    await api.post('apply', {
      traits: [
        { id: 'host', ...host },
        { id: 'rack', ...rack },
      ],
    });
    now = '2026-03-02T08:00:00Z';
    const link = (from, to) => ({ op: 'relate', from, predicate: 'in', to });
    await api.post('changesets', {
      layer: 'main',
      changes: [link(a, r1), link(a, r2), link(b, r1)],
    });
    now = '2026-03-03T08:00:00Z';
    await api.set('main', { [a]: { os: 'aix', seen: seen('2026-01-01T00:00:00Z') } });
    await api.set('main', { [a]: { os: 'bsd' } });
  });
  after(() => api.close());

  it('groups by value, with unset last, and sums exactly', async () => {
    assert.deepEqual(await items('summary', 'groupBy=os&sum=bytes&avg=load&distinct=bytes'), [
      {
        group: { os: 'bsd' },
        count: 2,
        sum: { bytes: 2n * most },
        avg: { load: 0.15000000000000002 },
        distinct: { bytes: 1 },
      },
      {
        group: { os: null },
        count: 1,
        sum: { bytes: 3 },
        avg: { load: 0.3 },
        distinct: { bytes: 1 },
      },
    ]);
    assert.deepEqual((await items('summary', 'sum=load'))[0].sum, { load: 0.6 });
  });

  it('has one group without groupBy, even of nothing', async () => {
    assert.deepEqual(await items('summary', "filter=os='none'&sum=bytes&avg=bytes&min=os"), [
      { group: {}, count: 0, sum: { bytes: 0 }, min: { os: null }, avg: { bytes: null } },
    ]);
  });

  it('orders addresses, and groups times, by value', async () => {
    const [{ min, max }] = await items('summary', 'min=ip&max=ip');
    assert.deepEqual([min.ip, max.ip], ['10.0.0.9', '10.0.0.10']);
    assert.deepEqual(counts(await items('summary', 'groupBy=seen')), [
      ['2026-01-01T00:00:00.000000Z', 2],
      [null, 1],
    ]);
  });

  it('counts an entity once for each value of an array or a path', async () => {
    assert.deepEqual(counts(await items('summary', 'groupBy=tags')), [
      ['x', 1],
      ['y', 2],
      [null, 1],
    ]);
    assert.deepEqual(counts(await items('summary', 'groupBy=rack.rack_id')), [
      ['r1', 2],
      ['r2', 1],
      [null, 1],
    ]);
    const racks = await items('summary', 'groupBy=rack_id&sum=hosts.bytes', 'rack');
    assert.deepEqual(
      racks.map(({ sum }) => sum['hosts.bytes']),
      [2n * most, most],
    );
  });

  it('names the field that it cannot add up, or does not know', async () => {
    for (const [route, query] of [
      ['summary', ''],
      ['trend', 'positions=4'],
    ]) {
      assert.match((await refused(400, route, `sum=os&${query}`)).detail, /sum of "os".*text/);
      assert.match((await refused(400, route, `avg=note&${query}`)).detail, /average of "note"/);
      assert.match((await refused(400, route, `groupBy=oss&${query}`)).detail, /"oss".*"os"/);
    }
    await api.refused(404, 'GET', path('spans', '', 'hots'));
  });

  it('counts nothing before the trait was there, unless definitions=now', async () => {
    const totals = async (query) =>
      (await items('trend', `positions=3,0,2&${query}`)).map(({ groups }) => counts(groups));
    assert.deepEqual(await totals(''), [[[3]], [], []]);
    assert.deepEqual(await totals('definitions=now'), [[[3]], [[0]], [[3]]]);
    assert.deepEqual(await items('summary', 'at=2'), []);
  });

  it('gives a point for each step, up to now', async () => {
    const points = await items(
      'trend',
      'every=1d&from=2026-02-28T08:00:01Z&to=2026-03-04T00:00:00Z',
    );
    assert.deepEqual(
      points.map(({ position }) => position),
      [0, 3, 4, 6],
    );
    assert.equal(points[1].time, '2026-03-01T08:00:01.000000Z');
    assert.equal((await items('trend', 'every=1d')).length, 3);
  });

  it('counts days and months on the calendar of the zone, and hours on the clock', async () => {
    const vienna = (every, from, to) =>
      times(`timeZone=Europe/Vienna&every=${every}&from=2026-${from}:00Z&to=2026-${to}:00Z`);
    // 02:30 is skipped on 29 March, and comes twice on 25 October.
    assert.deepEqual(await vienna('1d', '03-28T01:30', '03-30T00:30'), [
      '2026-03-28T01:30',
      '2026-03-29T01:30',
      '2026-03-30T00:30',
    ]);
    assert.deepEqual(await vienna('1d', '10-24T00:30', '10-26T01:30'), [
      '2026-10-24T00:30',
      '2026-10-25T00:30',
      '2026-10-26T01:30',
    ]);
    assert.deepEqual(await vienna('1mo', '01-30T23:00', '04-30T00:00'), [
      '2026-01-30T23:00',
      '2026-02-27T23:00',
      '2026-03-30T22:00',
      '2026-04-29T22:00',
    ]);
    assert.equal((await vienna('1h', '10-24T22:00', '10-25T23:00')).length, 26);
  });

  it('refuses points that are too many, or that make no sense', async () => {
    const far = 'from=0001-01-01T00:00:00Z&to=9999-01-01T00:00:00Z&timeZone=Asia/Tokyo';
    for (const every of ['1s', '1d', '1mo'])
      assert.match(
        (await refused(413, 'trend', `${far}&every=${every}`)).detail,
        /limit is 10,000/,
      );
    assert.equal((await items('trend', `${far}&every=99999y`)).length, 1);
    const wrong = [
      '',
      'every=0d',
      'every=1d&positions=1',
      'every=1d&timeZone=Mars',
      'positions=99',
      'every=1d&from=5&to=2',
      'every=1d&from=2026-03-01',
    ];
    for (const query of wrong) await refused(400, 'trend', query);
    await refused(400, 'spans', 'from=5&to=2');
  });

  it('lists spans by their start, cut to the time that is asked about', async () => {
    assert.deepEqual(await spans("filter=os='bsd'"), [
      [a, 3, 5],
      [b, 3, undefined],
      [a, 6, undefined],
    ]);
    assert.deepEqual(await spans("filter=os='bsd'&from=4&to=4"), [
      [a, 4, undefined],
      [b, 4, undefined],
    ]);
    assert.deepEqual(await spans("filter=rack.rack_id='r2'"), [[a, 4, undefined]]);
    assert.deepEqual(await spans(`filter=ciid='${a}' AND os='aix'`), [[a, 5, 6]]);
    assert.deepEqual(await spans("filter=ip WITHIN '10.0.0.8/31'"), [[b, 3, undefined]]);
  });

  it('prints tables', async () => {
    const asked = [
      ['summary', 'host', '-g', 'os', '--sum', 'bytes'],
      ['trend', 'host', '-g', 'os', '--positions', '2,5'],
      ['spans', 'host', '-f', "os = 'aix'"],
    ];
    const [summary, trend, listed] = await Promise.all(
      asked.map(async (args) => (await runCli([...args, '-l', 'main'], { server: api })).stdout),
    );
    assert.match(
      summary,
      /^os +count +sum\(bytes\)\nbsd +2 +18446744073709551614\n\(unset\) +1 +3\n$/,
    );
    assert.match(trend, /^time +position +os +count\n\S+ +2\n\S+ +5 +aix +1\n/);
    assert.match(listed, new RegExp(`Z \\(5\\) +\\S+ \\(6\\) +${a}\n$`));
  });

  it('pins its pages to a position, and streams the same items', async () => {
    const asked = [
      ['summary', 'groupBy=hostname,os'],
      ['trend', 'positions=3,5,now&groupBy=os'],
      ['spans', "filter=os='bsd'"],
    ];
    for (const [index, [route, query]] of asked.entries()) {
      const stream = await api.get(path(route, query), { accept: 'application/x-ndjson' });
      const paged = [];
      for (let cursor = ''; cursor !== null;) {
        const page = await api.get(path(route, `${query}&limit=2&cursor=${cursor}`));
        paged.push(...page.items);
        cursor = page.next;
        await api.set('main', { [ciid(20 + index)]: { hostname: 'z', os: 'bsd' } });
      }
      assert.deepEqual(
        paged,
        stream
          .trim()
          .split('\n')
          .map((line) => parseJson(line)),
      );
    }
  });

  it('refuses too many groups, with the limit', async () => {
    const many = Array.from({ length: 400 }, (_, n) => `t${n}`);
    await api.set('main', { [c]: { tags: many, note: many } });
    assert.match((await refused(413, 'summary', 'groupBy=tags,note')).detail, /limit is 100,000/);
  });
});
