import assert from 'node:assert/strict';
import fc from 'fast-check';
import { both } from '../support/estate.js';
import { seeded } from '../support/property.js';
import { ciid } from '../support/server.js';
import { caughtUp, useNodes } from './nodes.js';
import { changes, ciids, model, queries } from './random-queries.js';
import { useEventStore, useMongo } from './servers.js';

describe('A caught-up reader node and a full node', function () {
  this.timeout(180_000);
  const nodes = useNodes(after);
  const [newLog, newDatabase] = [useEventStore(), useMongo()];
  let full, reader;

  before(async () => {
    const mongoDbUrl = newDatabase();
    full = await nodes.start({ eventStoreUrl: newLog(), mongoDbUrl });
    reader = await nodes.start({ role: 'reader', mongoDbUrl });
    await full.post('apply', model);
    // Whatever the seed, a relation then finds both of its ends.
    await full.set('manual', Object.fromEntries(ciids.map((each) => [each, { known: true }])));
    await caughtUp(reader, full);
    // In many steps, so that the collections are what updates have left and not a fresh build.
    const all = fc.sample(changes, { ...seeded(), numRuns: 1500 });
    while (all.length > 0) {
      await full.post('changesets', {
        layer: 'manual',
        changes: all.splice(0, all.length > 60 ? 240 : 6),
      });
      await caughtUp(reader, full);
    }
  });

  async function sameAnswer(path, headers?) {
    const answers = await Promise.all(
      [full, reader].map((node) => node.send('GET', path, undefined, headers)),
    );
    const [expected, actual] = answers.map(({ status, text, headers: got }) => ({
      status,
      text,
      headers: ['etag', 'strata-position', 'content-type'].map(
        (name) => got.get(name)?.split(';')[0],
      ),
    }));
    assert.deepEqual(actual, expected, decodeURIComponent(path));
    return answers[0];
  }

  it('give the same pages and cursors for random filters and sorts', async () => {
    const totals = new Set();
    const agree = fc.asyncProperty(queries, async (query) => {
      let next = '';
      do {
        const { status, text, body } = await sameAnswer(
          `entities/thing?${both}&${query}${next && `&cursor=${next}`}`,
        );
        assert.equal(status, 200, text);
        totals.add(body.total);
        next = body.next;
      } while (next);
    });
    await fc.assert(agree, { ...seeded(200), endOnFailure: true });
    assert.ok(totals.size > 25, 'the filters select many different sets');
  });

  it('give the same summaries', async () => {
    const own = model.traits[1].attributes.map(({ identifier }) => identifier);
    const some = (fields) => fc.subarray(fields, { maxLength: 2 }).map((each) => each.join());
    const any = some([...own, 'ciid', 'site', 'site.city', 'site.things.size', 'site.things']);
    const numbers = some(['size', 'ports', 'load', 'site.things.ports']);
    const asked = fc.record({
      groupBy: any,
      sum: numbers,
      avg: numbers,
      min: any,
      max: any,
      distinct: any,
    });
    const agree = fc.asyncProperty(queries, asked, async (query, fields) => {
      const filter = new URLSearchParams(query).get('filter') ?? '';
      const parameters = new URLSearchParams({ ...fields, filter });
      const { status, text } = await sameAnswer(`entities/thing/summary?${both}&${parameters}`);
      assert.equal(status, 200, text);
    });
    await fc.assert(agree, { ...seeded(60), endOnFailure: true });
  });

  it('give the same answers at the limits of a filter', async () => {
    const levels = (wrap) => Array.from({ length: 15 }).reduce(wrap, "name = 'a'");
    const terms = (term) => Array.from({ length: 250 }, (_, n) => term(n)).join(' OR ');
    for (const filter of [
      levels((inner) => `NOT (size > 0 AND ${inner})`),
      levels((inner) => `(up = TRUE OR (ports > 0 AND ${inner} AND note LIKE 'e*'))`),
      terms((n) => `(size=${n} AND load>${n})`),
      `name LIKE '${'k'.repeat(999)}*'`,
    ]) {
      const query = new URLSearchParams({ filter, sort: '-size,name', limit: '3' });
      const { status, text } = await sameAnswer(`entities/thing?${both}&${query}`);
      assert.equal(status, 200, text);
    }
  });

  it('give the same streams', async () => {
    for (const query of fc.sample(queries, { ...seeded(), numRuns: 15 })) {
      await sameAnswer(`entities/thing?${both}&${query}`, { accept: 'application/x-ndjson' });
    }
  });

  it('give the same entities, ETags and expansions', async () => {
    const { items } = await full.get(`entities/thing?${both}&limit=20`);
    for (const item of items) {
      await sameAnswer(`entities/thing/${item.ciid}?${both}`);
      await sameAnswer(`entities/thing/${item.ciid}?${both}&expand=site&at=now`);
    }
    const { status } = await sameAnswer(
      `entities/site?${both}&expand=things.site&definitions=now&limit=3`,
    );
    assert.equal(status, 200);
  });

  it('give the same errors', async () => {
    const paths = [
      'entities/thing',
      'entities/thing?layers=manul',
      `entities/thign?${both}`,
      `entities/thing/${ciid(999)}?${both}`,
      `entities/thing/nonsense?${both}`,
      ...[
        ...['filter=nme=1', "filter=size='1'", 'filter=(', "filter=name MATCHES '(?=a)'"],
        ...['sort=site', 'expand=name', 'cursor=x', 'limit=0', 'status=gone'],
      ].map((query) => `entities/thing?${both}&${query}`),
    ];
    for (const path of paths) assert.ok((await sameAnswer(path)).status >= 400, path);
  });
});
