import assert from 'node:assert/strict';
import { model } from '../../support/estate.js';
import { ciid } from '../../support/server.js';
import { allTime, both, withGraphql } from './support.js';

describe('CIs and their history over GraphQL', () => {
  const context = withGraphql(model);

  it('shows one changeset for each layer that a request wrote', async () => {
    const { api, gql } = context;
    const head = await api.head();
    await gql.data(
      `mutation { createCIs(cis: [{ciid: "${ciid(1)}", name: "A", layerIDForName: "manual"}, {name: "B", layerIDForName: "discovery"}]) { ciids } }`,
    );
    assert.equal(await api.head(), head + 1);
    const [upper, lower] = await gql.one(
      `{ changesets(${both}, ${allTime}) { id layerID timestamp user { username } } }`,
    );
    assert.deepEqual(
      [upper.layerID, lower.layerID, upper.timestamp, upper.user.username],
      ['manual', 'discovery', lower.timestamp, 'admin'],
    );
    assert.notEqual(upper.id, lower.id);
    assert.deepEqual(
      await gql.one(
        `{ changeset(id: "${lower.id}", ${both}) { ciAttributes { ciName attributes { changesetID } } } }`,
      ),
      { ciAttributes: [{ ciName: 'B', attributes: [{ changesetID: lower.id }] }] },
    );
    assert.deepEqual(
      await gql.one(
        `{ changesets(${both}, from: "${upper.timestamp}", to: "${upper.timestamp}", ciids: ["${ciid(1)}"]) { id } }`,
      ),
      [{ id: upper.id }],
    );
    await gql.error(
      /exists already/,
      `mutation { createCIs(cis: [{ciid: "${ciid(1)}"}]) { ciids } }`,
    );
  });

  it('keeps the history of a truncated layer, and the latest change of a deleted entity', async () => {
    const { api, gql } = context;
    const latest = async () =>
      (
        await gql.one(
          `{ traitEntities(${both}) { host { latestChangeAll { removedCIAttributes { attributes { value { value } } } } } } }`,
        )
      ).host.latestChangeAll;
    assert.equal(await latest(), null);
    const { time } = await api.set('manual', { [ciid(1)]: { hostname: 'web' } });
    assert.equal(await gql.one('mutation { manage_truncateLayer(id: "manual") }'), true);
    await api.set('manual', { [ciid(1)]: { unrelated: 1 } });
    assert.deepEqual(await latest(), {
      removedCIAttributes: [{ attributes: [{ value: { value: 'web' } }] }],
    });
    assert.deepEqual(
      await gql.one(
        `{ cis(${both}, timeThreshold: "${time}", withEffectiveTraits: ["host", "unknown"]) { id } }`,
      ),
      [{ id: ciid(1) }],
    );
    assert.deepEqual(
      await gql.one(`{ cis(${both}, timeThreshold: "1999-01-01T00:00:00Z") { id } }`),
      [],
    );
  });

  it('shows a change of definitions as a changeset of __okconfig', async () => {
    await context.api.put('layers/manual', { description: 'By people' });
    assert.deepEqual(
      await context.gql.one(
        '{ latestChangeset(layers: ["__okconfig"]) { ciAttributes { ciName attributes { name } } } }',
      ),
      { ciAttributes: [{ ciName: 'manual', attributes: [{ name: 'layer.description' }] }] },
    );
  });

  it('searches CIs, and shows masks and effective traits', async () => {
    const { api, gql } = context;
    await api.set('discovery', {
      [ciid(1)]: { __name: 'Web10', hostname: 'web10', os: 'bsd' },
      [ciid(2)]: { __name: 'web2' },
    });
    await gql.data(`mutation { mutateCIs(writeLayer: "manual", readLayers: [],
      insertAttributes: [{ci: "${ciid(1)}", name: "os", value: {type: MASK, isArray: false, values: [""]}}, {ci: "${ciid(1)}", name: "list", value: {type: JSON, isArray: false, values: ["[1, {}]"]}}],
      insertRelations: [{fromCIID: "${ciid(1)}", toCIID: "${ciid(2)}", predicateID: "located_in", mask: true}]) { affectedCIs { id } } }`);
    assert.deepEqual(
      await gql.one(`{ cis(${both}, searchString: "WEB", sortByCIName: true) { name } }`),
      [{ name: 'web2' }, { name: 'Web10' }],
    );
    assert.deepEqual(
      await gql.one(
        `{ cis(${both}, ciids: ["${ciid(7)}"]) { name effectiveTraits { underlyingTrait { id } } } }`,
      ),
      [{ name: null, effectiveTraits: [{ underlyingTrait: { id: 'empty' } }] }],
    );
    const [ci] = await gql.one(`{ cis(${both}, searchString: "${ciid(1)}") {
      mergedAttributes(attributeNames: ["os", "list"]) { attribute { value { type values } } }
      outgoingMergedRelations { relation { mask toCIName } }
      effectiveTraits(traitIDs: ["host"]) { traitAttributes { identifier } outgoingTraitRelations { relations { layerStackIDs } } } } }`);
    assert.deepEqual(ci, {
      mergedAttributes: [
        { attribute: { value: { type: 'JSON', values: ['1', '{}'] } } },
        { attribute: { value: { type: 'MASK', values: [''] } } },
      ],
      outgoingMergedRelations: [{ relation: { mask: true, toCIName: 'web2' } }],
      effectiveTraits: [
        {
          traitAttributes: [{ identifier: 'hostname' }],
          outgoingTraitRelations: [{ relations: [] }],
        },
      ],
    });
  });

  it('compares layersets, and two CIs with each other', async () => {
    const { api, gql } = context;
    await api.set('discovery', { [ciid(1)]: { os: 'bsd', cpu: 2 }, [ciid(2)]: { os: 'bsd' } });
    await api.set('manual', { [ciid(1)]: { cpu: 4, hostname: 'web' } });
    await api.relate('manual', ciid(1), 'runs_on', ciid(2));
    const diff = (args, fields) =>
      gql.one(
        `{ ciDiffing(leftLayers: ["discovery"], rightLayers: ["manual", "discovery"], ${args}) { ${fields} } }`,
      );
    const attributes = 'cis { leftCIID rightCIID attributeComparisons { name status } }';
    const compared = (left, right, statuses) => ({
      leftCIID: ciid(left),
      rightCIID: ciid(right),
      attributeComparisons: Object.entries(statuses).map(([name, status]) => ({ name, status })),
    });
    assert.deepEqual(
      await diff(
        'showEqual: false',
        `${attributes} incomingRelations { leftCIID relationComparisons { fromCIID left { layerStackIDs } status } } effectiveTraits { effectiveTraitComparisons { traitID leftHasTrait rightHasTrait } }`,
      ),
      {
        cis: [compared(1, 1, { cpu: 'UNEQUAL', hostname: 'UNEQUAL' })],
        incomingRelations: [
          {
            leftCIID: ciid(2),
            relationComparisons: [{ fromCIID: ciid(1), left: null, status: 'UNEQUAL' }],
          },
        ],
        effectiveTraits: [
          {
            effectiveTraitComparisons: [
              { traitID: 'host', leftHasTrait: false, rightHasTrait: true },
            ],
          },
        ],
      },
    );
    const two = `leftCIIDs: ["${ciid(1)}"], rightCIIDs: ["${ciid(2)}"], leftAttributes: ["os"]`;
    assert.deepEqual((await diff(two, attributes)).cis, [compared(1, 2, { os: 'EQUAL' })]);
    assert.deepEqual((await diff(`${two}, allowCrossCIDiffing: false`, attributes)).cis, [
      compared(1, 1, { os: 'UNEQUAL' }),
      compared(2, 2, { os: 'UNEQUAL' }),
    ]);
  });
});
