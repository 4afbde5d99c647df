import assert from 'node:assert/strict';
import {
  buildClientSchema,
  getIntrospectionQuery,
  getNamedType,
  isLeafType,
  isObjectType,
  isRequiredArgument,
} from 'graphql';
import { clientWith, manages, writes } from '../../support/access.js';
import { call, hidden, pathsOf, plant, planted, serverWithRoutes, shared } from './routes.js';

/** These hold no data. A route outside the API is not public unless it is named here. */
const isPublic = ({ method, url }) =>
  method === 'GET' &&
  /^\/($|health$|metrics$|docs|console|assets|graphiql|favicon|\.well-known\/)/.test(url);

/** The definitions that every signed-in caller reads, and lists that leave the unreadable out. */
const isForAnyCaller = ({ method, url }) =>
  method === 'GET' &&
  /\/(whoami|layers|views|saved-views|sources|grids|contexts|(traits|generators|predicates|translations|object-types|object-type-groups|cmdb-statuses)(\/:id)?)$/.test(
    url,
  );

describe('Every route', function () {
  this.timeout(120_000);
  let server, routes, valuesOf;
  const requests = (wanted) =>
    routes
      .filter(wanted)
      .flatMap(({ method, url }) => pathsOf(url, valuesOf).map((path) => [method, path]));

  before(async () => {
    ({ server, routes } = await serverWithRoutes());
    valuesOf = await plant(server);
    assert.ok(routes.length > 100);
  });
  after(() => server.close());

  it('refuses an anonymous caller', async () => {
    const faults = [];
    for (const [method, path] of requests((route) => !isPublic(route))) {
      const { status } = await call(server.as(null), method, path, ['open']);
      if (status !== 401) faults.push(`${method} ${path}: ${status}`);
    }
    assert.deepEqual(faults, []);
  });

  it('refuses a caller without permissions, and writes nothing', async () => {
    const nobody = await clientWith(server, []);
    const head = await server.head();
    const faults = [];
    for (const [method, path] of requests((route) => !isPublic(route) && !isForAnyCaller(route))) {
      const { status, text } = await call(nobody, method, path, ['secret']);
      // GraphQL answers every error with 400, and a changeset out of sight does not exist.
      const isDenied =
        status === 403 || (status >= 400 && /lacks the permission|changeset\.unknown/.test(text));
      if (!isDenied) faults.push(`${method} ${path}: ${status} ${text.slice(-200)}`);
    }
    assert.deepEqual(faults, []);
    assert.equal(await server.head(), head);
  });

  /** The answers of all routes through each layerset. Writes are dry runs. */
  async function answersTo(client, layersets) {
    const waiting = requests(() => true).flatMap(([method, path]) =>
      layersets.map((layers) => ({ method, path, layers })),
    );
    const answers = [];
    // Several at a time, since each event stream is listened to for a while.
    const work = async () => {
      for (let next; (next = waiting.pop());) {
        const { method, path, layers } = next;
        const { status, text } = await call(
          client,
          method,
          path,
          layers,
          method === 'GET' ? {} : { dryRun: true },
        );
        assert.ok(status < 500, `${method} ${path}: ${text}`);
        answers.push({ request: `${method} ${path}`, text });
      }
    };
    await Promise.all(Array.from({ length: 12 }, work));
    return answers;
  }

  const holding = (answers, part) =>
    answers.filter(({ text }) => text.includes(part)).map(({ request }) => request);

  it('shows nothing of a layer that the caller may not read', async () => {
    const user = await clientWith(server, writes('open'));
    const layersets = [[], ['open'], ['open', 'secret'], ['secret', 'open'], ['__okconfig']];
    const answers = await answersTo(user, layersets);
    assert.deepEqual(holding(answers, planted), []);
    assert.deepEqual(
      holding(answers, hidden).filter((request) => !request.includes(hidden)),
      [],
    );
    // The same walk must find it for somebody who may see it.
    assert.ok(holding(await answersTo(server, [['secret', 'open']]), planted).length >= 25);
  });

  it('counts nothing of such a layer in searches and totals', async () => {
    const user = await clientWith(server, writes('open'));
    for (const path of [
      `cis?q=${planted}&`,
      `cis?filter=os LIKE '${planted}*'&`,
      `entities/host?filter=os = '${planted}-os'&`,
      `changesets?attribute=${planted}_key&`,
      `changesets?ci=${hidden}&`,
      `cis/${shared}/history?attribute=__name&`,
    ]) {
      assert.equal((await user.get(`${path}layers=open`)).total, 0, path);
      assert.ok((await server.get(`${path}layers=secret,open`)).total > 0, path);
    }
    assert.equal((await user.get(`changesets?ci=${hidden}`)).total, 0);
  });

  it('shows nothing of such a layer through any GraphQL query', async () => {
    const user = await clientWith(server, writes('open'));
    const { data } = await server.post('/graphql', { query: getIntrospectionQuery() });
    const root = buildClientSchema(data).getQueryType();
    const { id: changeset } = (await server.get(`changesets?ci=${hidden}&attribute=os`)).items[0];
    const found = async (client, layer) => {
      const queries = queriesOf(root, 4, layer, changeset);
      const texts = [];
      for (const query of queries)
        texts.push((await client.send('POST', '/graphql', { query })).text);
      return queries.filter((_, index) => texts[index].includes(planted));
    };
    assert.deepEqual([await found(user, 'open'), await found(user, 'secret')], [[], []]);
    assert.ok((await found(server, 'secret')).length >= 5);
  });

  it('shows no value of a purged CI to anybody, but who purged it and when', async () => {
    const layersets = [[], ['secret', 'open']];
    assert.ok(holding(await answersTo(server, layersets), `${planted}-host`).length >= 10);
    const manager = await clientWith(server, [...writes('open', 'secret'), ...manages]);
    const { time } = await manager.post(`cis/${hidden}/purge`);
    const answers = await answersTo(server, layersets);
    for (const part of [`${planted}-host`, `${planted}_link`])
      assert.deepEqual(holding(answers, part), []);
    const [{ position, actor, time: logged }] = (await server.get(`changesets?ci=${hidden}`)).items;
    assert.deepEqual([actor, logged], [manager.name, time]);
    const { items } = await server.get(`changesets/${position}/events`);
    assert.deepEqual(items, [{ type: 'CiPurged', ci: hidden }]);
  });
});

/** A query for each path of objects from the root, with all the scalars at its end. */
function queriesOf(type, depth, layer, changeset, isRoot = true): string[] {
  const argumentOf = ({ name, type }) => {
    const { name: scalar } = getNamedType(type);
    const value = /layer/i.test(name)
      ? `"${layer}"`
      : /^(Guid|ID)$/.test(scalar)
        ? `"${name === 'id' ? changeset : shared}"`
        : scalar === 'DateTimeOffset'
          ? `"${name === 'from' ? 2000 : 2200}-01-01T00:00:00Z"`
          : { String: '"host"', Int: 9, Boolean: true }[scalar];
    return value && `${name}: ${value}`;
  };
  const scalars = [];
  const queries = [];
  for (const { name, args, type: result } of Object.values<ReturnType<typeof JSON.parse>>(
    type.getFields(),
  )) {
    const given = args.filter(isRequiredArgument).map(argumentOf);
    if (given.includes(undefined) || /^m__|^cmdb__/.test(name)) continue;
    const field = given.length > 0 ? `${name}(${given.join()})` : name;
    const inner = getNamedType(result);
    if (isLeafType(inner) && isRoot) queries.push(`{ ${field} }`);
    else if (isLeafType(inner)) scalars.push(field);
    else if (isObjectType(inner) && depth > 0)
      queries.push(
        ...queriesOf(inner, depth - 1, layer, changeset, false).map(
          (each) => `{ ${field} ${each} }`,
        ),
      );
  }
  return scalars.length > 0 ? [`{ ${scalars.join(' ')} }`, ...queries] : queries;
}
