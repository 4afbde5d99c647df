import assert from 'node:assert/strict';
import { withEstate } from '../../support/estate.js';
import { ciid } from '../../support/server.js';

describe('Filtering numbers beyond 2^53', () => {
  const context = withEstate();

  it('finds with IN what = finds, however the number is written', async () => {
    const { api } = context;
    await api.set('manual', {
      [ciid(1)]: { size: 10n ** 18n },
      [ciid(2)]: { size: { type: 'double', value: 1e18 } },
      [ciid(3)]: { size: 10n ** 18n + 1n },
    });
    const expected = { '1e18': 2, '1000000000000000000': 2, '1000000000000000001': 1 };
    for (const [literal, total] of Object.entries(expected)) {
      for (const filter of [`size = ${literal}`, `size IN (${literal})`]) {
        const page = await api.get(`cis?layers=manual&filter=${encodeURIComponent(filter)}`);
        assert.equal(page.total, total, filter);
      }
    }
  });
});
