import assert from 'node:assert/strict';
import { buildClientSchema, getIntrospectionQuery } from 'graphql';
import { reads, writes } from '../../support/access.js';
import { operationsOf } from './graphql-operations.js';
import { call, pathsOf } from './routes.js';
import { twinStores } from './twin-stores.js';

/** Takes out of an answer what docs/reference/permissions.md lists as telling of the whole store. */
function withoutListed(request, text) {
  if (request.startsWith('GET /metrics ')) return '';
  // An object's number is unique in the store.
  if (/^POST \S+\/objects /.test(request))
    return text.replace(/("(id|value)":"?(SYSID_)?)\d+/g, '$1');
  if (!/^GET \S+\/entities\/\w+\/events /.test(request)) return text;
  return text.replace(/^data: (.*)$/gm, (_, json) => {
    const { events, ...header } = JSON.parse(json);
    return JSON.stringify([header, events.toSorted((a, b) => a.ciid.localeCompare(b.ciid))]);
  });
}

describe('Two stores that differ only in a layer that the caller may not read', function () {
  this.timeout(120_000);
  let twins;
  before(async () => (twins = await twinStores()));
  after(() => twins.close());

  async function sendToBoth(request, token) {
    const both = await Promise.all(
      twins.servers.map((server) => request.send(token ? server.as(token) : server)),
    );
    for (const { status, text } of both) assert.ok(status < 500, `${request.name}: ${text}`);
    const [left, right] = both.map(
      ({ status, text }) => `${status} ${twins.comparable(withoutListed(request.name, text))}`,
    );
    return { ...request, status: both[0].status, left, right };
  }

  /** Sends each request to both stores, and gives those whose answers differ. */
  async function compare(requests, token?) {
    const [waiting, answers] = [[...requests], []];
    // Several at a time, since each event stream is listened to for a while.
    const work = async () => {
      for (let request; (request = waiting.pop());) {
        let answer = await sendToBoth(request, token);
        // On a busy machine, listening to a stream may end before all of it has come.
        const mayBeCut = ({ left, right }) => left !== right && left.includes('text/event-stream');
        for (let tries = 0; tries < 3 && mayBeCut(answer); tries++)
          answer = await sendToBoth(request, token);
        answers.push(answer);
      }
    };
    await Promise.all(Array.from({ length: 8 }, work));
    const differences = answers
      .filter(({ left, right }) => left !== right)
      .map(({ name, left, right }) => {
        const from = Math.max(0, left.split('').findIndex((char, at) => char !== right[at]) - 60);
        return [name.slice(0, 200), left.slice(from, from + 240), right.slice(from, from + 240)];
      });
    return { answers, differences };
  }

  /** Every operation of the OpenAPI document. Writes are dry runs. */
  async function restRequests(layersets) {
    const { paths } = await twins.servers[0].get('/docs-json');
    return Object.entries(paths).flatMap(([template, operations]) =>
      Object.entries(operations).flatMap(([verb, { parameters = [] }]) => {
        const method = verb.toUpperCase();
        const takes = (name) => parameters.some((each) => each.name === name);
        const variants =
          method === 'GET'
            ? [{}, ...twins.queries.filter((query) => Object.keys(query).every(takes))]
            : [{ dryRun: true }];
        return pathsOf(template.replace(/\{(\w+)\}/g, ':$1'), twins.valuesOf).flatMap((path) =>
          layersets.flatMap((layers) =>
            (layers.join() === 'open' ? variants : variants.slice(0, 1)).map((query) => ({
              name: `${method} ${path} ${layers.join()} ${JSON.stringify(query)}`,
              route: `${method} ${template}`,
              send: (client) => call(client, method, path, layers, query),
            })),
          ),
        );
      }),
    );
  }

  async function graphqlRequests(layer) {
    const { data } = await twins.servers[0].post('/graphql', { query: getIntrospectionQuery() });
    const { operations, missed } = operationsOf(buildClientSchema(data), twins.argumentsFor(layer));
    assert.deepEqual(missed, [], 'Give these fields arguments in twin-stores.ts.');
    return operations.map(({ root, query }) => ({
      name: query,
      route: root,
      send: (client) => client.send('POST', '/graphql?dryRun=true', { query }),
    }));
  }

  /** A refusal compares nothing, so a route must work for the caller, unless it is forbidden. */
  function neverReached(answers) {
    // A trait with a data ID can never be the data of a changeset.
    const isReached = ({ status, left }) =>
      status < 400 || /lacks the permission|trait\.has-data-id/.test(left);
    const reached = new Set(answers.filter(isReached).map(({ route }) => route));
    const others = answers.filter(({ route }) => !reached.has(route));
    return [...new Map(others.map(({ route, left }) => [route, left.slice(-260)]))];
  }

  for (const [who, permissions] of Object.entries({
    reader: reads('open'),
    writer: writes('open'),
  })) {
    it(`give a ${who} the same answers on every route`, async () => {
      const requests = await restRequests([[], ['open'], ['open', 'secret']]);
      const { answers, differences } = await compare(requests, await twins.tokenWith(permissions));
      assert.deepEqual(differences, []);
      // These need a provider, or files that only a whole build has.
      const servesNoData = /^GET \/($|\.well-known|console|graphiql)/;
      if (who === 'writer')
        assert.deepEqual(
          neverReached(answers.filter(({ route }) => !servesNoData.test(route))),
          [],
        );
    });

    it(`give a ${who} the same answers in every GraphQL field`, async () => {
      const requests = await graphqlRequests('open');
      const { answers, differences } = await compare(requests, await twins.tokenWith(permissions));
      assert.deepEqual(differences, []);
      if (who === 'writer') assert.deepEqual(neverReached(answers), []);
    });
  }

  it('list in GraphQL the CIs that REST lists, and no others', async () => {
    const reader = twins.servers[1].as(await twins.tokenWith(reads('open')));
    const listed = (await reader.get('cis?layers=open')).items.map(({ ciid }) => ciid).sort();
    const query = '{ ciids cis(layers: ["open"]) { id } }';
    const { data } = await reader.post('/graphql', { query });
    assert.equal(listed.length, 6);
    assert.deepEqual(data, { ciids: listed, cis: listed.map((id) => ({ id })) });
  });

  it('differ, in the same walk, for somebody who may read it', async () => {
    const gets = (await restRequests([['secret', 'open']])).filter(({ name }) => /^GET/.test(name));
    assert.ok((await compare(gets)).differences.length >= 25);
    const queries = (await graphqlRequests('secret')).filter(({ name }) => /^query/.test(name));
    assert.ok((await compare(queries)).differences.length >= 10);
  });
});
