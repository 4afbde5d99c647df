import { ciid } from '../support/server.js';

export const [web, db, site, old, gone] = [1, 2, 3, 4, 5].map(ciid);
export const layers = 'layers=manual,discovery';
export const webhookSecret = `whsec_${Buffer.from('only a sample, and not a secret.').toString('base64')}`;

const text = (identifier, more = {}) => ({ identifier, type: 'text', ...more });

/** One definition of each kind that `/apply` takes. The webhook is paused, and names `receiver`. */
export const sampleModel = (receiver, id = 'host') => ({
  layers: [{ id: 'manual' }, { id: 'discovery', color: '#336699', generators: ['host'] }, { id }],
  traits: [
    { id: 'site', attributes: [text('slug', { id: true })] },
    {
      id,
      attributes: [
        text('hostname', { id: true, pattern: '^[a-z0-9]+$' }),
        { identifier: 'cpu', type: 'integer', min: 1, max: 9223372036854775807n },
        text('os'),
        text('fqdn'),
      ],
      relations: [
        { identifier: 'site', predicate: 'located_in', direction: 'out', traitHints: ['site'] },
      ],
    },
  ],
  generators: [{ id, attributeName: 'fqdn', template: 'attributes.hostname + ".example.org"' }],
  predicates: [{ id, wordingFrom: 'hosts', wordingTo: 'is hosted by' }],
  views: [{ id, layers: ['manual', 'discovery'], traits: ['host'] }],
  'saved-views': [
    {
      id,
      title: 'By system',
      page: 'charts/host',
      layers: ['manual'],
      parameters: { by: 'os' },
      pinned: true,
    },
  ],
  grids: [
    {
      id,
      speakingName: 'Hosts',
      configuration: {
        trait: 'host',
        readLayerset: ['manual', 'discovery'],
        writeLayer: 'manual',
        columns: [{ sourceAttributeName: 'hostname' }, { sourceAttributeName: 'cpu' }],
      },
    },
  ],
  translations: [{ id: id === 'host' ? 'de' : id, messages: { red: 'Rot' } }],
  roles: [{ id, permissions: ['ok.layer.discovery#read'] }],
  webhooks: [{ id, url: receiver, secret: webhookSecret, paused: true }],
  sources: [{ id, format: 'ansible', layer: id, staleAfter: '7d' }],
});

const scalars = {
  text: 'Grüße 😀',
  multiline_text: 'one\r\ntwo',
  integer: -9223372036854775808n,
  double: 2,
  boolean: false,
  datetime: '2026-03-01T09:00:00.123456+01:00',
  json: { big: 9007199254740993n, list: [null, 0.5] },
  yaml: 'key: value # note',
};

/** Gives the paths of what it made, in an order in which they can be purged. */
async function writeCatalogue(api, title) {
  const paths = [];
  const create = async (kind, more = {}) => {
    const { id } = await api.post(kind, { title, ...more });
    paths.unshift(`${kind}/${id}`);
    return id;
  };
  const objectTypeGroup = await create('object-type-groups');
  const objectType = await create('object-types', { objectTypeGroup });
  await create('cmdb-statuses');
  await create('objects', { objectType });
  return paths;
}

/** Writes every type of event and of value. Gives the secret of a token that stays valid. */
export async function writeSampleHistory(api, receiver) {
  await api.post('apply', sampleModel(receiver));
  const everyType = Object.entries(scalars).flatMap(([type, value]) => [
    [type, { type, value }],
    [`${type}s`, { type, isArray: true, value: [value, value] }],
  ]);
  await api.set('discovery', {
    [web]: {
      __name: 'Web',
      hostname: 'web1',
      cpu: 4,
      os: 'debian',
      ...Object.fromEntries(everyType),
    },
    [db]: {
      hostname: 'db1',
      cpu: 9007199254740993n,
      os: '',
      ['__proto__']: 'a name like any other',
    },
    [site]: { slug: 'graz' },
    [old]: { hostname: 'old1' },
    [gone]: { hostname: 'gone1' },
  });
  for (const host of [web, db, old, gone]) await api.relate('discovery', host, 'located_in', site);
  await api.set('manual', { [web]: { cpu: 8 } }, '?message=More%20cores');
  await api.post('changesets', { layer: 'manual', changes: [{ op: 'mask', ci: web, name: 'os' }] });
  await api.relate('manual', db, 'located_in', site, 'maskRelation');
  await api.relate('discovery', old, 'located_in', site, 'unrelate');
  await api.set('discovery', { [db]: { os: null } });
  for (const step of ['delete', 'restore', 'archive']) await api.post(`cis/${old}/${step}`);
  await api.post(`cis/${gone}/purge`);
  const empty = {
    tempID: 'a',
    idMethod: { type: 'ByAttributeExists', attributes: ['none'] },
    attributes: [],
  };
  await api.post('ingest/genericJSON/data?writeLayer=host', { cis: [empty] });

  await api.put('sources/facts', { format: 'ansible' });
  await api.post('sources/facts/runs', {
    ansible_hostname: 'web1',
    ansible_distribution: 'Debian',
  });

  const [twin, lookalike] = [6, 7].map(ciid);
  await api.set('manual', { [twin]: { note: 'a twin' }, [lookalike]: { note: 'no twin' } });
  const merged = await api.post(`cis/${db}/merge`, { from: [twin] });
  await api.post(`changesets/${merged.position}/revert`);
  await api.post(`cis/${db}/merge`, { from: [twin] });
  await api.post('quality/duplicates/dismiss', { ciids: [web, lookalike] });

  await writeCatalogue(api, 'Kept');
  for (const path of await writeCatalogue(api, 'Passing')) await api.post(`${path}/purge`);

  const passing = sampleModel(receiver, 'fr');
  await api.post('apply', passing, { 'idempotency-key': 'passing' });
  for (const kind of ['sources', ...Object.keys(passing).slice(0, -1)])
    await api.delete(`${kind}/fr`);
  const newToken = () => api.post('tokens', { name: 'reader', roles: ['host'] });
  await api.delete(`tokens/${(await newToken()).id}`);
  return (await newToken()).token;
}
