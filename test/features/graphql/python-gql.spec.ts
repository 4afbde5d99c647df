import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { model } from '../../support/estate.js';
import { describeWithProgram } from '../../support/programs.js';
import { withGraphql } from './support.js';

const script = fileURLToPath(
  new URL('../../../../test/features/graphql/python-gql.py', import.meta.url),
);

describeWithProgram("Python's gql", 'STRATA_TEST_PYTHON_GQL', (python) => {
  const context = withGraphql(model);

  it('builds a client from introspection, and writes and reads with it', async () => {
    const env = { STRATA_URL: context.api.url, STRATA_TOKEN: context.api.token };
    const { stdout } = await promisify(execFile)(python, [script], { env });
    const { core, refusedByClient, ...seen } = JSON.parse(stdout);
    const [major, minor, patch] = core;
    assert.ok(
      major === 3 && minor === 2 && patch <= 10,
      'This needs graphql-core 3.2.0 to 3.2.10.',
    );
    assert.match(refusedByClient, /Cannot query field 'colour'/);
    assert.deepEqual(seen, {
      schemaErrors: [],
      written: { insertNew_host: { entity: { hostname: 'web' } } },
      read: { traitEntities: { host: { all: [{ entity: { hostname: 'web', cpu: 8 } }] } } },
      refusedByServer: 'layer.unknown',
    });
  }).timeout(60_000);
});
