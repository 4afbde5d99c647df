import assert from 'node:assert/strict';
import { buildClientSchema, getIntrospectionQuery, validateSchema } from 'graphql';
import { model } from '../../support/estate.js';
import { ciid } from '../../support/server.js';
import { attribute, both, saveTrait, target, withGraphql } from './support.js';

describe('Trait entities over GraphQL', () => {
  const context = withGraphql(model);
  const read = async (trait, field, args = both) =>
    Object.values(
      (await context.gql.one(`{ traitEntities(${args}) { ${trait} { ${field} } } }`))[trait],
    )[0];
  const hostnames = async (field, args?) =>
    ((await read('host', `${field} { entity { hostname } }`, args)) as { entity }[]).map(
      ({ entity }) => entity.hostname,
    );
  const seed = () =>
    context.api.set('discovery', {
      [ciid(1)]: { hostname: 'web10', cpu: 8, os: 'Debian' },
      [ciid(2)]: { hostname: 'web2', cpu: 0 },
      [ciid(3)]: { hostname: 'db', cpu: 16, os: 7 },
      [ciid(8)]: { 'site.slug': 'vie' },
      [ciid(9)]: { 'site.slug': 'ber' },
    });

  it('filters with PQL, sorts, pages and reads the past', async () => {
    const { position, time } = await seed();
    await context.api.set('manual', { [ciid(3)]: { hostname: 'db1' } });
    assert.deepEqual(await hostnames('all(sort: "hostname", offset: 1, limit: 5)'), [
      'web2',
      'web10',
    ]);
    assert.deepEqual(
      await hostnames('filtered(filter: {cpu: {isSet: true}}, pql: "cpu >= 8", sort: "-cpu")'),
      ['db1', 'web10'],
    );
    for (const at of [position, time])
      assert.deepEqual(await hostnames('all', `${both}, at: "${at}"`), ['web10', 'web2', 'db']);
    assert.deepEqual(await hostnames('all', `${both}, at: "1999-01-01T00:00:00Z"`), []);
  });

  it('keeps the type of an untyped attribute that is put back as it was read', async () => {
    const { api, gql } = context;
    await api.put('traits/loose', { attributes: [{ identifier: 'any', required: true }] });
    const values = [1, true, ['a'], { type: 'json', value: { a: 1 } }];
    await api.set('manual', Object.fromEntries(values.map((any, i) => [ciid(i + 1), { any }])));
    const head = await api.head();
    const rows = (await read('loose', 'all { ciid attributes: entity { any } }')) as {
      attributes;
    }[];
    await gql.one(
      `mutation($rows: [TE_CIID_And_Upsert_Attributes_Only_Input_loose]!) { bulkReplace_loose(${target}, input: $rows) { isNoOp } }`,
      { rows },
    );
    await gql.one(
      `mutation($rows: [TE_Upsert_Input_loose]!) { bulkReplaceByFilter_loose(${target}, filter: {}, input: $rows, idAttributes: ["any"]) { isNoOp } }`,
      { rows: rows.map(({ attributes }) => attributes) },
    );
    const update = (any) =>
      gql.one(
        `mutation { updateByCIID_loose(${target}, ciid: "${ciid(1)}", input: {any: "${any}"}) { ciid } }`,
      );
    await update('1');
    assert.equal(await api.head(), head);
    await update('2');
    assert.equal((await api.get(`cis/${ciid(1)}?layers=manual`)).attributes.any.value, '2');
  });

  it('reads the past with the traits of today and the generators of then', async () => {
    const { api, gql } = context;
    await api.post('apply', {
      generators: [{ id: 'g', attributeName: 'owner', template: '"ops"' }],
      layers: [{ id: 'manual', generators: ['g'] }],
    });
    const { position } = await seed();
    assert.equal(await gql.one('mutation { manage_removeGenerator(id: "g") }'), true);
    await saveTrait(gql, {
      id: 'owned',
      requiredAttributes: [attribute('owner'), attribute('cpu', 'INTEGER')],
    });
    assert.deepEqual(
      [await read('owned', 'count', `${both}, at: "${position}"`), await read('owned', 'count')],
      [3, 0],
    );
  });

  it('filters on merged values, whatever their constraints', async () => {
    await seed();
    assert.deepEqual(await hostnames('filtered(filter: {cpu: {exact: 0}})'), ['web2']);
    assert.deepEqual(await hostnames('filtered(filter: {os: {isSet: true}})'), ['web10']);
    assert.deepEqual(await hostnames('filtered(filter: {os: {isSet: false, exact: "x"}})'), [
      'web2',
    ]);
    assert.deepEqual(
      await hostnames(
        'filtered(filter: {os: {regex: {pattern: "^d e b # ian", options: [IGNORE_CASE, IGNORE_PATTERN_WHITESPACE]}}})',
      ),
      ['web10'],
    );
    for (const args of ['', '(filter: {os: {}})', '(filter: {os: null})'])
      await context.gql.error(
        /^filter/,
        `{ traitEntities(${both}) { host { filteredSingle${args} { ciid } } } }`,
      );
  });

  it('takes a nested filter as a variable, and leaves masked relations out', async () => {
    const { api, gql } = context;
    await seed();
    for (const site of [8, 9]) await api.relate('discovery', ciid(1), 'located_in', ciid(site));
    await api.relate('manual', ciid(1), 'located_in', ciid(8), 'maskRelation');
    const query = `query($f: TE_filter_Input_host!) { traitEntities(${both}) { host { filtered(filter: $f) {
      entity { site { relatedCIID relation { layerStackIDs relation { toCIID } } } site_as_site(filter: {}) { entity { slug } } } } } } }`;
    const { host } = await gql.one(query, {
      f: {
        site: { exactOtherCIID: ciid(9) },
        site_as_site: { contains: { slug: { exact: 'ber' } } },
      },
    });
    const relation = { layerStackIDs: ['discovery'], relation: { toCIID: ciid(9) } };
    assert.deepEqual(host.filtered, [
      {
        entity: {
          site: [{ relatedCIID: ciid(9), relation }],
          site_as_site: [{ entity: { slug: 'ber' } }],
        },
      },
    ]);
  });

  it('keeps 64-bit integers, large doubles and offsets', async () => {
    const { gql } = context;
    await saveTrait(gql, {
      id: 'n',
      requiredAttributes: [
        attribute('big', 'INTEGER'),
        attribute('real', 'DOUBLE'),
        attribute('when', 'DATE_TIME_WITH_OFFSET'),
      ],
      optionalAttributes: [attribute('constructor')],
    });
    const input = { big: 9223372036854775807n, real: 1e20, when: '2024-03-01T08:00:00.500Z' };
    const { text } = await gql.send(
      `mutation($i: TE_Upsert_Input_n!) { insertNew_n(${target}, input: $i) { entity { big real when constructor } } }`,
      { i: input },
    );
    assert.match(
      text,
      /"big":9223372036854775807,"real":100000000000000000000,"when":"2024-03-01T08:00:00.5\+00:00","constructor":null/,
    );
    assert.equal(await read('n', 'count(filter: {big: {exact: 9223372036854775807}})'), 1);
    assert.equal(await read('n', 'count(filter: {big: {exact: 9223372036854775806}})'), 0);
    await gql.error(
      /64 bits/,
      `{ traitEntities(${both}) { n { count(filter: {big: {exact: 9223372036854775808}}) } } }`,
    );
  });

  it('stores an optional value that breaks a constraint, and copies nothing from other layers', async () => {
    const { api, gql } = context;
    await seed();
    const update = `mutation { updateByCIID_host(${target}, ciid: "${ciid(1)}", input: {hostname: "web10", cpu: -1}) { entity { cpu } } }`;
    assert.deepEqual(await gql.one(update), { entity: { cpu: null } });
    const { attributes } = await api.get(`cis/${ciid(1)}?layers=manual`);
    assert.deepEqual([Object.keys(attributes), attributes.cpu.value], [['cpu'], -1]);
    await gql.error(
      /already has hostname/,
      `mutation { updateByCIID_host(${target}, ciid: "${ciid(1)}", input: {hostname: "db"}) { ciid } }`,
    );
  });

  it('reuses a CI that passes the filter without the trait, and deletes with the name', async () => {
    const { api, gql } = context;
    await seed();
    await api.set('manual', { [ciid(5)]: { os: 'bsd', other: 1 } });
    const upsert = `mutation { upsertSingleByFilter_host(${target}, filter: {os: {exact: "bsd"}}, ciName: "Gate", input: {hostname: "gate"}) { ciid ci { name } } }`;
    assert.deepEqual(await gql.one(upsert), { ciid: ciid(5), ci: { name: 'Gate' } });
    const deleted = await gql.data(`mutation {
      kept: deleteMultipleByCIID_host(${target}, ciids: ["${ciid(5)}", "${ciid(1)}"])
      nothing: deleteByCIID_host(${target}, ciid: "${ciid(77)}")
      none: deleteByDataID_host(${target}, id: {hostname: "gate"}) }`);
    assert.deepEqual(deleted, { kept: false, nothing: true, none: false });
    assert.deepEqual(Object.keys((await api.get(`cis/${ciid(5)}?layers=manual`)).attributes), [
      'other',
    ]);
  });

  it('replaces the relations of the relevant CIs only', async () => {
    const { api, gql } = context;
    await seed();
    for (const host of [2, 3]) await api.relate('manual', ciid(host), 'located_in', ciid(8));
    const replace = (
      related,
    ) => `mutation { bulkReplaceRelations_host_site(${target}, relevantCIIDs: ["${ciid(1)}", "${ciid(2)}"],
      input: [{baseCIID: "${ciid(1)}", relatedCIIDs: ${JSON.stringify(related.map(ciid))}}]) { isNoOp changeset { relations { fromCIID } removedRelations { fromCIID } } } }`;
    assert.deepEqual(await gql.one(replace([9])), {
      isNoOp: false,
      changeset: { relations: [{ fromCIID: ciid(1) }], removedRelations: [{ fromCIID: ciid(2) }] },
    });
    assert.deepEqual(await gql.one(replace([9])), { isNoOp: true, changeset: null });
    await gql.error(/listed twice/, replace([9, 9]));
    await gql.error(/itself/, replace([1]));
    await gql.error(/no CI/, replace([77]));
  });

  it("keeps the Python client's list of issues", async () => {
    const { gql } = context;
    const replace = `mutation($i: [TE_Upsert_Input___meta__issue__issue]!) { bulkReplaceByFilter_m__meta__issue__issue(layers: ["__okissues"],
      writeLayer: "__okissues", filter: {context: {exact: "c"}}, input: $i, idAttributes: ["type", "context", "group", "id"], idRelations: []) { isNoOp } }`;
    const issue = (id) => ({
      type: 't',
      context: 'c',
      group: 'g',
      id,
      message: 'm',
      affectedCIs: [],
    });
    await gql.data(replace, { i: [issue('a'), issue('b')] });
    await gql.data(replace, { i: [issue('b')] });
    await gql.error(/same id attributes/, replace, { i: [issue('c'), issue('c')] });
    assert.deepEqual(
      await read('m__meta__issue__issue', 'all { entity { id } }', 'layers: ["__okissues"]'),
      [{ entity: { id: 'b' } }],
    );
  });

  it('keeps the schema whole whatever traits and identifiers are called', async () => {
    const { api, gql } = context;
    const out = (identifier) => ({
      identifier,
      predicate: 'p',
      direction: 'out',
      traitHints: ['a.b', 'a__b', 'nowhere'],
    });
    const traits = ['a__b', 'a.b', '1st', 'm1st', 'placeholder', 'empty', '.', 'constructor'].map(
      (id) => ({ id, attributes: [{ identifier: id, required: true }] }),
    );
    traits.push({
      id: 'odd',
      attributes: ['Name', 'name', 'é', '__proto__', '9 lives', 'Upper'].map((identifier) => ({
        identifier,
        required: true,
      })),
    });
    await api.post('apply', {
      traits: [
        ...traits,
        { id: 'mute', attributes: [{ identifier: '日本', id: true }] },
        { ...traits[0], id: 'x', relations: [out('y_z')] },
        { ...traits[0], id: 'x_y', relations: [out('z')] },
      ],
    });
    assert.deepEqual(
      validateSchema(buildClientSchema(await gql.data(getIntrospectionQuery()))),
      [],
    );
    await api.set('manual', {
      [ciid(1)]: {
        a__b: 'older',
        Name: 'a',
        name: 'b',
        é: 'c',
        ['__proto__']: 'd',
        '9 lives': 9,
        Upper: 'e',
      },
    });
    assert.equal(await read('a__b', 'count'), 1);
    assert.deepEqual(await read('odd', 'all { entity { name m__proto__ m9lives upper } }'), [
      { entity: { name: 'b', m__proto__: 'd', m9lives: '9', upper: 'e' } },
    ]);
    const { body } = await saveTrait(gql, { id: 'a.b', requiredAttributes: [attribute('k')] });
    assert.equal(body.extensions.warnings[0].code, 'graphql.no-name');
  });

  it('writes entities after a trait is saved in the same request, unless it is their own', async () => {
    const save = (id) =>
      `manage_upsertRecursiveTrait(trait: {id: "${id}", requiredTraits: [], requiredAttributes: [{identifier: "k", template: {name: "k"}}]}) { id }`;
    const insert = `insertNew_host(${target}, input: {hostname: "web", os: null}) { entity { hostname } }`;
    await context.gql.error(/has changed since/, `mutation { ${save('host')} ${insert} }`);
    assert.deepEqual(
      (await context.gql.data(`mutation { ${save('other')} ${insert} }`)).insertNew_host,
      { entity: { hostname: 'web' } },
    );
  });
});
