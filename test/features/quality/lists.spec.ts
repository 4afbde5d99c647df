import assert from 'node:assert/strict';
import { clientWith, reads } from '../../support/access.js';
import { ciid, withServer } from '../../support/server.js';
import { machine, run, serverWithSources, uuid } from '../sources/support.js';

const [a, b, c, d] = [1, 2, 3, 4].map(ciid);
const hour = 3600e6;
const host = {
  id: 'host',
  attributes: [
    { identifier: 'asset', type: 'text', id: true },
    { identifier: 'cores', name: 'cpu', type: 'integer', min: 1 },
    { identifier: 'address', type: 'text', format: 'ip' },
    { identifier: 'stage', type: 'text', oneOf: ['live', 'test'] },
  ],
};
const liveHost = {
  id: 'live_host',
  parents: ['host'],
  attributes: [{ identifier: 'stage', type: 'text', oneOf: ['live'], required: true }],
};

describe('The lists of data quality', function () {
  this.timeout(60_000);
  let time;
  const context = withServer(async () => {
    time = Date.UTC(2026, 0, 1) * 1000;
    const api = await serverWithSources(
      { agent: { staleAfter: '1h', partial: true }, scan: { staleAfter: '2h' } },
      { clock: { now: () => time } },
    );
    const layers = ['top', 'middle', 'low'].map((id) => ({ id }));
    await api.post('apply', { layers, traits: [host, liveHost] });
    return api;
  });
  const all = 'layers=top,middle,low,agent,scan';
  const list = async (kind, query = all) =>
    (await context.api.get(`quality/${kind}?${query}`)).items;

  it('name the layers that disagree, at any moment', async () => {
    const { api } = context;
    await api.set('low', { [a]: { asset: 'A1', cpu: 8, os: 'bsd' }, [b]: { os: 'bsd' } });
    const { position } = await api.set('top', { [a]: { cpu: 4, os: 'bsd' }, [b]: { os: 'aix' } });
    const values = [
      { layer: 'top', value: 4 },
      { layer: 'low', value: 8 },
    ];
    assert.deepEqual(await list('conflicts', `${all}&trait=host`), [
      { ciid: a, label: 'A1', name: 'cpu', values },
    ]);
    assert.deepEqual(await api.get(`quality?${all}`), {
      conflicts: 2,
      duplicates: 0,
      stale: 0,
      invalid: 0,
    });
    await api.set('top', { [a]: { cpu: 8 } });
    await api.post(`cis/${b}/archive`);
    assert.deepEqual(await list('conflicts'), []);
    assert.equal((await list('conflicts', `${all}&at=${position}`)).length, 2);
    assert.deepEqual(await list('conflicts', `layers=top,middle&at=${position}`), []);
  });

  it('take no mask, spelling or order for a disagreement', async () => {
    const { api } = context;
    const same = {
      address: ['2001:DB8:0::1', '2001:db8::1'],
      gateway: ['2001:DB8:0::1', '2001:db8::1'],
      port_mac: ['00-1A-2B-3C-4D-5E', '001a.2b3c.4d5e'],
      ip: ['10.0.0.5/24', '10.0.0.5'],
      ips: [['10.0.0.5'], ['10.0.0.6', '10.0.0.5']],
      tags: [
        ['x', 'y'],
        ['y', 'x'],
      ],
      hostname: ['WEB', 'web.example.net'],
      uuid: ['01020304-0506-0708-8ccc-123456789abc', '04030201-0605-0807-8CCC-123456789ABC'],
      config: [
        { type: 'json', value: { x: 1, y: 2 } },
        { type: 'json', value: { y: 2, x: 1 } },
      ],
    };
    const different = {
      hostname: ['web.one.net', 'web.two.net'],
      ip: ['10.0.0.5/24', '10.0.0.5/16'],
      ips: [['10.0.0.5'], ['10.0.0.6']],
      owner: ['Ann', 'ann'],
      tags: [['x', 'y'], ['x']],
    };
    for (const [at, layer] of ['middle', 'low'].entries()) {
      const side = (pairs) =>
        Object.fromEntries(Object.entries(pairs).map(([name, both]) => [name, both[at]]));
      await api.set(layer, { [a]: side(same), [b]: side(different), [c]: { os: layer } });
    }
    await api.post('changesets', { layer: 'top', changes: [{ op: 'mask', ci: c, name: 'os' }] });
    await run(api, 'agent', [
      machine({ uuid: uuid(1), hostname: 'db' }, { facts: { kind: 'vm' } }),
    ]);
    await run(api, 'scan', [
      machine(
        { uuid: uuid(1), ips: ['10.1.1.1'] },
        { facts: { kind: 'host', __name: '10.1.1.1' } },
      ),
    ]);
    assert.deepEqual(
      (await list('conflicts')).map(({ ciid, name }) => [ciid, name]),
      Object.keys(different).map((name) => [b, name]),
    );
  });

  it('give each kind of duplicate its reason', async () => {
    const { api } = context;
    const [e, f, g, h, i] = [5, 6, 7, 8, 9].map(ciid);
    await api.set('top', {
      [a]: { asset: 'A1', serial: 'S-1' },
      [b]: { asset: 'A1', serial: 'S-1' },
      [c]: { asset: 'pc7' },
      [d]: { asset: 'рс7 ' },
      [e]: { serial: 'S-2', __name: 'Five' },
      [f]: { serial: 's-2' },
      [g]: { serial: 'S-2' },
      [h]: { serial: 'To be filled by O.E.M.', hostname: 'twin', uuid: uuid(1) },
      [i]: { serial: 'To be filled by O.E.M.', hostname: 'twin', uuid: uuid(2) },
    });
    const found = await list('duplicates');
    assert.deepEqual(
      found.map(({ ciids, rule, label }) => [ciids, rule, label]),
      [
        [[a, b], 'data-id', 'A1'],
        [[c, d], 'look-alike', 'pc7'],
        [[e, f, g], 'identifier', 'Five'],
      ],
    );
    assert.match(found[0].reason, /asset = "A1".*serial "s-1"/);
    assert.equal((await list('duplicates', `${all}&trait=host`)).length, 2);
    for (const ciids of [
      [a, b],
      [c, d],
      [e, f],
    ])
      await api.post('quality/duplicates/dismiss', { ciids });
    assert.deepEqual(
      (await list('duplicates')).map(({ ciids }) => ciids),
      [
        [e, g],
        [f, g],
      ],
    );
  });

  it('follow the clock and the runs in what is stale', async () => {
    const { api } = context;
    const [web, db] = ['web', 'db'].map((hostname) => machine({ hostname }));
    const first = await run(api, 'agent', [web, db]);
    await run(api, 'scan', [web]);
    const stale = async (query?) =>
      (await list('stale', query)).map(({ label, source }) => `${label} ${source}`).sort();
    assert.deepEqual(await stale(), []);
    time += 1.5 * hour;
    assert.deepEqual(await stale(), ['db agent', 'web agent']);
    assert.equal((await list('stale'))[0].lastSeen, first.time);
    const page = await api.get(`quality/stale?${all}&limit=1`);
    time += hour;
    assert.equal((await api.get(`quality/stale?${all}&cursor=${page.next}`)).total, 2);
    const { position } = await run(api, 'agent', [web]);
    assert.deepEqual(await stale(), ['db agent', 'web scan']);
    await run(api, 'scan', [web]);
    assert.deepEqual(await stale(), ['db agent']);
    assert.deepEqual(await stale('layers=scan'), []);
    assert.deepEqual(await stale(`${all}&at=${position}`), ['db agent', 'web scan']);
    assert.deepEqual(await stale(`${all}&at=2026-01-01T01:10:00Z`), ['db agent', 'web agent']);
    assert.deepEqual(await stale(`${all}&at=2026-01-01T00:50:00Z`), []);
  });

  it('show a value that a trait cannot read, but no CI that is merely something else', async () => {
    await context.api.set('top', {
      [a]: { asset: 'A1', cpu: 'eight', stage: 'live' },
      [b]: { asset: 7 },
      [c]: { asset: 'C1', stage: 'test' },
      [d]: { cpu: 'many' },
    });
    const found = await list('invalid');
    assert.deepEqual(
      found.map(({ ciid, trait, identifier, value }) => [ciid, trait, identifier, value]),
      [
        [a, 'host', 'cores', 'eight'],
        [b, 'host', 'asset', 7],
      ],
    );
    assert.match(found[0].reason, /"cpu" is text, and must be integer/);
    assert.equal((await list('invalid', `${all}&trait=host`)).length, 2);
    assert.deepEqual(
      (await list('invalid', `${all}&trait=live_host`)).map(({ ciid }) => ciid),
      [a],
    );
    await context.api.refused(404, 'GET', `quality/invalid?${all}&trait=nothing`);
  });

  it('read only the layers that the caller may', async () => {
    const { api } = context;
    await api.set('low', { [a]: { asset: 'A1', os: 'bsd' }, [b]: { asset: 'B1' } });
    await api.set('top', { [a]: { os: 'aix', cpu: 0 }, [b]: { asset: 'A1' } });
    await run(api, 'agent', [machine({ hostname: 'web' })]);
    time += 2 * hour;
    assert.deepEqual(await api.get(`quality?${all}`), {
      conflicts: 2,
      duplicates: 1,
      stale: 1,
      invalid: 1,
    });
    const reader = await clientWith(api, reads('low'));
    assert.deepEqual(await reader.get('quality'), {
      conflicts: 0,
      duplicates: 0,
      stale: 0,
      invalid: 0,
    });
    await reader.refused(403, 'GET', 'quality/conflicts?layers=top,low');
  });

  it('are the same when kept up through random writes as when found anew, paged or streamed', async () => {
    const { api } = context;
    let seed = 17;
    const pick = (items) => items[(seed = (seed * 48271) % 2147483647) % items.length];
    const cis = Array.from({ length: 12 }, (_, n) => ciid(n + 1));
    const values = {
      asset: ['A', 'a', 'B', 'C', 'D', 3],
      cpu: [1, 2, 'x', null],
      serial: ['S1', 'S2', 'S3', null],
      stage: ['live', 'test', 'odd'],
    };
    const write = (ci) => {
      const attributes = Object.entries(values).map(([name, some]) => [name, pick(some)]);
      return api.set(pick(['top', 'low']), { [ci]: Object.fromEntries(attributes) });
    };
    for (const ci of cis) await write(ci);
    const steps = [
      () => write(pick(cis)),
      () => write(pick(cis)),
      () => api.send('POST', `cis/${pick(cis)}/${pick(['archive', 'restore'])}`),
      () => api.send('POST', `cis/${pick(cis)}/merge`, { from: [pick(cis)] }),
      () => api.send('POST', 'quality/duplicates/dismiss', { ciids: [pick(cis), pick(cis)] }),
      async () => api.send('POST', `changesets/${await api.head()}/revert`),
      () => run(api, 'agent', [machine({ serial: pick(['S1', 'S2', 'S4', 'S5']) })]),
    ];
    const kinds = ['conflicts', 'duplicates', 'stale', 'invalid'];
    const seen = new Set();
    const kept = [];
    for (let round = 0; round < 40; round++) {
      time += hour / 5;
      await pick(steps)();
      const lists = await Promise.all(kinds.map((kind) => list(kind)));
      kept.push([new Date(time / 1000 + 1).toISOString(), lists]);
    }
    for (const [at, lists] of kept.reverse()) {
      for (const [index, kind] of kinds.entries()) {
        assert.deepEqual(await list(kind, `${all}&at=${at}`), lists[index], `${kind} at ${at}`);
        if (lists[index].length > 0) seen.add(kind);
      }
    }
    assert.equal(seen.size, 4);
    for (const kind of kinds) {
      const walked = [];
      for (let next = ''; next !== null;) {
        const page = await api.get(`quality/${kind}?${all}&limit=2${next && `&cursor=${next}`}`);
        walked.push(...page.items);
        next = page.next;
      }
      assert.deepEqual(walked, await list(kind));
      const { text } = await api.send('GET', `quality/${kind}?${all}`, undefined, {
        accept: 'application/x-ndjson',
      });
      assert.deepEqual(
        text
          .split('\n')
          .filter(Boolean)
          .map((line) => JSON.parse(line)),
        walked,
      );
    }
  });
});
