import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { routesOf } from '../compatibility/breaking-changes.js';
import { Contract } from '../support/contract.js';
import { scratchFolder } from '../support/scratch.js';
import { ciid, startServer } from '../support/server.js';

/** Every object in a JSON value, at any depth. */
const partsOf = (value) =>
  typeof value === 'object' && value !== null
    ? [value, ...Object.values(value).flatMap(partsOf)]
    : [];

describe('The OpenAPI document', () => {
  let api, document;
  before(async () => {
    api = await startServer();
    document = await api.get('/docs-json');
  });
  after(() => api.close());

  it('gives each operation an id of its own, and each parameter a place and a type', () => {
    const routes = [...routesOf(document)];
    assert.equal(new Set(routes.map(([, { operationId }]) => operationId)).size, routes.length);
    for (const [route, { parameters }] of routes) {
      const inPath = parameters.filter((each) => each.in === 'path').map(({ name }) => name);
      assert.deepEqual(inPath.sort(), (route.match(/(?<=\{)\w+/g) ?? []).sort(), route);
      const keys = parameters.map((each) => `${each.in} ${each.name}`);
      assert.deepEqual([...new Set(keys)], keys, route);
      for (const { name, schema } of parameters) assert.ok(schema.type, `${route} ${name}`);
    }
  });

  it('has no schema that a validator or a generator would misread', () => {
    for (const part of partsOf(document)) {
      const shown = () => JSON.stringify(part);
      if (part.$ref) assert.deepEqual(Object.keys(part), ['$ref']);
      if (part.nullable) assert.ok(part.type && (part.enum?.includes(null) ?? true), shown());
      if (part.type === 'array') assert.ok(part.items, shown());
      if (part.type === 'object')
        assert.ok(part.properties ?? part.additionalProperties ?? part.enum, shown());
    }
  });

  it("makes a client that compiles, and with the manual's program writes an entity and reads it back", async () => {
    const attributes = [
      { identifier: 'hostname', type: 'text', id: true },
      { identifier: 'cpu', type: 'integer' },
    ];
    await api.post('apply', { layers: [{ id: 'manual' }], traits: [{ id: 'host', attributes }] });
    const cwd = scratchFolder();
    const env = { STRATA_URL: api.url, STRATA_TOKEN: api.token };
    const node = (line) =>
      promisify(execFile)(process.execPath, line.split(' '), { cwd, env }).catch((error) =>
        assert.fail(`${error.message}${error.stdout}`),
      );
    const [, program] = /```ts\r?\n(.*?)```/s.exec(
      readFileSync('docs/guides/typed-client.md', 'utf8'),
    );
    symlinkSync(resolve('node_modules'), join(cwd, 'node_modules'), 'junction');
    writeFileSync(join(cwd, 'package.json'), '{"type": "module"}');
    writeFileSync(join(cwd, 'main.ts'), program);
    await node(
      `node_modules/openapi-typescript/bin/cli.js ${api.url}/docs-json --output strata.ts`,
    );
    await node(
      'node_modules/typescript/bin/tsc --strict --skipLibCheck --module nodenext --types node main.ts',
    );
    assert.equal((await node('main.js')).stdout, 'web02 16\n');
    const { items } = await api.get('entities/host?layers=manual');
    assert.deepEqual(
      items.map(({ entity }) => entity),
      [{ hostname: 'web02', cpu: 16 }],
    );
  });

  describe('as the check of every answer', () => {
    let contract;
    before(() => (contract = new Contract(document)));
    const item = { ciid: ciid(1), name: null, label: null, status: 'normal', traits: [] };
    const page = (items) => JSON.stringify({ position: 1, total: 1, items, next: null });
    const list = { method: 'GET', path: '/api/v1/cis' };
    const answer = { status: 200, type: 'application/json', text: page([item]) };

    it('passes an answer that fits', () => assert.deepEqual(contract.faults(list, answer), []));

    for (const [fault, change] of [
      [/additional properties extra/, { text: page([{ ...item, extra: 1 }]) }],
      [/required property 'name'/, { text: page([{ ...item, name: undefined }]) }],
      [/ciid must be string/, { text: page([{ ...item, ciid: null }]) }],
      [
        /required property 'ciid'/,
        { type: 'application/x-ndjson', text: `${JSON.stringify(item)}\n{}\n` },
      ],
      [/media type text\/csv/, { type: 'text/csv' }],
      [/status is not declared/, { status: 201 }],
      [/required property 'code'/, { status: 400, type: 'application/problem+json' }],
    ] as const) {
      it(`reports ${fault.source}`, () =>
        assert.throws(() => contract.check(list, { ...answer, ...change }), fault));
    }

    it('reports an accepted body that the document forbids', () => {
      const sent = { type: 'application/json', body: '{"color": 7}' };
      const request = { method: 'PUT', path: '/api/v1/layers/manual', sent };
      assert.throws(() => contract.check(request, answer), /request\/color must be string/);
    });
  });
});
