import assert from 'node:assert/strict';
import fc from 'fast-check';
import { Actor } from '../../../src/domain/actor.js';
import { Definitions } from '../../../src/domain/definitions/definitions.js';
import {
  readConstraints,
  showConstraints,
} from '../../../src/features/graphql/manage/constraints.js';
import { readLayer, showLayer } from '../../../src/features/graphql/manage/layers.js';
import { model } from '../../support/estate.js';
import { seeded } from '../../support/property.js';
import { ciid } from '../../support/server.js';
import { attribute, both, saveTrait, withGraphql } from './support.js';

const constraint = (name, members) =>
  JSON.stringify({
    $type: `Omnikeeper.Base.Entity.CIAttributeValueConstraint${name}, Omnikeeper.Base`,
    ...members,
  });
const regex = (RegexStr, RegexOptions) => constraint('TextRegex', { RegexStr, RegexOptions });
const bounds = (name, Minimum, Maximum) => constraint(name, { Minimum, Maximum });

const attributes = '{ identifier template { name type isArray isID valueConstraints } }';
const members = `id requiredAttributes ${attributes} optionalAttributes ${attributes} optionalRelations { identifier template { predicateID directionForward traitHints } }`;

const router = {
  id: 'router',
  requiredAttributes: [
    attribute('serial', 'TEXT', {
      isID: true,
      valueConstraints: [
        regex('^r', 'IgnoreCase, Multiline'),
        regex('\\d$', 'None'),
        bounds('TextLength', 2, null),
      ],
    }),
    attribute('tags', 'TEXT', { isArray: null, isID: null }),
  ],
  optionalAttributes: [
    attribute('note', 'TEXT', { isID: true, valueConstraints: [bounds('TextLength', 1, 4)] }),
  ],
  optionalRelations: [
    {
      identifier: 'peers',
      template: { predicateID: 'peers', directionForward: false, traitHints: ['router'] },
    },
  ],
  requiredTraits: [],
};

describe('Definitions over GraphQL', () => {
  const context = withGraphql(model);
  const check = (t) =>
    context.gql.one('query($t: UpsertRecursiveTraitInputType!) { checkTrait(trait: $t) }', { t });

  it('takes an image attribute as JSON', async () => {
    const trait = { ...router, optionalAttributes: [attribute('logo', 'IMAGE')] };
    await saveTrait(context.gql, trait);
    assert.equal(await check(trait), true);
    assert.equal((await context.api.get('traits/router')).attributes[2].type, 'json');
  });

  it('reads a trait back as it was saved, and REST takes back what it shows of it', async () => {
    const { api, gql } = context;
    assert.equal(await check(router), false);
    await saveTrait(gql, router);
    assert.deepEqual(
      (await gql.one(`{ manage_recursiveTraits { ${members} requiredTraits } }`)).at(-1),
      router,
    );
    assert.deepEqual(
      [
        await check(router),
        await check({ ...router, requiredAttributes: router.requiredAttributes.toReversed() }),
      ],
      [true, false],
    );
    const shown = await api.get('traits/router');
    assert.equal(shown.attributes[2].maxLength, 4);
    assert.equal((await api.put('traits/router', shown)).changes, 0);
    await api.set('manual', {
      [ciid(1)]: { serial: 'R1', tags: 'a' },
      [ciid(2)]: { serial: 'r2', tags: ['a'] },
      [ciid(3)]: { serial: 'rx', tags: 'a' },
    });
    const { router: root } = await gql.one(
      `{ traitEntities(${both}) { router { all { entity { serial tags } } } } }`,
    );
    assert.deepEqual(
      root.all.map(({ entity }) => entity),
      [
        { serial: 'R1', tags: 'a' },
        { serial: 'r2', tags: '["a"]' },
      ],
    );
  });

  it('flattens parents, and refuses unknown ones and traits that ask for nothing', async () => {
    const { gql } = context;
    await saveTrait(gql, {
      id: 'child',
      requiredTraits: ['site'],
      optionalAttributes: [attribute('slug'), attribute('x')],
    });
    assert.deepEqual(
      await gql.one(
        '{ activeTrait(id: "child") { ancestorTraits requiredAttributes { identifier } optionalAttributes { identifier } } }',
      ),
      {
        ancestorTraits: ['site'],
        requiredAttributes: [{ identifier: 'slug' }],
        optionalAttributes: [{ identifier: 'x' }],
      },
    );
    await gql.error(
      /"child" needs at least one required/,
      'mutation { manage_removeRecursiveTrait(id: "site") }',
    );
    for (const trait of [
      { ...router, requiredTraits: ['nowhere'] },
      { ...router, id: 'Bad' },
      { ...router, id: 'named' },
      { id: 'bare' },
    ])
      assert.equal((await saveTrait(gql, trait)).status, 400);
    assert.deepEqual(
      await gql.data(
        'mutation { a: manage_removeRecursiveTrait(id: "child") b: manage_removeRecursiveTrait(id: "child") }',
      ),
      { a: true, b: false },
    );
    const ids = (await gql.one('{ activeTraits { id } }')).map(({ id }) => id);
    assert.deepEqual(ids.slice(-4), ['empty', 'host', 'named', 'site']);
  });

  it('keeps the settings of a layer, and shares them with REST', async () => {
    const { api, gql } = context;
    const fields = '{ description color state generators clConfigID }';
    const create = `mutation { manage_createLayer(id: "plan") ${fields} }`;
    assert.deepEqual(await gql.one(create), {
      description: '',
      color: -1,
      state: 'ACTIVE',
      generators: [],
      clConfigID: '',
    });
    const settings = {
      description: 'd',
      color: -16744448,
      state: 'DEPRECATED',
      generators: ['later'],
      clConfigID: 'c',
    };
    const upsert = `mutation($l: UpsertLayerInputDataType!) { manage_upsertLayerData(layer: $l) ${fields} }`;
    assert.deepEqual(
      [await gql.one(upsert, { l: { id: 'plan', ...settings } }), await gql.one(create)],
      [settings, settings],
    );
    const shown = await api.get('layers/plan');
    assert.deepEqual([shown.color, (await api.put('layers/plan', shown)).changes], ['#008000', 0]);
    await gql.error(/no layer "other"/, upsert, { l: { id: 'other', ...settings } });
  });

  it('saves and removes roles', async () => {
    const { api, gql } = context;
    await gql.data(
      'mutation { manage_upsertAuthRole(authRole: {id: "ops", permissions: ["ok.layer.manual#read"]}) { id } }',
    );
    assert.deepEqual((await api.get('roles/ops')).permissions, ['ok.layer.manual#read']);
    assert.ok((await gql.one('{ manage_availablePermissions }')).includes('ok.layer.manual#write'));
    assert.equal(await gql.one('mutation { manage_removeAuthRole(id: "ops") }'), true);
    assert.deepEqual(await gql.one('{ manage_authRoles { id } }'), []);
  });
});

describe("omnikeeper's forms of settings", () => {
  it('give back any list of constraints', () => {
    const bound = fc.option(fc.nat(9));
    const any = fc.oneof(
      fc
        .tuple(fc.constantFrom('TextLength', 'ArrayLength'), bound, bound)
        .map((parts) => bounds(...parts)),
      fc
        .tuple(fc.string(), fc.constantFrom('None', 'IgnoreCase', 'Multiline, Singleline'))
        .map((parts) => regex(...parts)),
    );
    fc.assert(
      fc.property(fc.array(any, { maxLength: 4 }), (texts) => {
        assert.deepEqual(
          showConstraints({ identifier: 'a', name: 'a', ...readConstraints(texts, {}) }),
          texts,
        );
      }),
      seeded(),
    );
  });

  it('give back any colour', () => {
    fc.assert(
      fc.property(fc.integer(), (color) => {
        const definition = readLayer({ id: 'a', description: '', generators: [], color }, {});
        const definitions = Definitions.initial().with([
          { type: 'LayerDefined', id: 'a', definition },
        ]);
        assert.equal(showLayer(new Actor('admin', 'all'), definitions, 'a')['color'], color);
      }),
      seeded(),
    );
  });
});
