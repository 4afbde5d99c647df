import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { parseJson } from '../../src/domain/json.js';
import { breakingChanges } from './breaking-changes.js';
import { interfaceFiles, releases } from './held.js';
import { breakingNames, currentNames, currentOpenApi } from './surface.js';

const heldOpenApi = (release = '0.1.0') =>
  parseJson(readFileSync(interfaceFiles(release).openApi, 'utf8'));
const namesOf = (release) =>
  readFileSync(interfaceFiles(release).names, 'utf8').trim().split(/\r?\n/);
const heldNames = namesOf('0.1.0');

/** Where the document of 0.1.0 was wrong about that release. */
const corrections = [
  // They never answered with a body.
  'PUT /api/v1/GridView/context/{id} 200 (application/json) is gone',
  'DELETE /api/v1/GridView/context/{id} 200 (application/json) is gone',
  // It had no type, and a path holds nothing but text.
  ...[
    'GET /api/v1/changesets/{position}',
    'GET /api/v1/changesets/{position}/events',
    'POST /api/v1/changesets/{position}/revert',
  ].map((route) => `${route} parameters.path:position was undefined, and is string`),
];

describe('The public interface', () => {
  for (const release of releases()) {
    it(`keeps all that the OpenAPI document of ${release} promises`, async () => {
      const changes = breakingChanges(heldOpenApi(release), await currentOpenApi());
      assert.deepEqual(
        changes.filter((change) => !corrections.includes(change)),
        [],
      );
    });

    it(`keeps the exports, commands, flags and variables of ${release}`, () => {
      assert.deepEqual(breakingNames(namesOf(release), currentNames()), []);
    });
  }
});

describe('The check for breaking changes', () => {
  function after(edit) {
    const document = heldOpenApi();
    const { paths, components } = document as ReturnType<typeof JSON.parse>;
    const { parameters } = paths['/api/v1/cis'].get;
    const limit = parameters.find(({ name }) => name === 'limit');
    edit({ paths, parameters, limit, ...components.schemas });
    return breakingChanges(heldOpenApi(), document);
  }

  for (const [message, edit] of [
    [/GET \/api\/v1\/diff is gone/, ({ paths }) => delete paths['/api/v1/diff']],
    [/query:limit is gone/, ({ limit }) => (limit.name = 'size')],
    [/now needs query:limit/, ({ limit }) => (limit.required = true)],
    [/limit has a lower maximum/, ({ limit }) => (limit.schema.maximum = 5)],
    [/limit was integer, and is string/, ({ limit }) => (limit.schema.type = 'string')],
    [/\.changes is gone/, ({ ReceiptBody }) => delete ReceiptBody.properties.changes],
    [/may now lack position/, ({ ReceiptBody }) => (ReceiptBody.required = [])],
    [
      /may now have null for time/,
      ({ ReceiptBody }) => (ReceiptBody.properties.time.nullable = true),
    ],
    [/items\[\]\.ciid was string/, (all) => (all.EntityItemBody.properties.ciid.type = 'integer')],
    [/body .* now needs color/, ({ LayerBody }) => (LayerBody.required = ['color'])],
    [/no longer takes yaml/, ({ GeneratorBody }) => GeneratorBody.properties.type.enum.pop()],
  ] as const) {
    it(`reports ${message.source}`, () => assert.match(after(edit).join('\n'), message));
  }

  it('lets additions pass', () => {
    const additions = ({ paths, parameters, ReceiptBody, LayerBody }) => {
      paths['/api/v1/new'] = paths['/api/v1/diff'];
      parameters.push({ name: 'new', in: 'query', schema: { type: 'string' } });
      ReceiptBody.properties.new = LayerBody.properties.new = { type: 'string' };
      ReceiptBody.required.push('new');
    };
    assert.deepEqual(after(additions), []);
    assert.deepEqual(
      breakingNames(heldNames, [...heldNames, 'strata new', 'strata new needs --it']),
      [],
    );
  });

  it('reports a lost flag and a newly needed one', () => {
    const current = heldNames.filter((line) => line !== 'strata serve --demo');
    assert.deepEqual(breakingNames(heldNames, [...current, 'strata serve needs --data']), [
      'strata serve --demo is gone',
      'strata serve needs --data',
    ]);
  });
});
