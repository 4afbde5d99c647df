import assert from 'node:assert/strict';
import { both, withEstate } from '../support/estate.js';
import { ciid } from '../support/server.js';

const a = ciid(1);
const manual = `${both}&writeLayer=manual`;

describe('The write pipeline', () => {
  const t = withEstate();

  it('appends nothing for a write that changes nothing', async () => {
    const { position } = await t.api.set('manual', { [a]: { x: 1 } });
    const changes = [
      { op: 'set', ci: a, name: 'x', value: 2 },
      { op: 'set', ci: a, name: 'x', value: 1 },
    ];
    const receipt = await t.api.post('changesets', { layer: 'manual', changes });
    assert.deepEqual([receipt.position, receipt.changes, receipt.changeset], [position, 0, null]);
  });

  it('gives 412 to the second of two clients that save with If-Match', async () => {
    await t.api.set('discovery', { [a]: { hostname: 'web' } });
    const etag = (await t.api.send('GET', `entities/host/${a}?${both}`)).headers.get('etag');
    const saves = await Promise.all(
      ['ann', 'bob'].map((owner) =>
        t.api.send('PATCH', `entities/host/${a}?${manual}`, { owner }, { 'if-match': etag }),
      ),
    );
    assert.deepEqual(saves.map(({ status }) => status).sort(), [200, 412]);
    assert.equal(await t.api.head(), 3);
  });

  it('leaves nothing behind from an invalid bulk write or a dry run', async () => {
    const rows = [{ hostname: 'one' }, { hostname: 'two' }];
    const { errors } = await t.api.refused(422, 'PUT', `entities/host?${manual}`, [
      ...rows,
      { hostname: 'x', cpu: 'many' },
    ]);
    assert.deepEqual(
      errors.map(({ path }) => path),
      ['[2].hostname', '[2].cpu'],
    );
    const dry = await t.api.put(`entities/host?${manual}&dryRun=true`, rows);
    assert.deepEqual(
      [dry.changes, dry.changeset, dry.events.map(({ value }) => value)],
      [2, null, ['one', 'two']],
    );
    assert.deepEqual([await t.api.head(), (await t.api.get(`cis?${both}`)).total], [1, 0]);
  });

  it('repeats the first answer for an Idempotency-Key, after a restart and for a no-op too', async () => {
    const send = (key, hostname) =>
      t.api.send('PUT', `entities/host?${manual}`, { hostname }, { 'idempotency-key': key });
    const [first, twin] = await Promise.all([send('k', 'web'), send('k', 'web')]);
    const noOp = await send('n', 'web');
    await t.api.delete(`entities/host/${first.body.ciid}?${manual}`);
    t.api = await t.api.restart();
    assert.deepEqual(
      [twin.body, (await send('k', 'web')).body, (await send('n', 'web')).body],
      [first.body, first.body, noOp.body],
    );
    assert.equal((await send('k', 'other')).status, 422);
    assert.equal(await t.api.head(), 3);
  });

  it('lets one of many racing inserts take a data ID', async () => {
    const inserts = await Promise.all(
      Array.from({ length: 30 }, (_, index) =>
        t.api.send('POST', `entities/host?${manual}`, { hostname: `web${index % 3}` }),
      ),
    );
    assert.equal(inserts.filter(({ status }) => status === 201).length, 3);
    assert.equal(inserts.filter(({ status }) => status === 409).length, 27);
  });

  const set = (value, extra = {}) =>
    `{"layer":"manual","changes":[${JSON.stringify({ op: 'set', ci: a, name: 'x', ...extra }).slice(0, -1)},"value":${value}}]}`;
  for (const [what, status, body, cause] of [
    ['malformed JSON', 400, '{"layer":', /JSON/],
    ['a malformed CIID', 400, set('1', { ci: 'web01' }), /changes\[0\]\.ci.*not a CIID/],
    ['an unknown layer', 404, set('1', { layer: 'manuel' }), /Did you mean "manual"/],
    ['an integer past 64 bits', 422, set('9223372036854775808'), /changes\[0\]\.value.*64 bits/],
    ['a misspelt field', 400, '{"layer":"manual","change":[]}', /Did you mean "changes"/],
    ['a body nested too deeply', 400, set('['.repeat(200) + ']'.repeat(200)), /nest/],
  ]) {
    it(`names the cause of ${what}`, async () => {
      assert.match((await t.api.refused(status, 'POST', 'changesets', body)).detail, cause);
      assert.equal(await t.api.head(), 1);
    });
  }

  it('refuses an oversized body, a misspelt parameter, a bad URL and a missing token', async () => {
    await t.api.refused(
      413,
      'PUT',
      'layers/big',
      `{"description":"${'x'.repeat(17 * 1024 * 1024)}"}`,
    );
    assert.match((await t.api.refused(400, 'PUT', 'layers/x?dryrun=true', {})).detail, /dryRun/);
    await t.api.refused(400, 'GET', 'layers/%E0%A4%A');
    await t.api.refused(404, 'GET', 'nothing');
    await t.api.as('').refused(401, 'GET', 'layers');
    assert.equal(await t.api.head(), 1);
  });
});
