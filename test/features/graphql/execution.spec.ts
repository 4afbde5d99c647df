import assert from 'node:assert/strict';
import fc from 'fast-check';
import {
  buildClientSchema,
  getIntrospectionQuery,
  graphqlSync,
  printSchema,
  validateSchema,
} from 'graphql';
import { AnswerText } from '../../../src/features/graphql/execution/answer-text.js';
import { clientWith, manages, reads, writes } from '../../support/access.js';
import { model } from '../../support/estate.js';
import { seeded } from '../../support/property.js';
import { ciid } from '../../support/server.js';
import { both, graphqlOf, target, withGraphql } from './support.js';

const insert = (hostname, rest = '') =>
  `mutation { insertNew_host(${target}, input: {hostname: "${hostname}" ${rest}}) { ciid } }`;
const count = `{ traitEntities(${both}) { host { count } } }`;

describe('GraphQL requests', () => {
  const context = withGraphql(model);

  it('takes GET, fragments before the operation, directives, aliases and an operation name', async () => {
    const { api, gql } = context;
    const query = `fragment F on LayerDataType { __proto__: id description @skip(if: $bare) }
      query Other { ciids } query Wanted($bare: Boolean!) { layers { ...F ... { __typename } } }`;
    const search = new URLSearchParams({
      query,
      operationName: 'Wanted',
      variables: '{"bare":true}',
    });
    const { text } = await api.send('GET', `/graphql?${search}`);
    assert.ok(text.endsWith('{"__proto__":"discovery","__typename":"LayerDataType"}]}}'), text);
    assert.equal(
      (await api.send('GET', `/graphql?query=${encodeURIComponent(insert('web'))}`)).status,
      400,
    );
    await gql.error(/different fields or arguments/, '{ a: ciids a: layers { id } }');
    assert.match(
      (await api.send('POST', '/graphql', '{"query":')).body.errors[0].message,
      /Malformed JSON/,
    );
  });

  it('gives an error with its place, and no data and no stack', async () => {
    const error = await context.gql.error(
      /no layer "nope"/,
      '{ ciids\n x: cis(layers: ["nope"]) { id } }',
    );
    assert.deepEqual(Object.keys(error), ['message', 'locations', 'path', 'extensions']);
    assert.deepEqual(
      [error.locations, error.path, error.extensions.code],
      [[{ line: 2, column: 2 }], ['x'], 'layer.unknown'],
    );
  });

  it('introspects as graphql itself does', async () => {
    const query = getIntrospectionQuery({ inputValueDeprecation: true });
    const schema = buildClientSchema(await context.gql.data(query));
    assert.deepEqual(validateSchema(schema), []);
    assert.equal(
      printSchema(buildClientSchema(graphqlSync({ schema, source: query }).data as never)),
      printSchema(schema),
    );
    assert.deepEqual(Object.keys(schema.getType('TE_host')['getFields']()), [
      'hostname',
      'cpu',
      'os',
      'owner',
      'seen',
      'site',
      'site_as_site',
    ]);
    await context.api.put('traits/rack', { attributes: [{ identifier: 'label', required: true }] });
    assert.ok(buildClientSchema(await context.gql.data(query)).getType('TERoot_rack'));
  });

  it('refuses a query that is too deep or too wide, before it runs', async () => {
    const { gql } = context;
    const deep = `${'outgoingMergedRelations { relation { toCI { '.repeat(9)} id ${'} } }'.repeat(9)}`;
    await gql.error(/levels of fields/, `{ cis(${both}) { ${deep} } }`);
    await gql.error(/levels of nesting/, `{ cis(layers: ${'['.repeat(20_000)}) { id } }`);
    const fanOut = Array.from(
      { length: 20 },
      (_, n) =>
        `fragment F${n} on __Type { a: ofType { ...F${n + 1} } b: ofType { ...F${n + 1} } }`,
    );
    await gql.error(
      /selections/,
      `{ __type(name: "Guid") { ...F0 } } ${fanOut.join(' ')} fragment F20 on __Type { name }`,
    );
  });

  it('is one changeset, with a message, a dry run and an idempotency key', async () => {
    const { api, gql } = context;
    const dry = await gql.send(insert('web'), {}, '?dryRun=true');
    assert.deepEqual(
      dry.body.extensions.events.map(({ name }) => name),
      ['hostname'],
    );
    assert.equal((await gql.one(count)).host.count, 0);
    const send = () => gql.send(insert('web'), {}, '?message=why', { 'idempotency-key': 'k' });
    const [first, second] = [await send(), await send()];
    assert.deepEqual(
      [first.status, Object.keys(first.body), second.text],
      [200, ['data'], first.text],
    );
    const [newest] = (await api.get('changesets')).items;
    assert.deepEqual(
      [newest.origin, newest.message, String(newest.position)],
      ['graphql', 'why', first.headers.get('strata-position')],
    );
  });

  it('lets one of many racing inserts have a data ID, and names the right changeset to each writer', async () => {
    const { gql } = context;
    const statuses = await Promise.all(
      Array.from({ length: 8 }, async () => (await gql.send(insert('web'))).status),
    );
    assert.deepEqual(statuses.sort(), [200, ...Array(7).fill(400)]);
    const upsert = `mutation { upsertByDataID_host(${target}, input: {hostname: "db"}) { latestChange { id } } }`;
    const answers = await Promise.all(Array.from({ length: 8 }, () => gql.one(upsert)));
    const { id } = await gql.one(`{ latestChangeset(${both}) { id } }`);
    assert.deepEqual(
      answers.map(({ latestChange }) => latestChange.id),
      Array(8).fill(id),
    );
  });

  it('has the permissions of REST', async () => {
    const { api } = context;
    await api.set('manual', { [ciid(1)]: { hostname: 'secret' } });
    const { id } = await context.gql.one(`{ latestChangeset(${both}) { id } }`);
    const reader = graphqlOf(await clientWith(api, reads('discovery')));
    assert.deepEqual(await reader.one('{ layers { id writable } }'), [
      { id: 'discovery', writable: false },
    ]);
    assert.equal(
      await reader.one(`{ changeset(id: "${id}", layers: ["discovery"]) { id } }`),
      null,
    );
    for (const query of [
      count,
      `{ changeset(id: "${id}", ${both}) { id } }`,
      '{ ciDiffing(leftLayers: [], rightLayers: ["manual"]) { cis { leftCIID } } }',
    ])
      await reader.error(/ok\.layer\.manual#read/, query);
    await reader.error(/no layer/, 'mutation { createCIs(cis: [{}]) { ciids } }');
    const writer = graphqlOf(await clientWith(api, [...writes('discovery'), ...reads('manual')]));
    await writer.error(/ok\.layer\.manual#write/, insert('web'));
    for (const query of [
      '{ manage_authRoles { id } }',
      '{ cis(layers: ["__okconfig"]) { id } }',
      'mutation { manage_createLayer(id: "manual") { id } }',
      'mutation { manage_removeGenerator(id: "none") }',
      'mutation { manage_truncateLayer(id: "discovery") }',
    ])
      await writer.error(/ok\.management/, query);
    await graphqlOf(await clientWith(api, manages)).error(
      /manual#read/,
      'mutation { manage_truncateLayer(id: "manual") }',
    );
    await api.as('').refused(401, 'POST', '/graphql', { query: count });
  });

  it('serves GraphiQL from its own files, without a token', async () => {
    const visitor = context.api.as('');
    const links = [
      ...(await visitor.get('/graphiql')).matchAll(/(?:src|href)="(?!data:)([^"]+)"/g),
    ].map(([, link]) => link);
    assert.equal(links.length, 5);
    for (const link of links)
      assert.ok(link.startsWith('/graphiql/') && (await visitor.get(link)).length > 500, link);
    await visitor.refused(404, 'GET', '/graphiql/..%2Fpage.js');
  });
});

describe('The text of an answer', () => {
  it('holds any strings as JSON does', () => {
    const texts = fc.array(
      fc.oneof(fc.string(), fc.string({ unit: 'binary', maxLength: 3000, size: 'max' })),
    );
    fc.assert(
      fc.property(texts, (given) => {
        const answer = new AnswerText(Infinity, { bytes: 0 });
        for (const text of given) answer.addString(text);
        assert.equal(
          Buffer.concat(answer.finish()).toString(),
          given.map((text) => JSON.stringify(text)).join(''),
        );
      }),
      seeded(50),
    );
  });

  it('stops at its limit, and gives its room back', () => {
    const room = { bytes: 0 };
    const answer = new AnswerText(1024 * 1024, room);
    assert.throws(
      () => Array.from({ length: 5000 }, () => answer.addString('x'.repeat(1000))),
      /larger than 1 MB/,
    );
    answer.release();
    assert.equal(room.bytes, 0);
  });
});
