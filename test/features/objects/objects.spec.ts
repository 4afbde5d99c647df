import assert from 'node:assert/strict';
import { clientWith, manages, reads, writes } from '../../support/access.js';
import { startServer } from '../../support/server.js';

describe('Objects', () => {
  let server;
  const create = (fields = {}, query = '') =>
    server.post(`objects${query}`, { title: 'web', objectType: 'C__OBJTYPE__SERVER', ...fields });
  const statusOf = async (id) => (await server.get(`objects/${id}`)).status;

  before(async () => (server = await startServer()));
  after(() => server.close());

  it('creates one on a fresh server, with the defaults', async () => {
    assert.deepEqual(await server.get('objects?ids=1'), { entries: [], total: 0 });
    const { id, ciid, time } = await create({ title: '  web-01 ' });
    const { sysid, ...entry } = await server.get(`objects/${id}`);
    assert.match(sysid, /^SYSID_\d{10,}$/);
    assert.deepEqual(entry, {
      id,
      ciid,
      title: 'web-01',
      objectType: 5,
      status: 2,
      cmdbStatus: 6,
      undeletable: false,
      constant: null,
      description: null,
      imageUrl: null,
      category: null,
      purpose: null,
      created: time,
      createdBy: 'admin',
      createdById: 'admin',
      updated: time,
      updatedBy: 'admin',
      updatedById: 'admin',
      owner: 'admin',
    });
    const { traits } = await server.get(`cis/${ciid}?layers=objects`);
    assert.deepEqual(traits, ['cmdb.object', 'named']);
  });

  it('updates what is given, keeps the status, and tells who did', async () => {
    const fields = { description: 'a\nb', image: 'a.png', purpose: 2, category: '3', sysid: 'S1' };
    const { id } = await create({ ...fields, status: 3 });
    const user = await clientWith(server, writes('objects'));
    const changes = { title: 'db', cmdbStatus: 'C__CMDB_STATUS__DEFECT', description: null };
    const { time } = await user.patch(`objects/${id}`, changes);
    assert.equal((await server.patch(`objects/${id}`, changes)).changes, 0);
    const entry = await server.get(`objects/${id}`);
    assert.deepEqual(entry, {
      ...entry,
      title: 'db',
      cmdbStatus: 7,
      status: 3,
      description: 'a\nb',
      imageUrl: 'a.png',
      purpose: 2,
      category: 3,
      sysid: 'S1',
      createdBy: 'admin',
      updatedBy: user.name,
      updatedById: `token:${user.tokenId}`,
      updated: time,
    });
  });

  it('reaches every status from every other, by an update', async () => {
    const statuses = [2, 3, 4, 6, 7];
    for (const from of statuses) {
      for (const status of statuses) {
        const { id } = await create({ status: from });
        assert.equal(await statusOf(id), from);
        await server.patch(`objects/${id}`, { status });
        assert.equal(await statusOf(id), status);
      }
    }
  }).timeout(30_000);

  it('ranks in one call, and reads by ids and status', async () => {
    const [a, b] = [(await create()).id, (await create()).id];
    const found = async (query) =>
      (await server.get(`objects?ids=${b},999999,${a}${query}`)).entries.map(({ id }) => id);
    assert.equal((await server.post(`objects/${a}/delete`)).changes, 2);
    assert.deepEqual([await found(''), await found('&status=3,4')], [[b, a], [a]]);
    await server.post(`objects/${a}/archive`);
    assert.equal(await statusOf(a), 3);
    await server.post(`objects/${a}/restore`);
    assert.deepEqual(await found('&status=2'), [b, a]);
    assert.ok((await server.get('objects')).total > 2);
    await server.refused(422, 'GET', `objects?ids=${a}&status=6`);
  });

  it('lists every violation at once', async () => {
    await create({ constant: 'TAKEN' });
    const body = { title: ' ', status: 5, objectType: 'NONE', cmdbStatus: 99, purpose: 0, size: 1 };
    for (const constant of ['TAKEN', 'lower', '_EDGE']) {
      const { errors } = await server.refused(422, 'POST', 'objects', { ...body, constant });
      assert.deepEqual(
        errors.map(({ path }) => path).sort(),
        [...Object.keys(body), 'constant'].sort(),
      );
    }
    const { id } = await create();
    await server.refused(422, 'PATCH', `objects/${id}`, { constant: 'LATE' });
    await server.refused(400, 'POST', 'objects', []);
  });

  it('answers 404 for an unknown or purged id, and never uses one again', async () => {
    const { id, position } = await create();
    await server.post(`objects/${id}/purge`);
    await server.refused(404, 'GET', `objects/${id}?at=${position}`);
    for (const gone of [id, 999_999, 'x']) {
      await server.refused(404, 'GET', `objects/${gone}`);
      await server.refused(404, 'PATCH', `objects/${gone}`, { title: 'a' });
      for (const rank of ['archive', 'delete', 'restore', 'purge'])
        await server.refused(404, 'POST', `objects/${gone}/${rank}`);
    }
    server = await server.restart();
    assert.ok((await create()).id > id);
  });

  it('gives racing creates their own ids and SYS-IDs, and a constant to only one', async () => {
    const made = await Promise.all(Array.from({ length: 20 }, () => create()));
    const { entries } = await server.get(`objects?ids=${made.map(({ id }) => id)}`);
    assert.equal(new Set(entries.map(({ sysid }) => sysid)).size, 20);
    const raced = await Promise.allSettled([1, 2, 3].map(() => create({ constant: 'RACE' })));
    assert.equal(raced.filter(({ status }) => status === 'fulfilled').length, 1);
  });

  it('protects constants, undeletable objects and users, through the CI too', async () => {
    const person = { objectType: 'C__OBJTYPE__PERSON' };
    const user = await clientWith(server, [...writes('objects'), ...manages]);
    for (const [fields, ranks, code] of [
      [{ constant: 'ROOT' }, ['purge'], 'object.has-constant'],
      [{ undeletable: true }, ['purge'], 'object.undeletable'],
      [{ ...person, title: 'admin' }, ['archive', 'delete', 'purge'], 'object.own-user'],
      [{ ...person, title: user.name }, ['archive', 'delete', 'purge'], 'object.own-user'],
    ] as const) {
      const { id, ciid } = await create(fields);
      for (const path of ranks.flatMap((rank) => [`objects/${id}/${rank}`, `cis/${ciid}/${rank}`]))
        assert.equal((await user.refused(409, 'POST', path)).code, code);
    }
  });

  it('has layers like any CI', async () => {
    await server.post('apply', { layers: [{ id: 'scan' }, { id: 'manual' }] });
    const { id } = await create({}, '?layers=scan');
    await server.patch(`objects/${id}?layers=manual,scan&writeLayer=manual`, { title: 'mine' });
    const titleIn = async (layers) => (await server.get(`objects/${id}?layers=${layers}`)).title;
    assert.deepEqual([await titleIn('scan'), await titleIn('manual,scan')], ['web', 'mine']);
    await server.refused(404, 'GET', `objects/${id}?layers=objects`);
    const { warnings } = await server.patch(`objects/${id}?writeLayer=manual`, { title: 'ours' });
    assert.equal(warnings[0].code, 'value.hidden');
  });

  it('checks permission before it validates', async () => {
    const { id } = await create();
    const user = await clientWith(server, reads('objects'));
    await user.get(`objects/${id}`);
    await user.refused(403, 'POST', 'objects', { title: '' });
    await user.refused(403, 'PATCH', `objects/${id}`, { title: '' });
    await user.refused(403, 'POST', `objects/${id}/archive`);
    await user.grant([]);
    await user.refused(404, 'GET', `objects/${id}`);
    await user.refused(403, 'GET', `objects/${id}?layers=objects`);
  });
});
