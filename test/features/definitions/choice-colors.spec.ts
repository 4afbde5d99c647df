import assert from 'node:assert/strict';
import { startServer } from '../../support/server.js';

const trait = (colors) => ({
  attributes: [{ identifier: 'health', required: true, oneOf: ['ok', 'critical'], colors }],
});

describe('The colours of choices', () => {
  let server;
  before(async () => (server = await startServer()));
  after(() => server.close());

  it("are kept, and come with a grid's columns", async () => {
    await server.put('layers/manual', {});
    await server.put('traits/host', trait({ critical: 'red' }));
    const { columns } = await server.get('grids/trait:host/columns?layers=manual');
    assert.deepEqual(columns[0].colors, { critical: 'red' });
  });

  it('must be known ones, of allowed values', async () => {
    const refusal = (colors) => server.refused(422, 'PUT', 'traits/host', trait(colors));
    assert.match((await refusal({ down: 'red' })).detail, /"down" has a colour, but is not among/);
    assert.match((await refusal({ ok: '#00ff00' })).detail, /must be one of red, amber/);
  });
});
