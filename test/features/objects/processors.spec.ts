import assert from 'node:assert/strict';
import { validateSync } from 'class-validator';
import * as strata from '../../../src/index.js';
import { writes } from '../../support/access.js';
import { startServer } from '../../support/server.js';

describe('The processors', () => {
  const hooked = [];
  let server, root, clerk;
  const newObject = (title) => new strata.CreateObjectRequest({ title, objectType: 5 });
  const plugin = {
    name: 'watcher',
    preHook({ actor, events }) {
      const title = [...events].find(({ name }) => name === '__name')?.value;
      hooked.push([actor, title]);
      if (title === 'vetoed') return { veto: 'No.' };
    },
  };

  before(async () => {
    server = await startServer({ plugins: [plugin] });
    await server.put('layers/manual', {});
    await server.put('roles/clerk', { permissions: writes('manual') });
    root = strata.processorsFor(server.strata, { name: 'setup', roles: ['__ok_superuser'] });
    const user = { name: 'clerk', roles: ['clerk'] };
    clerk = strata.processorsFor(server.strata, user, { layers: ['manual'] });
  });
  after(() => server.close());

  it('act as their user, on the store that REST serves', async () => {
    const group = await root.objectTypeGroups.create(
      new strata.CreateObjectTypeGroupRequest({ title: 'Shop' }),
    );
    const type = await root.objectTypes.create(
      new strata.CreateObjectTypeRequest({ title: 'Kiosk', objectTypeGroup: group.id }),
    );
    const { id, ...rest } = await clerk.objects.create(newObject('a'));
    assert.deepEqual(rest, {});
    await clerk.objects.update(new strata.UpdateObjectRequest({ id, objectType: type.id }));
    await clerk.objects.delete(id);
    const entry = (await clerk.objects.readById(id)).first();
    assert.deepEqual([entry.createdBy, entry.objectType, entry.status], ['clerk', type.id, 4]);
    assert.deepEqual(await server.get(`objects/${id}`), entry);
  });

  it('take and give what cannot be changed', async () => {
    const ids = [5, 6, 999];
    const request = new strata.ReadObjectTypeRequest({ ids });
    ids.push(7);
    const found = await clerk.objectTypes.read(request);
    assert.deepEqual([found.total(), found.first().id, found.last().id], [2, 5, 6]);
    for (const part of [request, request.ids, found, found.entries, found.first()])
      assert.ok(Object.isFrozen(part));
    const none = await clerk.objects.readById(999);
    assert.deepEqual([none.total(), none.first(), none.last()], [0, null, null]);
    assert.equal(validateSync(newObject(''))[0].property, 'title');
  });

  it('throw only their three exceptions', async () => {
    const untitled = new strata.CreateObjectTypeGroupRequest({ title: '' });
    await assert.rejects(clerk.objectTypeGroups.create(untitled), strata.AuthorizationException);
    await assert.rejects(root.objectTypeGroups.create(untitled), (error) => {
      assert.ok(error instanceof strata.ValidationException);
      return error.violations[0].path === 'title';
    });
    await assert.rejects(clerk.objects.create(null), strata.ValidationException);
    const name = 'InternalSystemException';
    await assert.rejects(clerk.objects.archive(999), { name, code: 'object.unknown' });
    await assert.rejects(root.objectTypes.purge(5), { name, code: 'objectType.built-in' });
    await assert.rejects(clerk.objects.create(newObject('vetoed')), { name, code: 'plugin.veto' });
  });

  it('show pre hooks only what is permitted, normalised and valid', async () => {
    hooked.length = 0;
    await assert.rejects(clerk.objects.create(newObject(' ')), strata.ValidationException);
    await clerk.objects.create(newObject(' padded '));
    await server.put('roles/clerk', { permissions: [] });
    await assert.rejects(clerk.objects.create(newObject('late')), strata.AuthorizationException);
    assert.deepEqual(hooked.flat(), ['clerk', 'padded', 'admin', undefined]);
  });
});
