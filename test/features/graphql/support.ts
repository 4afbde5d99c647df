import assert from 'node:assert/strict';
import { startServer, withServer } from '../../support/server.js';

/** Speaks GraphQL through a REST client. */
export function graphqlOf(api) {
  const send = (query, variables?, search = '', headers?) =>
    api.send('POST', `/graphql${search}`, { query, variables }, headers);
  return {
    send,
    /** Gives `data`, and fails on any error. */
    async data(query, variables?) {
      const { status, text, body } = await send(query, variables);
      assert.equal(status, 200, `${query}\n${text}`);
      return body.data;
    },
    /** Gives the value of the only root field. */
    async one(query, variables?) {
      return Object.values(await this.data(query, variables))[0];
    },
    /** Gives the first error, and fails unless its message matches and there is no data. */
    async error(pattern, query, variables?) {
      const { status, text, body } = await send(query, variables);
      assert.equal(status, 400, `${query}\n${text}`);
      assert.deepEqual(Object.keys(body), ['errors']);
      assert.match(body.errors[0].message, pattern);
      return body.errors[0];
    },
  };
}

/** Gives each test of a suite a fresh server that has the definitions. */
export function withGraphql(definitions) {
  const context = Object.assign(withServer(startServer), { gql: undefined });
  beforeEach(async () => {
    context.gql = graphqlOf(context.api);
    await context.api.post('apply', definitions);
  });

  return context;
}

/** The arguments of a write to `manual`, over `discovery`. */
export const target = 'layers: ["manual", "discovery"], writeLayer: "manual"';
export const both = 'layers: ["manual", "discovery"]';
export const allTime = 'from: "2000-01-01T00:00:00Z", to: "2200-01-01T00:00:00Z"';

export const attribute = (identifier, type = 'TEXT', template = {}) => ({
  identifier,
  template: {
    name: identifier,
    type,
    isArray: false,
    isID: false,
    valueConstraints: [],
    ...template,
  },
});

export const saveTrait = (gql, trait) =>
  gql.send(
    'mutation($t: UpsertRecursiveTraitInputType!) { manage_upsertRecursiveTrait(trait: $t) { id } }',
    { t: { requiredTraits: [], ...trait } },
  );
