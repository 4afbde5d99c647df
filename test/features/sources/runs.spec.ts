import assert from 'node:assert/strict';
import { setTimeout } from 'node:timers/promises';
import { staleSightings } from '../../../src/domain/sources/last-seen.js';
import { finish } from '../../../src/domain/work.js';
import { findPurged, withoutPurged } from '../../../src/log/backup/erase.js';
import { MemoryBudget } from '../../../src/platform/memory-budget.js';
import { Store } from '../../../src/write/store.js';
import { clientWith, reads, writes } from '../../support/access.js';
import { subscribe } from '../../support/event-stream.js';
import { ciid, startServer } from '../../support/server.js';
import { machine, machinesIn, recordsPlugin, run, serverWithSources } from './support.js';

const hour = 3600e6;
const clock = { time: Date.parse('2030-01-01T00:00:00Z') * 1000, now: () => clock.time };

describe('Runs of a source', () => {
  let api;
  let made = 0;
  let id;
  /** Hosts that no other test has. */
  const hosts = (...numbers) =>
    numbers.map((n) => machine({ hostname: `${id}-${n}`, serial: `${id}/${n}` }));
  const upTo = (count) => hosts(...Array(count).keys());
  const define = (body = {}) => api.put(`sources/${id}`, { format: 'records', ...body });
  const page = (ci, query = '') => api.get(`cis/${ci}?layers=${id}${query}`);
  const store = () => api.strata.app.get(Store);

  before(async () => {
    // With no room for history in memory, every read of an earlier run goes to the file.
    api = await serverWithSources({}, { clock, memory: new MemoryBudget(undefined, 4096) });
  });
  after(() => api.close());
  beforeEach(() => {
    id = `s${++made}`;
    return define();
  });

  it('replace the layer when full, and only their own machines when partial', async () => {
    const rack = { trait: 'rack', key: 'r1', facts: { 'rack.name': 'R1' } };
    const inRack = { relations: [{ predicate: 'mounted_in', to: { trait: 'rack', key: 'r1' } }] };
    const [a, b, c] = hosts(1, 2, 3);
    const first = await run(api, id, [
      { ...a, ...inRack, facts: { kind: 'host', os: 'bsd' } },
      rack,
      b,
      rack,
    ]);
    assert.deepEqual([first.summary.created, first.others.created], [2, 1]);
    assert.equal((await machinesIn(api, id))[0].rack.length, 1);
    await run(
      api,
      id,
      [
        { ...a, partial: true },
        { ...c, ...inRack },
      ],
      '?partial=true',
    );
    const facts = async () => (await machinesIn(api, id)).map(({ os, rack }) => [os, rack.length]);
    assert.deepEqual(await facts(), [
      ['bsd', 1],
      [null, 0],
      [null, 1],
    ]);
    assert.equal((await run(api, id, [rack])).summary.removed, 0);
    const last = await run(api, id, [a, b]);
    assert.deepEqual(
      [last.summary, last.others.removed],
      [{ created: 0, matched: 2, removed: 1, skipped: 0 }, 1],
    );
    assert.deepEqual(await facts(), [
      [null, 0],
      [null, 0],
    ]);
  });

  it('are one small event when nothing changed, whether full, partial or one agent', async () => {
    await run(api, id, upTo(300));
    for (const [records, query] of [
      [upTo(300), ''],
      [upTo(300).reverse(), '?partial=true'],
    ] as const) {
      const { changes, position } = await run(api, id, records, query);
      assert.equal(changes, 1);
      assert.equal(store().timeline.versionsBetween(position - 1, position), 2);
      for await (const changeset of store().log.read(position - 1))
        assert.ok(JSON.stringify(changeset).length < 600);
    }
    const report = async (...numbers) =>
      (await run(api, id, hosts(...numbers), '?partial=true')).changes;
    assert.deepEqual(
      [await report(7), await report(8), await report(7), await report(8)],
      [2, 2, 1, 1],
    );
  });

  it('are listed newest first, at any moment, and a dry run is not', async () => {
    const positions = [];
    for (let count = 1; count <= 5; count++)
      positions.unshift((await run(api, id, upTo(count))).position);
    const dry = await run(
      api,
      id,
      [...upTo(6), { notice: 'warning', message: 'Odd.' }],
      '?dryRun=true',
    );
    assert.deepEqual(
      [dry.changeset, dry.summary.created, dry.events.at(-1).type],
      [null, 1, 'SourceRan'],
    );
    const { position } = await run(api, id, [...upTo(6), { notice: 'warning', message: 'Odd.' }]);
    const first = await api.get(`sources/${id}/runs?limit=4`);
    assert.deepEqual(first.items[0].summary, { created: 1, matched: 5, removed: 0, skipped: 0 });
    assert.deepEqual(first.items[0].warnings, [{ code: 'source.warning', message: 'Odd.' }]);
    const second = await api.get(`sources/${id}/runs?limit=4&cursor=${first.next}`);
    assert.deepEqual(
      [...first.items, ...second.items].map((each) => each.position),
      [position, ...positions],
    );
    assert.equal((await api.get(`sources/${id}/runs?at=${positions[3]}`)).total, 2);
  });

  it('refuse to remove more than half, where that is more than five, or than maxRemoved', async () => {
    await run(api, id, upTo(12));
    const problem = await api.refused(409, 'POST', `sources/${id}/runs`, upTo(5));
    assert.deepEqual([problem.code, problem.removed, problem.total], ['removal.too-many', 7, 12]);
    await api.refused(409, 'POST', `sources/${id}/runs`, []);
    assert.equal((await run(api, id, upTo(6))).summary.removed, 6);
    assert.equal((await run(api, id, upTo(1))).summary.removed, 5);
    await define({ maxRemoved: 0 });
    await api.refused(409, 'POST', `sources/${id}/runs`, []);
    assert.equal((await run(api, id, [], '?force=true')).summary.removed, 1);
  });

  it('remove nothing after a page of a list or a bad record, and keep the good ones', async () => {
    await run(api, id, upTo(3));
    const bad = [
      { notice: 'incomplete', message: 'Page 1.' },
      { facts: 7 },
      { facts: { '': 1 } },
      { facts: { big: { type: 'integer', value: 'secret' } } },
      null,
    ];
    for (const [index, finding] of bad.entries()) {
      const { summary, warnings } = await run(api, id, [finding, ...hosts(10 + index)]);
      assert.deepEqual(summary, { created: 1, matched: 0, removed: 0, skipped: index ? 1 : 0 });
      assert.equal(warnings[0].code, 'source.nothing-removed');
      assert.doesNotMatch(JSON.stringify(warnings), /secret/);
    }
    assert.equal((await machinesIn(api, id)).length, 8);
  });

  it('tell when each CI was last seen, at any moment, also after a restart', async () => {
    await define({ partial: true, staleAfter: '2h' });
    const cis = new Map();
    const expected = new Map();
    const moments = [];
    for (const numbers of [
      [1, 2, 3, 4],
      [1, 2, 3],
      [4],
      [1],
      [2, 3, 5],
      [1, 2, 3, 4, 5],
      [2, 4],
      [3],
    ]) {
      clock.time += hour;
      const { time, position, matches } = await run(api, id, hosts(...numbers));
      numbers.forEach((n, at) => cis.set(n, matches[at].ciid) && expected.set(n, time));
      moments.push([position, time, new Map(expected)]);
    }
    await store().timeline.archiver.settle();
    api = await api.restart();
    for (const [position, time, lastSeen] of moments) {
      const old = [];
      for (const [n, seen] of lastSeen) {
        const stale = Date.parse(time) - Date.parse(seen) >= 7200e3;
        if (stale) old.push(seen);
        const { sources } = await page(cis.get(n), `&at=${position}`);
        assert.deepEqual(sources, [{ source: id, layer: id, rule: 'new', lastSeen: seen, stale }]);
      }
      const found = finish(
        staleSightings(store().timeline.at(position), [id], Date.parse(time) * 1000),
      );
      assert.deepEqual(found.map((each) => each.lastSeen).sort(), old.sort());
    }
    assert.equal((await page(cis.get(3))).sources[0].stale, false);
    clock.time += 3 * hour;
    assert.equal((await page(cis.get(3))).sources[0].stale, true);
    const metrics = await api.as(null).get('/metrics');
    assert.match(metrics, /^strata_sources_silent 1$/m);
    assert.match(
      metrics,
      /^strata_source_last_run_timestamp_seconds\{format="records"\} 1893456000/m,
    );
  });

  it('expire in an ordinary changeset, which lets lower layers show, and come back to their CI', async () => {
    await define({ partial: true, expireAfter: '1d' });
    const [host, guest] = hosts(1, 2);
    const onHost = { ...guest, relations: [{ predicate: 'runs_on', to: host }] };
    const [{ ciid: ci }] = (await run(api, id, [host, onHost])).matches;
    await api.put('layers/below', {});
    await api.set('below', { [ci]: { kind: 'typed' } });
    clock.time += 20 * hour;
    const { position } = await run(api, id, [onHost]);
    clock.time += 5 * hour;
    while ((await api.head()) === position) await setTimeout(20);
    const [changeset] = (await api.get('changesets?limit=1')).items;
    assert.deepEqual(
      [changeset.actor, changeset.origin, changeset.changes],
      ['expiry', 'expiry', 5],
    );
    const after = await api.get(`cis/${ci}?layers=${id},below`);
    assert.deepEqual(
      [after.attributes.kind.value, after.sources, after.relations.in],
      ['typed', undefined, []],
    );
    assert.equal((await machinesIn(api, id)).length, 1);
    assert.equal((await run(api, id, [host])).matches[0].ciid, ci);
    await define();
  });

  it('show in the raw feed when nothing changed, and not in that of entities', async () => {
    const { position } = await run(api, id, hosts(1));
    const raw = await subscribe(api, `events?layers=${id}&after=${position}`);
    const entities = await subscribe(api, `entities/machine/events?layers=${id}&after=${position}`);
    await run(api, id, hosts(1));
    const last = await run(api, id, hosts(1, 2));
    const [ran] = (await raw.upTo(last.position))[0].events;
    assert.deepEqual([ran.type, ran.source, ran.summary.matched], ['SourceRan', id, 1]);
    const seen = await entities.eventsUpTo(last.position);
    assert.deepEqual(
      seen.map(({ type }) => type),
      ['EntityEntered'],
    );
    for (const stream of [raw, entities]) stream.close();
  });

  it('can be reverted, and stay in the history of runs', async () => {
    await run(api, id, hosts(1, 2));
    const before = await machinesIn(api, id);
    const { position } = await run(api, id, hosts(2, 3));
    await api.post(`changesets/${position}/revert`);
    assert.deepEqual(await machinesIn(api, id), before);
    assert.equal((await api.get(`sources/${id}/runs`)).total, 2);
    assert.equal((await run(api, id, hosts(1, 2))).summary.matched, 2);
  });

  it('take write permission on their layer alone, and show nothing of another', async () => {
    await api.put('layers/hidden', {});
    await api.set('hidden', {
      [ciid(1)]: { serial: `${id}/1`, hostname: 'planted', owner: 'planted' },
    });
    const [writer, reader, stranger] = [
      await clientWith(api, writes(id)),
      await clientWith(api, reads(id)),
      await clientWith(api, reads('hidden')),
    ];
    for (const query of ['?dryRun=true', '']) {
      const receipt = await run(writer, id, hosts(1), query);
      assert.deepEqual(receipt.matches, [{ ciid: ciid(1), rule: 'serial', name: `${id}-1` }]);
      assert.doesNotMatch(JSON.stringify(receipt), /planted|hidden/);
    }
    await reader.refused(403, 'POST', `sources/${id}/runs`, hosts(1));
    const [{ position }] = (await reader.get(`sources/${id}/runs`)).items;
    const { items } = await reader.get(`changesets/${position}/events`);
    assert.deepEqual(
      items.slice(-2).map(({ type }) => type),
      ['RecordMatched', 'SourceRan'],
    );
    await stranger.refused(403, 'GET', `sources/${id}/runs`);
    await stranger.refused(403, 'GET', 'sources/none/runs');
    await stranger.refused(404, 'GET', `changesets/${position}/events`);
    await api.refused(404, 'GET', 'sources/none/runs');
    assert.equal((await stranger.get(`cis/${ciid(1)}?layers=hidden`)).sources, undefined);
  });

  it('leave nothing of a purged CI in reads or in an erasing backup, and give its machine a new one', async () => {
    const doomed = machine({ hostname: 'doomed', serial: 'doomed-1' }, { key: 'doomed-key' });
    const { position, matches, changes } = await run(api, id, [doomed, ...hosts(1)]);
    await api.post(`cis/${matches[0].ciid}/purge`);
    await store().timeline.archiver.settle();
    api = await api.restart();
    const events = await api.get(`changesets/${position}/events`);
    assert.deepEqual([events.total, events.items.length], [changes - 5, changes - 5]);
    assert.doesNotMatch(JSON.stringify(events), /doomed/);
    const { log } = store();
    for await (const changeset of withoutPurged(log.read(0), await findPurged(log.read(0))))
      assert.doesNotMatch(JSON.stringify(changeset), /doomed/);
    assert.deepEqual((await run(api, id, [doomed, ...hosts(1)])).rules, { new: 1, serial: 1 });
  });

  it('go on for an archived CI, which takes no new relation', async () => {
    const [host, guest] = hosts(1, 2);
    const { matches } = await run(api, id, [host, guest]);
    await api.post(`cis/${matches[0].ciid}/archive`);
    const again = await run(api, id, [
      host,
      { ...guest, relations: [{ predicate: 'runs_on', to: host }] },
    ]);
    assert.deepEqual([again.changes, again.warnings[0].code], [1, 'source.inactive-cis']);
  });

  it('give a machine one CI when several report it at once', async () => {
    const ids = [1, 2, 3].map((n) => `${id}_${n}`);
    await api.post('apply', {
      sources: ids.map((each) => ({ id: each, format: 'records', partial: true })),
    });
    const receipts = await Promise.all([...ids, ...ids].map((each) => run(api, each, hosts(1))));
    assert.equal(new Set(receipts.map(({ matches }) => matches[0].ciid)).size, 1);
  });

  it('need a source that makes sense', async () => {
    const cases = [
      [422, { format: 'ansibel' }, /ansible/],
      [409, { layer: id }, /owns the layer/],
      [422, { layer: '__okconfig' }, /core/],
      [422, { layers: ['none'] }, /no layer/],
      [400, { staleAfter: '7 days' }, /no duration/],
      [400, { maxRemoved: 'half' }, /neither a count/],
      [400, { mapping: {} }, /takes no mapping/],
    ] as const;
    for (const [status, body, cause] of cases)
      assert.match(
        (await api.refused(status, 'PUT', 'sources/other', { format: 'records', ...body })).detail,
        cause,
      );
    await api.refused(409, 'DELETE', `layers/${id}`);
    const twice = { ...recordsPlugin, name: 'again' };
    await assert.rejects(startServer({ plugins: [recordsPlugin, twice] }), /"records" already/);
  });
});
