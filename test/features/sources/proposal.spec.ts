import assert from 'node:assert/strict';
import { startServer } from '../../support/server.js';

describe('A proposal for a source', () => {
  let server;
  before(async () => (server = await startServer()));
  after(() => server.close());

  it('names the format and the machines of a file, and writes nothing', async () => {
    const facts = { ansible_hostname: 'web1', ansible_distribution: 'Debian' };
    assert.deepEqual(await server.post('sources/proposal', facts), {
      format: 'ansible',
      found: [{ trait: 'machine', count: 1, names: ['web1'] }],
      warnings: [],
    });
    assert.equal(await server.head(), 0);
  });

  it('refuses a file of no known tool', async () => {
    const { detail } = await server.refused(422, 'POST', 'sources/proposal', { some: 'thing' });
    assert.match(detail, /No known tool wrote this/);
  });
});
