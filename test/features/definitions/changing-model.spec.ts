import assert from 'node:assert/strict';
import { runCli } from '../../support/cli.js';
import { ciid, startServer } from '../../support/server.js';

const [a, b, c] = [1, 2, 3].map(ciid);
const only = (code, { warnings }) => warnings.filter((each) => each.code === code);
const unreadable = (receipt) =>
  only('trait.unreadable-values', receipt).map(
    ({ trait, identifier, count }) => `${trait}.${identifier} ${count}`,
  );

describe('A changing model', () => {
  let api;
  let serial = 0;
  let layer, upper, trait, key;
  const body = (watts, fields = {}) => ({
    attributes: [
      { identifier: 'key', name: key, type: 'text', id: true },
      ...(watts ? [{ identifier: 'watts', ...watts }] : []),
    ],
    ...fields,
  });
  const watts = async (query = '') =>
    (await api.get(`entities/${trait}?layers=${layer}${query}`)).items.map(
      ({ entity }) => entity.watts,
    );
  const stored = async (ci, name, where = layer) =>
    (await api.get(`cis/${ci}?layers=${where}`)).attributes[name];
  const migration = (fields) => ({ layers: [layer], name: 'watts', ...fields });
  const migrate = (fields, query = '') => api.post(`attributes/migrate${query}`, migration(fields));
  const refused = (status, fields) =>
    api.refused(status, 'POST', 'attributes/migrate', migration(fields));

  before(async () => (api = await startServer()));
  after(() => api.close());
  beforeEach(async () => {
    serial++;
    [layer, upper, trait, key] = ['layer', 'upper', 'pdu', 'key'].map((name) => name + serial);
    await api.post('apply', {
      layers: [{ id: layer }, { id: upper }],
      traits: [{ id: trait, ...body({ type: 'integer' }) }],
    });
    await api.set(layer, { [a]: { [key]: 'a', watts: 5 }, [b]: { [key]: 'b', watts: 50 } });
  });
  afterEach(async () => {
    for (const each of [layer, upper])
      await api.post(`ingest/genericJSON/data?writeLayerID=${each}`, { cis: [] });
  });

  describe('a change of a trait', () => {
    it('counts the values that it makes unreadable, whatever changes', async () => {
      for (const [change, count] of [
        [{ type: 'double' }, 2],
        [{ type: 'double', required: true }, 2],
        [{ type: 'integer', isArray: true }, 2],
        [{ type: 'integer', max: 10 }, 1],
        [{ type: 'integer', oneOf: [50] }, 1],
        [{ type: 'integer', name: 'power' }, 2],
        [undefined, 2],
        [{ type: 'integer', min: 1 }, 0],
        [{ type: 'integer', identifier: 'power', name: 'watts' }, 0],
        [{ type: 'text', format: 'ip' }, 2],
        [{}, 0],
      ]) {
        const receipt = await api.put(`traits/${trait}?dryRun=true`, body(change));
        assert.deepEqual(
          receipt.impact[0].unreadable,
          count ? [{ identifier: 'watts', count }] : [],
        );
        assert.deepEqual(unreadable(receipt), count ? [`${trait}.watts ${count}`] : []);
      }
    });

    it('warns for children, in /apply and in a revert, with a migration that works', async () => {
      const child = `${trait}_child`;
      await api.put(`traits/${child}`, { parents: [trait], attributes: [] });
      const receipt = await api.post('apply', {
        traits: [{ id: trait, ...body({ type: 'double' }) }],
      });
      const both = [`${trait}.watts 2`, `${child}.watts 2`];
      assert.deepEqual(unreadable(receipt), both);
      await api.post(
        'attributes/migrate',
        JSON.parse(/\{.*\}/.exec(receipt.warnings[0].message)[0]),
      );
      assert.deepEqual(await watts(), [5, 50]);
      assert.deepEqual(unreadable(await api.post(`changesets/${receipt.position}/revert`)), both);
    });

    it('warns in GraphQL', async () => {
      const attribute = (identifier, name, type) =>
        `{identifier: "${identifier}", template: {name: "${name}", type: ${type}, isArray: false, isID: false, valueConstraints: []}}`;
      const input = `{id: "${trait}", requiredAttributes: [${attribute('key', key, 'TEXT')}], optionalAttributes: [${attribute('watts', 'watts', 'DOUBLE')}], optionalRelations: [], requiredTraits: []}`;
      const { text } = await api.send('POST', '/graphql', {
        query: `mutation { manage_upsertRecursiveTrait(trait: ${input}) { id } }`,
      });
      assert.match(text, /cannot read 2 stored values/);
    });

    it('counts hidden values, but nothing of a layer that the caller may not read', async () => {
      await api.set(upper, { [a]: { watts: 6 } });
      await api.put('roles/modeller', { permissions: ['ok.management', `ok.layer.${layer}#read`] });
      const { token } = await api.post('tokens', { name: 'modeller', roles: ['modeller'] });
      const change = (client) => client.put(`traits/${trait}?dryRun=true`, body({ type: 'text' }));
      assert.deepEqual(unreadable(await change(api)), [`${trait}.watts 3`]);
      const restricted = await change(api.as(token));
      assert.deepEqual(unreadable(restricted), [`${trait}.watts 2`]);
      assert.ok(!JSON.stringify(restricted).includes(upper));
    });

    it('leaves entities, grids and exports in agreement', async () => {
      await api.put(`traits/${trait}`, body({ type: 'integer', max: 10 }));
      assert.deepEqual(await watts(), [5, null]);
      const rows = async (query = '') =>
        (
          await api.post(`grids/trait:${trait}/rows?layers=${layer}${query}`, {
            columns: [{ key: 'watts' }],
          })
        ).items.map(({ columns }) => columns[0]);
      const [, cell] = await rows();
      assert.deepEqual([cell.value, cell.isSet], [null, false]);
      assert.match(cell.unreadable, /is 50, and must be at most 10/);
      assert.equal((await rows('&filter=watts > 1')).length, 1);
      const file = await api.get(`grids/trait:${trait}/export?format=csv&layers=${layer}`);
      assert.doesNotMatch(file, /50/);
      const back = await api.post(
        `grids/trait:${trait}/import?layers=${layer}&writeLayer=${layer}`,
        file,
        { 'content-type': 'text/csv' },
      );
      assert.equal(back.changes, 0);
    });

    it('warns once if every rack would be a server, and not if a kind keeps them apart', async () => {
      const name = { identifier: 'name', name: '__name', type: 'text', required: true };
      const kind = (value) => ({
        identifier: 'kind',
        type: 'text',
        required: true,
        oneOf: [value],
      });
      const overlaps = async (id, attributes, parents?) =>
        only('trait.overlap', await api.put(`traits/${id}`, { attributes, parents }));
      assert.deepEqual(await overlaps('rack', [name]), []);
      const [warning, ...more] = await overlaps('server', [name]);
      assert.deepEqual([warning.trait, warning.overlaps, more], ['server', 'rack', []]);
      assert.match(warning.message, /Every "rack" is also a "server".*"kind"/);
      assert.deepEqual(await overlaps('server', [name]), []);
      await overlaps('rack', [name, kind('rack')]);
      await overlaps('server', [name, kind('server')]);
      assert.deepEqual(await overlaps('site', [name, kind('site')]), []);
      assert.deepEqual(await overlaps('blade', [], ['server']), []);
    });
  });

  describe('a migration', () => {
    it('renames, converts and re-maps in one changeset, which leaves the past and can be reverted', async () => {
      await api.set(upper, { [b]: { watts: 7 } });
      const { position: past } = await api.post('changesets', {
        layer: upper,
        changes: [{ op: 'mask', ci: a, name: 'watts' }],
      });
      const fields = {
        layers: [upper, layer],
        to: 'power',
        type: 'double',
        replace: { 50: 49.5, 8: 9 },
      };
      assert.equal((await migrate(fields, '?dryRun=true')).events.length, 8);
      const receipt = await migrate(fields);
      assert.deepEqual(
        [receipt.position, receipt.summary],
        [past + 1, { migrated: 4, unchanged: 0 }],
      );
      assert.equal(only('migration.unused-replacement', receipt).length, 1);
      assert.deepEqual(unreadable(receipt), [`${trait}.watts 1`]);
      const { type, value } = await stored(a, 'power');
      assert.deepEqual([type, value, (await stored(b, 'power')).value], ['double', 5, 49.5]);
      assert.equal(await stored(a, 'power', `${upper},${layer}`), undefined);
      assert.deepEqual(
        [await watts(), await watts(`&at=${past}`)],
        [
          [null, null],
          [5, 50],
        ],
      );
      await api.post(`changesets/${receipt.position}/revert`);
      assert.deepEqual([await watts(), await stored(a, 'power')], [[5, 50], undefined]);
    });

    it('lists all that does not convert, and writes nothing', async () => {
      await api.set(layer, { [a]: { watts: 'n/a' }, [b]: { watts: 1.5 }, [c]: { watts: ' 12 ' } });
      const head = await api.head();
      const { errors } = await refused(422, { type: 'integer' });
      assert.equal(errors.length, 2);
      assert.match(errors[0].message, new RegExp(`${a}.*${layer}.*"n/a"`));
      assert.equal(await api.head(), head);
      await migrate({ type: 'integer', replace: { 'n/a': null, 1.5: 2 } });
      assert.deepEqual([await watts(), (await stored(c, 'watts')).value], [[null, 2], 12]);
      assert.equal((await migrate({ type: 'integer' })).changeset, null);
      await api.set(layer, { [a]: { watts: 2n ** 60n + 1n } });
      await refused(422, { type: 'double' });
      await refused(400, {});
      await refused(400, { replace: { a: [] } });
    });

    it('goes through arrays element by element', async () => {
      await api.set(layer, { [a]: { watts: ['1', 'x', '2'] } });
      await migrate({ type: 'integer', isArray: true, replace: { x: null } });
      assert.deepEqual(
        [(await stored(a, 'watts')).value, (await stored(b, 'watts')).value],
        [[1, 2], [50]],
      );
      assert.equal((await refused(422, { isArray: false })).errors.length, 1);
    });

    it('overwrites a value under the new name only when told to', async () => {
      await api.set(layer, { [a]: { power: 5 }, [b]: { power: 1 } });
      await api.set(upper, { [a]: { watts: 1 } });
      assert.equal((await refused(409, { to: 'power' })).errors.length, 1);
      const kept = await migrate({ to: 'power', onClash: 'keep' }, '?dryRun=true');
      assert.deepEqual(
        kept.events.map(({ type }) => type),
        ['AttributeRemoved', 'AttributeRemoved'],
      );
      assert.equal(only('migration.other-layer', kept).length, 1);
      await migrate({ to: 'power', onClash: 'overwrite' });
      assert.equal((await stored(b, 'power')).value, 50);
    });

    it('runs from the command line', async () => {
      const args = ['migrate', 'watts', '-l', layer, '--to', 'power', '--type', 'text', '--array'];
      const { stdout, stderr } = await runCli([...args, '--replace', '5=a=b', '--remove', '50'], {
        server: api,
      });
      assert.match(stdout, /^2 values migrated, 0 unchanged\.\n3 changes at/, stderr);
      assert.deepEqual(
        [(await stored(a, 'power')).value, await stored(b, 'power')],
        [['a=b'], undefined],
      );
    });

    it('warns if it gives two entities one data ID', async () => {
      assert.equal(
        only('migration.same-data-id', await migrate({ name: key, replace: { a: 'b' } })).length,
        1,
      );
    });
  });
});
