import assert from 'node:assert/strict';
import { exceeds, parseRemovalLimit } from '../../src/domain/writes/mass-removal.js';
import { host } from '../features/ingest/support.js';
import { runCli } from '../support/cli.js';
import { startServer } from '../support/server.js';

const names = (count) => Array.from({ length: count }, (_, index) => `h${index}`);
const entities = (count) => names(count).map((hostname) => ({ hostname }));
const masses = ({ warnings }) =>
  warnings.filter(({ code }) => code === 'removal.mass').map((each) => [each.removed, each.total]);

describe('A mass removal', () => {
  let api;
  const fill = () => api.put('entities/host?layers=a&prune=true', entities(10));
  const total = async () => (await api.get('entities/host?layers=a')).total;
  before(async () => {
    api = await startServer();
    const attributes = [{ identifier: 'hostname', type: 'text', id: true }];
    await api.post('apply', {
      layers: [{ id: 'a' }, { id: 'b' }],
      traits: [{ id: 'host', attributes }],
    });
  });
  beforeEach(fill);
  after(() => api.close());

  const csv = (kept) => ['hostname', ...names(kept), ''].join('\n');
  const asCsv = { 'content-type': 'text/csv' };
  const ways = {
    'a raw ingest': (kept, query) => [
      'POST',
      `ingest/genericJSON/data?writeLayerID=a${query}`,
      { cis: names(kept).map((name) => host(name)) },
    ],
    'a bulk write': (kept, query) => [
      'PUT',
      `entities/host?layers=a&prune=true${query}`,
      entities(kept),
    ],
    'a table with a trait': (kept, query) => [
      'POST',
      `import/table?writeLayer=a&trait=host&prune=true${query}`,
      csv(kept),
      asCsv,
    ],
    'a table with a key': (kept, query) => [
      'POST',
      `import/table?writeLayer=a&key=hostname&prune=true${query}`,
      csv(kept),
      asCsv,
    ],
  };
  for (const [way, request] of Object.entries(ways)) {
    it(`by ${way} warns above half, and is refused above maxRemoved`, async () => {
      assert.deepEqual(masses(await api.ok(...request(5, '&dryRun=true'))), []);
      assert.deepEqual(masses(await api.ok(...request(4, '&dryRun=true'))), [[6, 10]]);
      for (const limit of ['2', '20%25']) {
        await api.ok(...request(8, `&dryRun=true&maxRemoved=${limit}`));
        const problem = await api.refused(409, ...request(7, `&maxRemoved=${limit}`));
        assert.deepEqual(
          [problem.code, problem.removed, problem.total],
          ['removal.too-many', 3, 10],
        );
      }
      await api.refused(400, ...request(10, '&maxRemoved=half'));
      assert.equal(await total(), 10);
      assert.deepEqual(masses(await api.ok(...request(0, ''))), [[10, 10]]);
    });
  }

  it('by a layer file is treated alike', async () => {
    const { bytes } = await api.send('GET', 'ImportExportLayer/exportLayer?layerID=b');
    const form = new FormData();
    form.append('files', new Blob([bytes]), 'b.okl1');
    const encoded = new Response(form);
    const headers = { 'content-type': encoded.headers.get('content-type') };
    const body = new Uint8Array(await encoded.arrayBuffer());
    const path = 'ImportExportLayer/importLayer?overwriteLayerID=a';
    await api.refused(409, 'POST', `${path}&maxRemoved=9`, body, headers);
    assert.deepEqual(masses(await api.post(path, body, headers)), [[10, 10]]);
  });

  it('in GraphQL is treated alike', async () => {
    const target = 'layers: ["a"], writeLayer: "a", input: []';
    for (const mutation of [
      (limit) => `manage_truncateLayer(id: "a"${limit})`,
      (limit) => `bulkReplace_host(${target}${limit}) { success }`,
      (limit) =>
        `bulkReplaceByFilter_host(${target}, filter: {hostname: {isSet: true}}, idAttributes: ["hostname"]${limit}) { success }`,
    ]) {
      await fill();
      const run = (limit) =>
        api.send('POST', '/graphql', { query: `mutation { ${mutation(limit)} }` });
      assert.match((await run(', maxRemoved: "90%"')).text, /would remove 10 of the 10/);
      assert.equal(await total(), 10);
      assert.match((await run('')).text, /removal\.mass/);
    }
  });

  it('is refused on the command line too', async () => {
    const args = [
      'import',
      '-',
      '--layer',
      'a',
      '--key',
      'hostname',
      '--prune',
      '--max-removed',
      '20%',
    ];
    const { status, stderr } = await runCli(args, { server: api, input: csv(7) });
    assert.equal(status, 1);
    assert.match(stderr, /would remove 3 of the 10 CIs/);
  });

  it('does not count what only another layer supplies', async () => {
    const receipt = await api.put(
      'entities/host?layers=b,a&writeLayer=b&prune=true&maxRemoved=0',
      [],
    );
    assert.deepEqual([receipt.changes, masses(receipt)], [0, []]);
  });

  it('may be exactly the share', () => {
    for (let removed = 0; removed <= 1000; removed++) {
      const limit = parseRemovalLimit(`${removed / 10}%`);
      assert.equal(exceeds({ layer: 'a', removed, total: 1000 }, limit), false);
      assert.equal(exceeds({ layer: 'a', removed: removed + 1, total: 1000 }, limit), true);
    }
    for (const bad of ['', '-1', '0.2', '101%', '%', '1e3'])
      assert.throws(() => parseRemovalLimit(bad), /neither/);
  });
});
