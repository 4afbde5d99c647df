import assert from 'node:assert/strict';
import fc from 'fast-check';
import { Refusal } from '../../../src/domain/refusal.js';
import { evaluate } from '../../../src/features/sources/mapping/jmespath.js';
import { clientWith, writes } from '../../support/access.js';
import { seeded } from '../../support/property.js';
import { startServer } from '../../support/server.js';
import { read } from './reading.js';
import { machinesIn, postFiles } from './support.js';

describe('A source of tables', () => {
  const csv =
    'Name;Serial Number;IP;cpus;Owner\nweb01;A1;"10.0.0.1, 10.0.0.2";4;Ann\ndb01;N/A;10.0.0.3;8;\n';

  it('knows the usual headers, and keeps the others as attributes', async () => {
    const { machines, isComplete } = await read('table', csv);
    assert.deepEqual(machines, [
      {
        __name: 'web01',
        hostname: 'web01',
        serial: 'A1',
        ips: ['10.0.0.1', '10.0.0.2'],
        kind: 'host',
        cpus: 4,
        Owner: 'Ann',
      },
      { __name: 'db01', hostname: 'db01', ips: ['10.0.0.3'], kind: 'host', cpus: 8 },
    ]);
    assert.ok(isComplete);
  });

  it("renames and skips columns, and goes by the source's own identifiers", async () => {
    const source = { mapping: { map: 'Tag:asset,Password:' }, identity: ['asset'] };
    assert.deepEqual((await read('table', 'Tag,Password\n0042,hunter2\n', source)).machines, [
      { kind: 'host', asset: '0042' },
    ]);
    await assert.rejects(
      read('table', 'Tag,Password\n0042,hunter2\n'),
      /No column is an identifier/,
    );
  });

  it('reads memory as people write it', async () => {
    const { machines } = await read('table', 'host;memory_mb\na;16,384\nb;16.384\nc;16 GB\n');
    assert.deepEqual(
      machines.map(({ memory_mb }) => memory_mb),
      [16384, 16384, 16384],
    );
  });

  it('lets a bad row cost the others nothing', async () => {
    const { machines, warnings, isComplete } = await read(
      'table',
      `${csv}a;B;;1;Bo;hunter2\n;;;2;Cy\nb;C;;hunter2;Di\nc;D`,
    );
    assert.deepEqual(
      [machines.map(({ hostname }) => hostname), isComplete],
      [['web01', 'db01', 'b'], false],
    );
    assert.deepEqual(warnings, [
      'Row 4 was skipped: it has a cell without a header.',
      'Row 5 was skipped: it has no identifier.',
      'Row 6: its cpus is no whole number, and stays as it was.',
      'Row 7 was skipped: the file is cut off in it.',
    ]);
  });

  it('refuses or reads a damaged file, and quotes nothing of it', () =>
    fc.assert(
      fc.asyncProperty(
        fc.nat(csv.length),
        fc.nat(9),
        fc.constantFrom('"', ';', ',', '\n', '\0', ';hunter2;', '"\n'),
        async (at, lost, piece) => {
          const said = await read(
            'table',
            `${csv.slice(0, at)}${piece}hunter2${piece}${csv.slice(at + lost)}`,
          ).then(
            ({ warnings }) => warnings.join(),
            (error) => (assert.ok(error instanceof Refusal, error), error.message),
          );
          assert.doesNotMatch(said, /hunter2/);
        },
      ),
      seeded(200),
    ));
});

describe('JMESPath mappings', function () {
  this.timeout(60_000);
  let api;
  before(async () => (api = await startServer()));
  after(() => api.close());

  it('make machines and their relations of any JSON', async () => {
    const mapping =
      'vms[].{hostname: name, cloud_id: id, cpus: hw.cores, ips: nics[].ip, ">runs_on": host, disks: disks}';
    await api.put('sources/tool', { format: 'json', mapping });
    const file = `{"vms": [{"name": "a", "id": 4870046101813452651, "hw": {"cores": "2"}, "nics": [{"ip": "10.0.0.1"}], "host": "b",
      "disks": [{"gb": 20}], "password": "hunter2"}, {"name": "b"}, {"other": 1}]}`;
    const { body } = await postFiles(api, 'sources/tool/runs', { file });
    assert.deepEqual(body.summary, { created: 2, matched: 0, removed: 0, skipped: 1 });
    const [a, b] = await machinesIn(api, 'tool');
    assert.deepEqual(
      [a.cloud_id, a.cpus, a.ips, a.host],
      ['4870046101813452651', 2, ['10.0.0.1'], [b.ciid]],
    );
    const { attributes } = await api.get(`cis/${a.ciid}?layers=tool`);
    assert.deepEqual([attributes.disks.type, attributes.password], ['json', undefined]);
    const wrong = await postFiles(api, 'sources/tool/runs', { file: { hosts: [] } });
    assert.deepEqual([wrong.status, (await machinesIn(api, 'tool')).length], [422, 2]);
  });

  it('are checked when they are saved', async () => {
    for (const [status, mapping, cause] of [
      [400, undefined, /Give a JMESPath/],
      [422, 'a[', /no JMESPath/],
      [422, 'nope(@)', /no function "nope"/],
      [422, '('.repeat(60_000), /no JMESPath/],
    ])
      assert.match(
        (await api.refused(status, 'PUT', 'sources/bad', { format: 'json', mapping })).detail,
        cause as RegExp,
      );
  });

  it('are stopped when they run away, and the next one works', async () => {
    const endless = `${'[@, @] | '.repeat(60)} @ == @.[@[0], @[1]] && to_string(@)`;
    await assert.rejects(evaluate(endless, [1], 200), /takes over 0.2 s/);
    await assert.rejects(evaluate('join(@, @)', ['hunter2']), /Invalid type: join\(\)/);
    assert.deepEqual(await evaluate('sum(@)', [[1, 2]]), [3]);
  });

  describe("in omnikeeper's file ingest", () => {
    const contexts = 'ingest/genericJSON/manage/context';
    const expression = `[?regexIsMatch('^facts_', document)].{
      host: store('host', regexMatch('^facts_(.*)[.]json', document)[1]),
      cis: [[{tempID: ciid(retrieve('host')), idMethod: idMethodByData(['fqdn']),
              attributes: [attribute('fqdn', retrieve('host')), attribute('cpu', data.cpu, 'Integer'), attribute('none', data.none)]}],
            data.disks[].{tempID: ciid(retrieve('host'), idx('a')), idMethod: idMethodByRelatedTempID(['<', 'has'], ciid(retrieve('host'))),
              attributes: [attribute('device', stringReplace(@, '/dev/', ''))]}][],
      relations: map(&relation(ciid(retrieve('host')), 'has', ciid(retrieve('host'), idx('b'))), data.disks)
    } | {cis: [].cis[], relations: [].relations[]}`;
    const context = {
      id: 'scan',
      extractConfig: {},
      transformConfig: { expression: expression.padEnd(5000) },
      loadConfig: { searchLayerIDs: ['scanned'], writeLayerID: 'scanned' },
    };
    const files = {
      'facts_a.json': { cpu: 2, disks: ['/dev/sda'] },
      'facts_b.json': { cpu: 4, disks: [] },
      'other.json': {},
    };
    const path = 'ingest/genericJSON/files?context=scan';

    it('replace a layer through a context, with its functions', async () => {
      const saved = await api.post(contexts, context);
      assert.deepEqual(
        [await api.get(contexts), await api.post(contexts, saved)],
        [[saved], saved],
      );
      const client = await clientWith(api, writes('scanned'));
      const { body } = await postFiles(client, path, files);
      assert.deepEqual([body.candidates?.created, body.changes], [3, 6], body.detail);
      assert.equal((await api.get("cis?layers=scanned&filter=device = 'sda' OR cpu = 4")).total, 2);
      assert.equal((await postFiles(client, path, files)).body.changes, 0);
      const cut = await postFiles(client, path, {
        ...files,
        'facts_b.json': '{"password": hunter2',
      });
      assert.deepEqual(
        [cut.status, cut.text.includes('hunter2'), cut.text.includes('facts_b.json')],
        [422, false, true],
      );
      assert.equal((await postFiles(await clientWith(api, []), path, files)).status, 403);
      assert.deepEqual(
        [await api.delete(`${contexts}/scan`), await api.delete(`${contexts}/scan`)],
        [true, false],
      );
      assert.equal((await postFiles(api, path, files)).status, 404);
    });
  });
});
