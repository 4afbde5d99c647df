import assert from 'node:assert/strict';
import { setTimeout } from 'node:timers/promises';
import { both, withEstate } from '../support/estate.js';
import { ciid } from '../support/server.js';

describe('Strata-Min-Position', () => {
  const context = withEstate();

  it('holds a read back until the position is there', async () => {
    const { api } = context;
    const position = (await api.head()) + 1;
    const reading = api.get(`entities/host?${both}`, { 'Strata-Min-Position': `${position}` });
    await setTimeout(50);
    await api.set('manual', { [ciid(1)]: { hostname: 'web1' } });
    const page = await reading;
    assert.deepEqual([page.position, page.total], [position, 1]);
  });

  it('refuses what is no position', async () => {
    for (const text of ['', '-1', '1.5', '1, 2', 'now']) {
      const headers = { 'Strata-Min-Position': text };
      const problem = await context.api.refused(400, 'GET', '/health', undefined, headers);
      assert.equal(problem.code, 'position.malformed');
    }
  });
});
