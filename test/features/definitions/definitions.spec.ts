import assert from 'node:assert/strict';
import { both, model, withEstate } from '../../support/estate.js';
import { ciid } from '../../support/server.js';

describe('Definitions', () => {
  const t = withEstate();

  it('changes nothing when a model is applied again, or a read is put back', async () => {
    assert.equal((await t.api.post('apply', model)).changes, 0);
    for (const path of ['traits/host', 'layers/manual'])
      assert.equal((await t.api.put(path, await t.api.get(path))).changes, 0);
  });

  it('tells long ids apart by their ends, and refuses one that is given twice', async () => {
    const [first, second] = ['a', 'b'].map((end) => ({ id: 'x'.repeat(127) + end }));
    assert.equal((await t.api.post('apply', { layers: [first, second] })).changes, 2);
    const { code } = await t.api.refused(422, 'POST', 'apply', { layers: [first, first] });
    assert.equal(code, 'definition.repeated');
  });

  it('refuses traits that cannot work', async () => {
    await t.api.put('traits/child', { parents: ['host'] });
    const needed = { identifier: 'x', required: true };
    for (const [id, body, code] of [
      ['host', { parents: ['child'], attributes: [needed] }, 'trait.cycle'],
      ['t', { parents: ['nobody'], attributes: [needed] }, 'trait.unknown'],
      ['t', { attributes: [{ identifier: 'x' }] }, 'trait.nothing-required'],
      ['t', { attributes: [needed, needed] }, 'trait.repeated-identifier'],
      ['t', { attributes: [{ ...needed, pattern: '(' }] }, 'pattern.invalid'],
      [
        't',
        { attributes: [{ ...needed, type: 'integer', min: 2, max: 1 }] },
        'trait.bad-constraint',
      ],
      ['named', { attributes: [needed] }, 'trait.read-only'],
    ]) {
      assert.equal((await t.api.refused(422, 'PUT', `traits/${id}`, body)).code, code);
    }
    await t.api.refused(400, 'PUT', 'traits/Host', { attributes: [needed] });
  });

  it('removes only what is unused', async () => {
    await t.api.put('traits/child', { parents: ['host'] });
    await t.api.set('manual', { [ciid(1)]: { x: 1 } });
    await t.api.refused(409, 'DELETE', 'traits/host');
    await t.api.refused(409, 'DELETE', 'layers/manual');
    const { position } = await t.api.delete('layers/discovery');
    await t.api.refused(404, 'GET', `cis?${both}`);
    assert.equal((await t.api.get(`cis?${both}&at=${position - 1}`)).total, 1);
  });

  it('refuses a syntax error with its place, and warns of a misspelt global', async () => {
    const { line, column } = await t.api.refused(422, 'PUT', 'generators/g', {
      attributeName: 'x',
      template: 'a = 1\nb = )',
    });
    assert.deepEqual([line, column], [2, 5]);
    const { warnings } = await t.api.put('generators/g', {
      attributeName: 'x',
      template: 'attribute.x',
    });
    assert.match(warnings[0].message, /attribute/);
  });

  it('describes every route in the OpenAPI document', async () => {
    const { paths } = await t.api.as('').get('/docs-json');
    assert.ok(
      paths['/api/v1/entities/{trait}'].get.parameters.some(({ name }) => name === 'filter'),
    );
    for (const operation of Object.values(paths).flatMap(Object.values))
      assert.ok(operation.summary, operation.operationId);
    assert.match(await t.api.as('').get('/docs'), /swagger-ui/);
  });
});
