import assert from 'node:assert/strict';
import { buildClientSchema, getIntrospectionQuery } from 'graphql';
import { version } from '../../../src/platform/package-info.js';
import { clientWith, reads } from '../../support/access.js';
import { model } from '../../support/estate.js';
import { ciid } from '../../support/server.js';
import { both, graphqlOf, target, withGraphql } from './support.js';

describe('What a GraphQL client learns of the store and of its user', () => {
  const context = withGraphql(model);
  const [a, b, c] = [1, 2, 3].map(ciid);
  let reader, first;
  beforeEach(async () => {
    const { api } = context;
    first = await api.set('discovery', { [a]: { hostname: 'web', os: 'bsd' }, [b]: { os: 'bsd' } });
    await api.post('changesets', {
      layer: 'discovery',
      changes: [
        { op: 'set', ci: a, name: 'hostname', value: 'www' },
        { op: 'set', ci: a, name: 'cpu', value: 2 },
        { op: 'remove', ci: a, name: 'os' },
        { op: 'relate', from: a, predicate: 'uses', to: b },
      ],
    });
    await api.set('manual', { [c]: { hostname: 'secret' } });
    await api.relate('manual', c, 'uses', a);
    reader = graphqlOf(await clientWith(api, reads('discovery')));
  });

  it('counts only what the caller may read', async () => {
    const query = `{ statistics { cis activeAttributes activeRelations attributeChanges relationChanges changesets layers } }`;
    assert.deepEqual(Object.values(await reader.one(query)), [2, 3, 1, 6, 1, 2, 1]);
    assert.deepEqual(Object.values(await context.gql.one(query)), [3, 4, 2, 7, 2, 4, 4]);

    const ofLayer = (id) => `{ manage_layerStatistics(layerID: "${id}") { numActiveAttributes
      numAttributeChangesHistory numActiveRelations numRelationChangesHistory numLayerChangesetsHistory latestChange } }`;
    const { timestamp } = await reader.one(
      '{ latestChangeset(layers: ["discovery"]) { timestamp } }',
    );
    assert.deepEqual(Object.values(await reader.one(ofLayer('discovery'))), [
      3,
      6,
      1,
      1,
      2,
      timestamp,
    ]);
    await reader.error(/ok\.layer\.manual#read/, ofLayer('manual'));
  });

  it('gives each change of a changeset with what was there before', async () => {
    const shown = '{ changesetID value { value } }';
    const { id, statistics, ciChanges } = await reader.one(
      `{ latestChangeset(layers: ["discovery"]) { id statistics { numAttributeChanges numRelationChanges }
        ciChanges { ciid attributeChanges { name before ${shown} after ${shown} } } } }`,
    );
    assert.deepEqual(statistics, { numAttributeChanges: 3, numRelationChanges: 1 });
    const [{ ciid: changed, attributeChanges }] = ciChanges;
    assert.deepEqual([changed, ciChanges.length], [a, 1]);
    assert.deepEqual(
      attributeChanges.map(({ name, before, after }) => [
        name,
        before?.value.value,
        after?.value.value,
      ]),
      [
        ['hostname', 'web', 'www'],
        ['cpu', undefined, '2'],
        ['os', 'bsd', undefined],
      ],
    );
    const [{ before, after }] = attributeChanges;
    assert.deepEqual([before.changesetID === id, after.changesetID === id], [false, true]);
  });

  it('finds a changeset without a layerset, in the layers that the caller may read', async () => {
    const { id } = await context.gql.one(`{ latestChangeset(${both}) { id } }`);
    const query = `{ changeset(id: "${id}", layers: []) { layerID user { type } } }`;
    assert.deepEqual(await context.gql.one(query), {
      layerID: 'manual',
      user: { type: 'UNKNOWN' },
    });
    assert.equal(await reader.one(query), null);
  });

  it('tells the views of a CI apart by their layers and their moment', async () => {
    const view = async (args) =>
      (
        await context.gql.one(
          `{ cis(ciids: ["${a}"], ${args}) { layerhash atTime { time isLatest } } }`,
        )
      )[0];
    const [now, past, merged] = [
      await view('layers: ["discovery"]'),
      await view(`layers: ["discovery"], timeThreshold: "${first.time}"`),
      await view(both),
    ];
    assert.deepEqual([now.atTime.isLatest, past.atTime.isLatest], [true, false]);
    assert.equal(Date.parse(past.atTime.time), Date.parse(first.time));
    assert.equal(now.layerhash, past.layerhash);
    assert.notEqual(now.layerhash, merged.layerhash);
    // A later write to another layer does not show.
    assert.deepEqual(await view(`layers: ["discovery"], timeThreshold: "${now.atTime.time}"`), now);
  });

  it('lists the CIs that have a trait', async () => {
    const query = (args) =>
      `{ effectiveTraitsForTrait(${args}) { ciid underlyingTrait { origin { type } } } }`;
    const host = (id) => ({ ciid: id, underlyingTrait: { origin: { type: 'DATA' } } });
    const { gql } = context;
    assert.deepEqual(await gql.one(query(`traitID: "host", ${both}`)), [a, c].map(host));
    assert.deepEqual(await gql.one(query(`traitID: "host", ${both}, ciids: ["${b}", "${c}"]`)), [
      host(c),
    ]);
    assert.deepEqual(await reader.one(query('traitID: "empty", layers: ["discovery"]')), []);
    await gql.error(/no trait "hots"/, query(`traitID: "hots", ${both}`));
  });

  it('names the layers of a user and of a role, and the version', async () => {
    const { myUser, manage_version, manage_debugCurrentUser } = await reader.data(
      `{ myUser { permissions { readableLayers { id } writableLayers { id } } }
        manage_version { coreVersion } manage_debugCurrentUser }`,
    );
    const discovery = [{ id: 'discovery' }];
    assert.deepEqual(myUser.permissions, { readableLayers: discovery, writableLayers: [] });
    assert.equal(manage_version.coreVersion, version);
    assert.ok(manage_debugCurrentUser.includes('Permissions: ok.layer.discovery#read'));
    assert.deepEqual(
      await context.gql.one(
        '{ manage_authRoles { grantsReadAccessForLayers { id } grantsWriteAccessForLayers { id } } }',
      ),
      [{ grantsReadAccessForLayers: discovery, grantsWriteAccessForLayers: [] }],
    );
  });

  it('warns of a value that breaks a constraint, and stores it', async () => {
    for (const write of [
      `insertNew_host(${target}, input: {hostname: "db", cpu: 0}) { ciid }`,
      `bulkReplace_host(${target}, input: [{ciid: "${c}", attributes: {hostname: "db", cpu: 0}}]) { success }`,
      `bulkReplaceByFilter_host(${target}, filter: {}, idAttributes: ["hostname"], input: [{hostname: "db", cpu: -1}]) { success }`,
    ]) {
      const { body } = await context.gql.send(`mutation { ${write} }`);
      const warnings = body.extensions.warnings.filter(
        ({ code }) => code === 'value.breaks-constraint',
      );
      assert.deepEqual(
        warnings.map(({ attribute }) => attribute),
        ['cpu'],
      );
      assert.match(warnings[0].message, /reads as null/);
      const [{ mergedAttributes }] = await context.gql.one(
        `{ cis(${both}, ciids: ["${warnings[0].ci}"]) { mergedAttributes(attributeNames: ["cpu"]) { layerStackIDs } } }`,
      );
      assert.deepEqual(mergedAttributes, [{ layerStackIDs: ['manual'] }]);
    }
  });

  it('introspects as the specification of October 2021 has it, and answers newer clients', async () => {
    const newer = { inputValueDeprecation: true, oneOf: true, specifiedByUrl: true };
    const data = await reader.data(getIntrospectionQuery(newer));
    assert.doesNotMatch(JSON.stringify(data), /DIRECTIVE_DEFINITION|"name":"(isOneOf|oneOf)"/);
    const schema = buildClientSchema(data);
    assert.deepEqual(
      schema
        .getDirectives()
        .map(({ name }) => name)
        .sort(),
      ['deprecated', 'include', 'skip', 'specifiedBy'],
    );
    assert.deepEqual(schema.getDirective('deprecated').locations, [
      'FIELD_DEFINITION',
      'ENUM_VALUE',
    ]);
  });
});
