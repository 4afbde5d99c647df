import { startServer, withServer } from './server.js';

export const model = {
  layers: [{ id: 'manual' }, { id: 'discovery' }],
  traits: [
    {
      id: 'site',
      attributes: [
        { identifier: 'slug', name: 'site.slug', type: 'text', required: true, id: true },
      ],
    },
    {
      id: 'host',
      attributes: [
        { identifier: 'hostname', type: 'text', required: true, id: true, minLength: 2 },
        { identifier: 'cpu', type: 'integer', min: 1 },
        { identifier: 'os', type: 'text' },
        { identifier: 'owner', type: 'text' },
        { identifier: 'seen', type: 'datetime' },
      ],
      relations: [
        {
          identifier: 'site',
          predicate: 'located_in',
          direction: 'out',
          max: 1,
          traitHints: ['site'],
        },
      ],
    },
  ],
};

export const both = 'layers=manual,discovery';

/** Gives each test of a suite a fresh server that has the model, as `context.api`. */
export function withEstate(options = {}) {
  const context = withServer(() => startServer(options));
  beforeEach(() => context.api.post('apply', model));
  return context;
}
