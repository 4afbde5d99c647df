import assert from 'node:assert/strict';
import { EventEmitter, once } from 'node:events';
import { resolve } from 'node:path';
import { runCli, serveCli } from '../../support/cli.js';
import { ciid, startServer } from '../../support/server.js';

const example = resolve(import.meta.dirname, '../../../../examples/plugins/change-tickets.js');
const setting = (value) => ({
  layer: 'manual',
  changes: [{ op: 'set', ci: ciid(1), name: 'os', value }],
});

describe('Plugins', () => {
  let server;
  let logged;
  const start = async (...plugins) => {
    logged = [];
    const note = (details, message) => logged.push({ ...details, message });
    const logger = { debug() {}, info() {}, warn: note, error: note, isLevelEnabled: () => false };
    server = await startServer({ plugins, logger, hookMs: 200 });
    await server.put('layers/manual', {});
  };
  const ofData = (hook) => (change) => (change.position > 1 ? hook(change) : undefined);
  afterEach(() => server?.close());

  it('adds read-only traits', async () => {
    const traits = { host: { attributes: [{ identifier: 'os', required: true }] } };
    await start({ name: 'hosts', traits });
    await server.post('changesets', setting('debian'));
    server = await server.restart();
    assert.equal((await server.get('entities/host?layers=manual')).total, 1);
    assert.equal((await server.get('traits/host')).source, 'plugin');
    await server.refused(422, 'PUT', 'traits/host', traits.host);
    await server.refused(422, 'DELETE', 'traits/host');
  });

  it('lets a pre hook veto with a message, in a dry run too, and writes nothing', async () => {
    const preHook = (change) => {
      const [before, after] = ['before', 'after'].map((at) =>
        change[at](ciid(1), 'os', ['manual']),
      );
      if (after === 'dos') return { veto: `${change.actor} must keep ${before}.` };
    };
    await start({ name: 'modern', preHook });
    const { position } = await server.post('changesets', setting('debian'));
    for (const path of ['changesets', 'changesets?dryRun=true']) {
      const problem = await server.refused(422, 'POST', path, setting('dos'));
      assert.equal(problem.code, 'plugin.veto');
      assert.match(problem.detail, /"modern".*admin must keep debian\./);
    }
    assert.equal(await server.head(), position);
  });

  it('refuses a write whose pre hook throws or hangs, and takes the next', async () => {
    const preHook = ({ events: [{ value }] }) => {
      if (value === 'throws') throw new Error('private cause');
      if (value === 'hangs') return new Promise(() => undefined);
    };
    await start({ name: 'shaky', preHook });
    for (const value of ['throws', 'hangs']) {
      const { detail } = await server.refused(503, 'POST', 'changesets', setting(value));
      assert.doesNotMatch(detail, /private/);
    }
    assert.equal(logged[0].err.message, 'private cause');
    assert.equal((await server.post('changesets', setting('fine'))).position, 2);
  });

  it('does not let a hook alter what is stored', async () => {
    await start({ name: 'meddling', preHook: ofData(({ events: [e] }) => void e.value.push('x')) });
    await server.post('changesets', setting(['a']));
    const { attributes } = await server.get(`cis/${ciid(1)}?layers=manual`);
    assert.deepEqual(attributes.os.value, ['a']);
  });

  it('runs post hooks in order, only for commits, and past those that fail or hang', async () => {
    const seen = [];
    const hooks = new EventEmitter();
    const postHook = ofData(({ events: [{ value, before }] }) => {
      seen.push([before, value]);
      hooks.emit(value);
      if (value === 'throws') throw new Error('broken');
      if (value === 'hangs') return new Promise(() => undefined);
    });
    await start({ name: 'shaky', postHook });
    const ended = once(hooks, 'last');
    await server.post('changesets?dryRun=true', setting('dry'));
    for (const value of ['throws', 'hangs', 'last', 'last'])
      await server.post('changesets', setting(value));
    await ended;
    assert.deepEqual(seen.flat(), [null, 'throws', 'throws', 'hangs', 'hangs', 'last']);
    assert.deepEqual(
      logged.map(({ position }) => position),
      [2, 3],
    );
    assert.equal(await server.head(), 4);
  });

  it('does not start with a broken plugin, and says why', async () => {
    const attributes = [{ identifier: 'a', required: true }];
    for (const [plugins, cause] of [
      [['./missing.js'], /There is no file/],
      [[{ name: 'a', prehook() {} }], /"prehook" is no part.*preHook/],
      [[{ name: 'a', preHook: true }], /function/],
      [[{ name: 'a' }, { name: 'a' }], /Another plugin/],
      [[{ name: 'a', traits: { named: { attributes } } }], /has the trait "named"/],
      [[{ name: 'a', traits: { t: { attributes: [] } } }], /required attribute/],
      [[{ name: 'a', traits: { t: { attributes, parents: ['gone'] } } }], /no trait "gone"/],
    ] as const)
      await assert.rejects(startServer({ plugins }), cause);
    const { status, stderr } = await runCli(['serve', '--port', 0, '--plugins', './missing.js']);
    assert.equal(status, 1);
    assert.match(stderr, /missing\.js/);
  }).timeout(60_000);

  it('loads the example from STRATA_PLUGINS', async () => {
    server = await serveCli([], { env: { STRATA_PLUGINS: example } });
    await server.put('layers/manual', {});
    await server.set('manual', { [ciid(1)]: { environment: 'production' } });
    assert.equal((await server.get('entities/change_tickets.guarded?layers=manual')).total, 1);
    await server.refused(422, 'POST', 'changesets', setting('debian'));
    await server.refused(422, 'POST', `cis/${ciid(1)}/delete`);
    await server.post('changesets?message=CHG-7', setting('debian'));
    await server.process.prints(/"ticket":"CHG-7","position":3,"actor":"admin"/);
    await server.set('manual', { [ciid(2)]: { __name: 'CHG-7' } });
    const config = {
      advancedColumns: [{ key: 'simpleField', config: { field: 'name' } }],
      transformers: [{ key: 'code', config: { phpCodeKey: 'ticketLink', base: '/tickets/' } }],
    };
    const columns = [{ key: 'link', type: 'dataobject.advanced', config }];
    const { items } = await server.post('grids/trait:named/rows?layers=manual', { columns });
    assert.equal(items[0].columns[0].value[0].value, '/tickets/CHG-7');
  }).timeout(60_000);
});
