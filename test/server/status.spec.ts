import assert from 'node:assert/strict';
import { both, withEstate } from '../support/estate.js';
import { ciid } from '../support/server.js';

describe('Metrics', () => {
  const t = withEstate();

  it('cover commits, queries, lag and memory, and name no layer or trait', async () => {
    await t.api.set('manual', { [ciid(1)]: { hostname: 'web' } });
    await t.api.get(`entities/host?${both}`);
    const text = await t.api.as('').get('/metrics');
    assert.match(text, /^strata_commits_total 2$/m);
    assert.match(
      text,
      /^strata_request_duration_seconds_count\{method="GET",route="\/api\/v1\/entities\/:trait",status="200"\} 1$/m,
    );
    assert.match(text, /^strata_log_lag_changesets 0$/m);
    assert.match(text, /^strata_memory_resident_bytes [1-9]/m);
    assert.doesNotMatch(text, /manual|discovery|host/);
  });
});
