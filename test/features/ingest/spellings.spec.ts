import assert from 'node:assert/strict';
import fc from 'fast-check';
import { parseCiid } from '../../../src/domain/ids.js';
import { fromOmnikeeper, toOmnikeeper } from '../../../src/domain/values/omnikeeper.js';
import { declaredUrl } from '../../../src/server/omnikeeper-urls.js';
import { withEstate } from '../../support/estate.js';
import { seeded } from '../../support/property.js';
import { ciid } from '../../support/server.js';
import { graphqlOf } from '../graphql/support.js';
import { attribute, host } from './support.js';

describe("What omnikeeper's clients may spell in other ways", () => {
  const t = withEstate();
  const path = 'ingest/genericJSON/data?writeLayerID=discovery';
  const upperKeys = (given) => JSON.stringify(given).replace(/"\w+":/g, (key) => key.toUpperCase());
  const valued = (value) =>
    host('web', {}, { attributes: [attribute('hostname', 'web'), { name: 'os', value }] });

  it('reads the names and enums of an ingest without case, and enums by number', async () => {
    const document = (mode) => ({
      cis: [
        host('web', { cpu: 2 }),
        host('db'),
        host('lost', {}, { noFoundTargetCIHandling: mode }),
      ],
      relations: [{ from: 'web', predicate: 'uses', to: 'db' }],
    });
    assert.equal((await t.api.post(path, document('Drop'))).changes, 4);
    for (const body of [upperKeys(document('drop')), document(3)]) {
      const { changes, warnings, candidates } = await t.api.post(path, body);
      assert.deepEqual([changes, warnings, candidates.dropped], [0, [], 1]);
    }
  });

  it('takes a value without a type for a text, and the first of several', async () => {
    await t.api.post(path, { cis: [valued({ type: 'Text', values: ['bsd'] })] });
    for (const [value, warned] of [
      [{ values: ['bsd'] }, 0],
      [{ type: 0, values: ['bsd'] }, 0],
      [{ type: 'text', values: ['bsd', 'aix'] }, 1],
    ]) {
      const { changes, warnings } = await t.api.post(path, { cis: [valued(value)] });
      assert.deepEqual([changes, warnings.length], [0, warned]);
    }
    assert.deepEqual(
      [2, 7, 8].map(
        (type) => toOmnikeeper(fromOmnikeeper({ type, isArray: true, values: [] })).type,
      ),
      ['Integer', 'Double', 'Boolean'],
    );
  });

  it('warns once of each field that it ignores', async () => {
    const { changes, warnings } = await t.api.post(path, {
      source: ['scanner'],
      cis: [host('web'), host('db', {}, { note: 1 }), host('mail', {}, { note: 2 })],
      relations: [{ from: 'web', predicate: 'uses', to: 'db', weight: 3 }],
    });
    assert.equal(changes, 4);
    assert.deepEqual(
      warnings.map(({ code, message }) => `${code} ${message}`),
      [
        'ingest.ignored The field "source" is unknown, and ignored.',
        'ingest.ignored cis[1] and 1 more: The field "note" is unknown, and ignored.',
        'ingest.ignored relations[0]: The field "weight" is unknown, and ignored.',
      ],
    );
  });

  it('reads a time as in a CSV, if it has an offset', async () => {
    const timed = (text) => ({ cis: [valued({ type: 'DateTimeWithOffset', values: [text] })] });
    await t.api.post(path, timed('2024-03-01T08:00:00Z'));
    for (const text of [
      '2024-03-01T08:00:00+0000',
      '2024-03-01 08:00 +00',
      '20240301T080000Z',
      'Fri, 01 Mar 2024 08:00:00 GMT',
    ])
      assert.equal((await t.api.post(path, timed(text))).changes, 0, text);
    await t.api.refused(422, 'POST', path, timed('2024-03-01 08:00'));
  });

  it('takes the same values, and a CIID without hyphens, over GraphQL', async () => {
    await t.api.set('manual', { [ciid(1)]: { hostname: 'web' } });
    const values = {
      os: { isArray: false, values: ['bsd', 'aix'] },
      seen: { type: 'DATE_TIME_WITH_OFFSET', isArray: false, values: ['2024-03-01T08:00:00+0100'] },
      up: { type: 'BOOLEAN', isArray: false, values: [true] },
    };
    const ci = ciid(1).replaceAll('-', '');
    const { body } = await graphqlOf(t.api).send(
      `mutation($all: [InsertCIAttributeInputType]) { mutateCIs(writeLayer: "manual", readLayers: ["manual"], insertAttributes: $all) {
        affectedCIs { mergedAttributes(attributeNames: ["os", "seen", "up"]) { attribute { value { value } } } } } }`,
      { all: Object.entries(values).map(([name, value]) => ({ ci, name, value })) },
    );
    assert.deepEqual(
      body.data.mutateCIs.affectedCIs[0].mergedAttributes.map((each) => each.attribute.value.value),
      ['bsd', '2024-03-01T08:00:00.0000000+01:00', 'true'],
    );
    assert.deepEqual(
      body.extensions.warnings.map(({ code }) => code),
      ['value.ignored'],
    );
  });

  it("finds omnikeeper's routes in any case, with a trailing slash and as v1.0", async () => {
    const { api } = t;
    const ingest =
      '/API/v1.0/Ingest/GenericJson/Data/?writeLayerId=discovery&READLAYERIDS=discovery';
    assert.equal((await api.post(ingest, { cis: [host('web')] })).changes, 1);
    const { data } = await api.post('/GraphQL/', {
      query: '{ cis(layers: ["discovery"], withEffectiveTraits: ["host"]) { id } }',
    });
    const bare = data.cis[0].id.replaceAll('-', '');
    const { bytes } = await api.send(
      'GET',
      `/api/v1.0/importexportlayer/exportlayer?layerId=discovery&CIIDs=${bare}`,
    );
    const copy = await api.post('importExportLayer/ImportLayer/?overwriteLayerId=manual', bytes, {
      'content-type': 'application/octet-stream',
    });
    assert.equal(copy.changes, 1);

    const configuration = {
      trait: 'host',
      readLayerset: ['manual'],
      writeLayer: 'manual',
      columns: [{ sourceAttributeName: 'os' }],
    };
    await api.post('/api/v1.0/GRIDVIEW/Context/', upperKeys({ id: 'hosts', configuration }));
    const cells = [{ id: 'columnID_os', value: { values: ['bsd'] } }];
    const { rows } = await api.post(
      'gridview/Contexts/hosts/Change',
      upperKeys({ sparseRows: [{ ciid: bare, cells }] }),
    );
    assert.deepEqual(rows[0].cells[0].value.values, ['bsd']);

    await api.as('').refused(401, 'POST', ingest, { cis: [] });
    await api.refused(404, 'GET', '/api/v1.0/layers');
  });

  it('changes no more of an address than its case, and reads each form of a CIID', () => {
    const start = fc.constantFrom(
      '/',
      '/GraphQL?',
      '/api/v1/gridview/CONTEXT/x',
      '/api/v1/ingest/',
    );
    fc.assert(
      fc.property(start, fc.string(), (prefix, rest) => {
        const folded = (url) => url.toLowerCase().replaceAll('/', '');
        assert.equal(folded(declaredUrl(prefix + rest)), folded(prefix + rest));
      }),
      seeded(300),
    );
    fc.assert(
      fc.property(fc.uuid(), (id) => {
        const bare = id.replaceAll('-', '');
        for (const form of [bare, bare.toUpperCase(), `{${id}}`, `(${id})`])
          assert.equal(parseCiid(form), id);
        for (const form of [bare.slice(1), `{${id})`, `${bare}0`])
          assert.equal(parseCiid(form), undefined);
      }),
      seeded(100),
    );
  });
});
