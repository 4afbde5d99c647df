// What a simulation chooses from. The pools are small, so that writes collide.

export const layerIds = ['manual', 'scan', 'base'];
export const predicates = ['located_in', 'uses'];
export const hostnames = ['web1', 'WEB1', 'web2', 'web10', 'db', 'db9', 'Db11', 'mail', 'x', ''];

/** Values that fit the traits, by attribute name. */
export const values = {
  hostname: hostnames,
  cpu: [1, 2, 4, 8, 16, -3, 9007199254740993n],
  cores: [1, 2, 64],
  os: ['debian', 'alpine', 'generic', ''],
  rack: ['r1', 'r2'],
  fqdn: ['web1.lan', 'db.lan'],
  label: ['debian', 'web1.lan'],
  'site.slug': ['graz', 'linz', 'wien'],
};

/** Only raw writes can store these. */
export const misfits = { hostname: [7], cpu: ['many', 2.5], os: [true, 12], 'site.slug': [1] };

const text = (identifier, more = {}) => ({ identifier, type: 'text', ...more });

const host = ({ hostname = {}, cpu = {}, os = {}, rack = {}, site = {} }) => ({
  attributes: [
    text('hostname', { id: true, required: true, ...hostname }),
    { identifier: 'cpu', type: 'integer', ...cpu },
    text('os', os),
    text('rack', rack),
    text('fqdn'),
  ],
  relations: [
    {
      identifier: 'site',
      predicate: 'located_in',
      direction: 'out',
      traitHints: ['site'],
      ...site,
    },
  ],
});

/** The forms that each trait can take. Undefined removes it. */
export const traits = {
  host: [
    host({}),
    host({ cpu: { required: true, min: 2 } }),
    host({ hostname: { minLength: 2 }, os: { oneOf: ['debian', 'generic'] }, site: { max: 1 } }),
    host({ hostname: { pattern: '^[a-z]' }, site: { min: 1, max: 2 } }),
    host({ rack: { id: true, required: false } }),
  ],
  site: [
    {
      attributes: [text('slug', { name: 'site.slug', id: true, required: true })],
      relations: [{ identifier: 'hosts', predicate: 'located_in', direction: 'in' }],
    },
  ],
  server: [{ parents: ['host'], attributes: [text('label', { required: true })] }, undefined],
};

const asText = (value) => (value === undefined ? undefined : String(value));
const copy = (attributeName, from) => ({
  body: { attributeName, template: `attributes.${from}` },
  run: (read) => asText(read(from)),
});
const fqdn = (domain) => ({
  body: {
    attributeName: 'fqdn',
    template: `if attributes.hostname != null; attributes.hostname + ".${domain}"; else; null; end`,
  },
  run: (read) => (read('hostname') === undefined ? undefined : `${read('hostname')}.${domain}`),
});

const inherit = (attributeName, from, direction) => ({
  body: {
    attributeName,
    template: `related "${direction === 'out' ? '>' : '<'}" "located_in" | array.map "${from}" | array.first`,
  },
  // array.map leaves out the CIs that lack the attribute.
  run: (_read, related) => asText(related(direction).flatMap((read) => read(from) ?? [])[0]),
});

/** Each form of a generator, as a script for the server and as a function for the model. */
export const generators = {
  fqdn: [fqdn('lan'), fqdn('org')],
  label: [copy('label', 'fqdn'), copy('label', 'os')],
  os: [{ body: { attributeName: 'os', template: '"generic"' }, run: () => 'generic' }],
  near: [inherit('os', 'fqdn', 'out'), inherit('os', 'os', 'in')],
  far: [inherit('label', 'os', 'out'), inherit('hostname', 'os', 'in')],
  named: [copy('hostname', 'label'), copy('rack', 'rack')],
  cpu: [
    {
      body: { attributeName: 'cpu', template: 'attributes.cores', type: 'integer' },
      run: (read) => read('cores'),
    },
  ],
};
