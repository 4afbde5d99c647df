import assert from 'node:assert/strict';
import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { buildClientSchema, getIntrospectionQuery, parse, validate, validateSchema } from 'graphql';
import { canonicalJson } from '../../../src/domain/json.js';
import { startServer } from '../../support/server.js';
import { projectRoot } from '../../support/shared.js';
import { graphqlOf } from './support.js';

const folder = join(projectRoot, 'test/features/graphql/scenarios');

function unordered(value) {
  if (Array.isArray(value))
    return value.map(unordered).sort((a, b) => canonicalJson(a).localeCompare(canonicalJson(b)));
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, unordered(each)]));
}

describe('GraphQL scenarios', () => {
  for (const file of readdirSync(folder)) {
    const { name, layers, steps } = JSON.parse(readFileSync(join(folder, file), 'utf8'));

    it(name, async () => {
      const api = await startServer();
      try {
        const gql = graphqlOf(api);
        for (const id of layers)
          await gql.data(`mutation { manage_createLayer(id: "${id}") { id } }`);
        const [saved, accepted] = [{}, []];
        for (const given of steps) {
          const step = JSON.parse(
            JSON.stringify(given).replace(/\$\{(\w+)\}/g, (_all, key) => saved[key]),
          );
          if (step.expectError) {
            await gql.error(/./, step.query, step.variables);
            continue;
          }
          const data = await gql.data(step.query, step.variables);
          accepted.push(step.query);
          const arranged = step.unordered ? unordered : (value) => value;
          if (step.expect) assert.deepEqual(arranged(data), arranged(step.expect), step.query);
          for (const [key, path] of Object.entries(step.save ?? {}))
            saved[key] = path.split('.').reduce((value, part) => value[part], { data });
        }

        // What a client that validates before each call does.
        const schema = buildClientSchema(await gql.data(getIntrospectionQuery()));
        assert.deepEqual(validateSchema(schema), []);
        for (const query of accepted) assert.deepEqual(validate(schema, parse(query)), [], query);
      } finally {
        await api.close();
      }
    });
  }
});
