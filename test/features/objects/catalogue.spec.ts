import assert from 'node:assert/strict';
import { startServer } from '../../support/server.js';

describe('Object types, their groups and CMDB statuses', () => {
  let server;
  const newType = (fields = {}) =>
    server.post('object-types', { title: 'Kiosk', objectTypeGroup: 3, ...fields });
  const constantOf = async (title) =>
    (await server.get(`object-types/${(await newType({ title })).id}`)).constant;

  before(async () => (server = await startServer()));
  after(() => server.close());

  it('creates, updates and reads a group', async () => {
    const constant = 'C__OBJTYPE_GROUP__SHOP';
    const { id } = await server.post('object-type-groups', { title: ' Shop ', constant });
    const path = `object-type-groups/${id}`;
    assert.deepEqual(await server.get(path), { id, title: 'Shop', constant, sort: 0, status: 2 });
    await server.patch(path, { status: 1 });
    await server.patch(path, { sort: 4 });
    const { entries } = await server.get(`object-type-groups?ids=1,${id},999&status=1`);
    assert.deepEqual(entries, [{ id, title: 'Shop', constant, sort: 4, status: 1 }]);
    for (const bad of [{ constant }, { constant: 'C__OTHER' }, { status: 3 }, { sort: 1.5 }])
      await server.refused(422, 'POST', 'object-type-groups', { title: 'a', ...bad });
  });

  it('creates a type with the defaults', async () => {
    const objectTypeGroup = 'C__OBJTYPE_GROUP__INFRASTRUCTURE';
    const { id } = await newType({ title: 'Cash desk', objectTypeGroup, specificCategory: 9 });
    assert.deepEqual(await server.get(`object-types/${id}?withCategories=true`), {
      id,
      title: 'Cash desk',
      constant: 'C__OBJTYPE__SD_CASH_DESK',
      objectTypeGroup: 2,
      description: null,
      image: null,
      icon: null,
      defaultTemplate: null,
      sysidPrefix: null,
      isContainer: false,
      isPositionableInRack: false,
      isRelationMaster: false,
      hasOverviewPage: false,
      isVisible: true,
      sort: 0,
      color: '#ffffff',
      status: 2,
      isSelfDefined: true,
      specificCategory: 9,
      categories: [9],
    });
    for (const bad of [{ constant: 'C__OBJTYPE__A' }, { color: 'red' }, { objectTypeGroup: 99 }])
      await assert.rejects(newType(bad), /422/);
  });

  it('makes a valid and unused constant from any title', async () => {
    assert.equal(await constantOf('Große Tür (2)'), 'C__OBJTYPE__SD_GROSSE_TUR_2');
    assert.match(await constantOf('große tür 2'), /^C__OBJTYPE__SD_GROSSE_TUR_2_\d+$/);
    assert.match(await constantOf('机柜'), /^C__OBJTYPE__SD_\d+$/);
  });

  it('takes only a template as the default template', async () => {
    const { id } = await server.post('objects', { title: 'Base', objectType: 5 });
    await assert.rejects(newType({ defaultTemplate: id }), /422/);
    await server.patch(`objects/${id}`, { status: 6 });
    const type = await newType({ defaultTemplate: id });
    assert.equal((await server.get(`object-types/${type.id}`)).defaultTemplate, id);
  });

  it('purges a type only once it has no objects of any status', async () => {
    const { id: objectType, position } = await newType({ sysidPrefix: 'KSK_' });
    const { id } = await server.post('objects', { title: 'a', objectType, status: 4 });
    assert.equal((await server.get(`objects/${id}`)).sysid, `KSK_${id}`);
    await server.refused(409, 'POST', `object-types/${objectType}/purge`);
    await server.refused(409, 'POST', `changesets/${position}/revert`);
    await server.post(`objects/${id}/purge`);
    await server.post(`object-types/${objectType}/purge`);
    await server.refused(404, 'GET', `object-types/${objectType}`);
    await server.refused(404, 'PATCH', `object-types/${objectType}`, { sort: 1 });
    assert.ok((await newType()).id > objectType);
  });

  it('edits built-in types, and moves the types of a purged group to the orphans', async () => {
    const { id } = await server.post('object-type-groups', { title: 'Short-lived' });
    await server.patch('object-types/6', { objectTypeGroup: id });
    await server.post(`object-type-groups/${id}/purge`);
    server = await server.restart();
    const { objectTypeGroup, isSelfDefined } = await server.get('object-types/6');
    const group = await server.get(`object-type-groups/${objectTypeGroup}`);
    assert.deepEqual([group.constant, isSelfDefined], ['C__OBJTYPE_GROUP__ORPHANED', false]);
    await server.refused(409, 'POST', 'object-types/6/purge');
    await server.refused(409, 'POST', `object-type-groups/${group.id}/purge`);
  });

  it('has fourteen CMDB statuses, of which four are fixed, and takes more', async () => {
    const { entries } = await server.get('cmdb-statuses');
    assert.equal(entries.at(-1).constant, 'C__CMDB_STATUS__IDOIT_STATUS_TEMPLATE');
    assert.equal(entries.length, 14);
    await server.patch('cmdb-statuses/7', { color: '#f00' });
    await server.refused(409, 'PATCH', 'cmdb-statuses/6', { color: '#f00' });
    const { id } = await server.post('cmdb-statuses', { title: 'Lent', constant: 'LENT' });
    const object = await server.post('objects', { title: 'a', objectType: 10, cmdbStatus: 'LENT' });
    assert.equal((await server.get(`objects/${object.id}`)).cmdbStatus, id);
    await server.refused(409, 'POST', `cmdb-statuses/${id}/purge`);
  });
});
