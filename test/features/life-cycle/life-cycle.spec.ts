import assert from 'node:assert/strict';
import fc from 'fast-check';
import { clientWith, manages, reads, writes } from '../../support/access.js';
import { seeded } from '../../support/property.js';
import { ciid, startServer } from '../../support/server.js';

/** The statuses that each call passes through. */
const table = {
  archive: { normal: ['archived'], archived: [], deleted: ['archived'] },
  delete: { normal: ['archived', 'deleted'], archived: ['deleted'], deleted: [] },
  restore: { normal: [], archived: ['normal'], deleted: ['archived', 'normal'] },
  purge: { normal: ['purged'], archived: ['purged'], deleted: ['purged'] },
};
const eventOf = {
  normal: 'CiRestored',
  archived: 'CiArchived',
  deleted: 'CiDeleted',
  purged: 'CiPurged',
};

describe('The life cycle of a CI', () => {
  let server;
  let made = 0;
  const newCi = async (layer = 'manual', attributes = {}) => {
    const ci = ciid(++made);
    await server.set(layer, { [ci]: { __name: `ci-${made}`, ...attributes } });
    return ci;
  };
  const listed = async (query = '') =>
    (await server.get(`entities/named?layers=manual&limit=1000${query}`)).items.map((i) => i.ciid);

  before(async () => {
    server = await startServer();
    await server.post('apply', { layers: [{ id: 'manual' }, { id: 'finance' }] });
  });
  after(() => server.close());

  it('follows the transition table, one event a step', async () => {
    const call = fc.constantFrom(...Object.keys(table), 'archive', 'delete', 'restore');
    const property = fc.asyncProperty(fc.array(call, { maxLength: 8 }), async (calls) => {
      const ci = await newCi();
      let status = 'normal';
      for (const name of calls) {
        const path = `cis/${ci}/${name}`;
        if (status === 'purged') {
          await server.refused(404, 'POST', path);
          continue;
        }
        const steps = table[name][status];
        const { events } = await server.post(`${path}?dryRun=true`);
        assert.deepEqual(
          events,
          steps.map((step) => ({ type: eventOf[step], ci })),
        );
        status = steps.at(-1) ?? status;
        const receipt = await server.post(path);
        assert.deepEqual([receipt.changes, receipt.status], [steps.length, status]);
      }
      assert.equal((await listed()).includes(ci), status === 'normal');
      if (status === 'purged') return;
      assert.ok((await listed(`&status=${status}`)).includes(ci));
      const read = await server.get(`cis/${ci}?layers=manual`);
      assert.deepEqual([read.status, read.attributes.__name.value], [status, `ci-${made}`]);
    });
    await fc.assert(property, seeded(30));
  }).timeout(60_000);

  it('keeps the relations of an archived CI, and gives it no new ones', async () => {
    const [ci, other] = [await newCi(), await newCi()];
    await server.relate('manual', other, 'uses', ci);
    const { position } = await server.post(`cis/${ci}/archive`);
    const changes = [{ op: 'relate', from: other, predicate: 'backs', to: ci }];
    await server.refused(422, 'POST', 'changesets', { layer: 'manual', changes });
    assert.equal((await server.get(`cis/${ci}?layers=manual`)).relations.in.length, 1);
    assert.ok((await listed(`&at=${position - 1}`)).includes(ci));
  });

  it('takes a purged CI out of the past too, and never uses its id again', async () => {
    const [ci, other] = [await newCi(), await newCi()];
    const { position } = await server.relate('manual', other, 'uses', ci);
    await server.post(`cis/${ci}/purge`);
    for (const when of ['before', 'after']) {
      if (when === 'after') server = await server.restart();
      await server.refused(404, 'GET', `cis/${ci}?layers=manual&at=${position}`);
      const { relations } = await server.get(`cis/${other}?layers=manual&at=${position}`);
      assert.deepEqual(relations.out, []);
      assert.ok(!(await listed(`&at=${position}`)).includes(ci));
    }
    const changes = [{ op: 'set', ci, name: 'a', value: 1 }];
    await server.refused(409, 'POST', 'changesets', { layer: 'manual', changes });
  });

  it('needs write on every layer that holds data, even with no step to take', async () => {
    const ci = await newCi();
    await server.set('finance', { [ci]: { price: 1 } });
    const user = await clientWith(server, writes('manual'));
    for (const name of ['archive', 'delete', 'restore'])
      assert.doesNotMatch((await user.refused(403, 'POST', `cis/${ci}/${name}`)).detail, /finance/);
    await user.grant(writes('manual', 'finance'));
    await user.post(`cis/${ci}/archive`);
    await user.refused(403, 'POST', `cis/${ci}/purge`);
    await user.grant(manages);
    await user.refused(403, 'POST', `cis/${ci}/purge`);
  });

  it('leaves a CI without data to those who write some layer', async () => {
    const ci = await newCi();
    await server.set('manual', { [ci]: { __name: null } });
    const user = await clientWith(server, reads('manual'));
    await user.refused(403, 'POST', `cis/${ci}/archive`);
    await user.grant(writes('finance'));
    await user.post(`cis/${ci}/archive`);
  });

  it('refuses an unknown CI, and the CI of a definition', async () => {
    await server.refused(404, 'POST', `cis/${ciid(9999)}/archive`);
    const [layer] = (await server.get('entities/__meta.config.layer?layers=__okconfig')).items;
    for (const name of Object.keys(table))
      await server.refused(422, 'POST', `cis/${layer.ciid}/${name}`);
  });
});
