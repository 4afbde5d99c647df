import assert from 'node:assert/strict';
import { clientWith, reads, writes } from '../../support/access.js';
import { ciid } from '../../support/server.js';
import { db, gridOf, siteColumn, web, withHosts } from './support.js';

const value = (type, ...values) => ({ type, isArray: false, values });
const change = (id, cells) => ({
  sparseRows: [
    {
      ciid: id,
      cells: Object.entries(cells).map(([name, value]) => ({
        id: `columnID_${name}`,
        value,
        changeable: true,
      })),
    },
  ],
});

describe("omnikeeper's GridView routes", () => {
  const context = withHosts();
  const columns = [
    { sourceAttributeName: 'hostname', columnDescription: 'Host' },
    { sourceAttributeName: 'cpu', valueType: 'Integer', writeLayer: 'discovery' },
    { sourceAttributeName: 'os', writeLayer: '' },
    siteColumn,
  ];
  const saveContext = () => context.api.put('GridView/context/hosts', gridOf(columns));
  async function failure(api, method, path, body?) {
    const response = await api.send(method, `GridView/${path}`, body);
    assert.equal(response.status, 400, response.text);
    return response.body.Message;
  }

  it('saves, reads and removes contexts, whose trait need not exist yet', async () => {
    const { api } = context;
    const saved = { id: 'racks', ...gridOf(['a'], { trait: 'rack' }) };
    const created = await api.send('POST', 'gridview/context', saved);
    assert.deepEqual([created.status, created.body], [201, { id: 'racks' }]);
    const read = (await api.get('GridView/context/racks')).context;
    assert.deepEqual(read, { ...saved, name: 'Gridview-Context racks' });
    assert.equal(await api.put('GridView/context/racks', read), '');
    assert.equal((await api.get('gridview/contexts')).contexts.length, 2);
    assert.equal(await api.delete('GridView/context/racks'), '');
    assert.deepEqual(await api.get('GridView/context/racks'), { context: null });
    assert.match(await failure(api, 'DELETE', 'context/racks'), /no grid "racks"/);
    assert.match(await failure(api, 'POST', 'context', { ...saved, id: 'A B' }), /not a valid/);
    assert.match(await failure(api, 'PUT', 'context/x', gridOf([])), /at least 1/);
  });

  it('gives the schema and the rows, now and in the past', async () => {
    const { api } = context;
    await saveContext();
    const schema = await api.get('GridView/contexts/hosts/schema');
    assert.deepEqual(schema.columns.slice(0, 3), [
      { id: 'columnID_hostname', description: 'Host', valueType: 'Text', writable: true },
      { id: 'columnID_cpu', description: 'cpu', valueType: 'Integer', writable: true },
      { id: 'columnID_os', description: 'os', valueType: 'Text', writable: false },
    ]);
    const at = await api.head();
    await api.set('manual', { [web]: { cpu: 8 } });
    const { rows } = await api.get(`GridView/contexts/hosts/data?at=${at}`);
    assert.deepEqual(rows[0].cells, [
      { columnID: 'columnID_hostname', value: value('Text', 'web'), changeable: true },
      { columnID: 'columnID_cpu', value: value('Integer', '4'), changeable: true },
      { columnID: 'columnID_os', value: value('Text', 'debian'), changeable: false },
      {
        columnID: 'columnID_>,located_in_site.slug',
        value: value('Text', 'vienna'),
        changeable: false,
      },
    ]);
    assert.deepEqual(rows[2].cells[1].value, value('Integer'));
    assert.equal(
      (await api.get('GridView/contexts/hosts/data')).rows[0].cells[1].changeable,
      false,
    );
  });

  it('changes, removes and creates, and answers with the rows', async () => {
    await saveContext();
    const post = (body) => context.api.post('GridView/contexts/hosts/change', body);
    const { rows } = await post(
      change(db, { hostname: value('Text', 'pg'), cpu: value('Integer') }),
    );
    assert.deepEqual(
      rows[0].cells.slice(0, 2).map((cell) => cell.value.values),
      [['pg'], []],
    );
    assert.equal(
      (await post(change(ciid(50), { hostname: value('Text', 'new') }))).rows[0].ciid,
      ciid(50),
    );
  });

  it('fails as a whole, with 400 and a message', async () => {
    const { api } = context;
    await saveContext();
    const user = await clientWith(api, [...writes('manual'), ...reads('discovery')]);
    const head = await api.head();
    const fails = (cells, client = api, id = web) =>
      failure(client, 'POST', 'contexts/hosts/change', change(id, cells));
    assert.match(await fails({ colour: value('Text', 'x') }), /no column/);
    assert.match(await fails({ os: value('Text', 'x') }), /read-only/);
    assert.match(await fails({ '>,located_in_site.slug': value('Text', 'x') }), /related CI/);
    assert.match(await fails({ cpu: value('Integer', 'x') }), /not a valid integer/);
    assert.match(await fails({ cpu: value('Text', '4') }), /must be integer/);
    assert.match(await fails({ cpu: value('Integer', '4') }, api, ciid(50)), /trait "host"/);
    assert.match(await fails({ cpu: value('Integer', '2') }, user), /discovery#write/);
    assert.match(await failure(user, 'GET', 'context/hosts'), /ok.management/);
    assert.match(await failure(user, 'DELETE', 'context/hosts'), /ok.management/);
    assert.equal(await api.head(), head);
  });
});
