import { model } from '../../support/estate.js';
import { ciid, startServer, withServer } from '../../support/server.js';

export const [web, db, mail, vienna] = [1, 2, 3, 9].map(ciid);

/** A column may be just its attribute's name. */
export const gridOf = (columns, settings = {}) => ({
  speakingName: 'Hosts',
  configuration: {
    trait: 'host',
    readLayerset: ['manual', 'discovery'],
    writeLayer: 'manual',
    columns: columns.map((each) =>
      typeof each === 'string' ? { sourceAttributeName: each } : each,
    ),
    ...settings,
  },
});

export const siteColumn = {
  sourceAttributeName: 'site.slug',
  sourceAttributePath: ['>', 'located_in'],
};

export const json = (value) => ({ type: 'json', value });

/** Three hosts, of which `web` is in Vienna, and the grid `hosts`. */
export async function startWithHosts(options = {}) {
  const api = await startServer(options);
  await api.post('apply', {
    ...model,
    grids: [{ id: 'hosts', ...gridOf(['hostname', 'cpu', 'os', 'owner', 'note', siteColumn]) }],
  });
  await api.set('discovery', {
    [web]: { hostname: 'web', cpu: 4, os: 'debian' },
    [db]: { hostname: 'db', cpu: 16, os: 'debian' },
    [mail]: { hostname: 'mail' },
    [vienna]: { 'site.slug': 'vienna', __name: 'Vienna' },
  });
  await api.set('manual', { [web]: { owner: 'ops', note: '' }, [db]: { os: 'rhel' } });
  await api.relate('manual', web, 'located_in', vienna);
  return api;
}

export const withHosts = (options = {}) => withServer(() => startWithHosts(options));

/** The cells of one row, by key. */
export async function cellsOf(api, id, grid = 'hosts/rows', request = {}) {
  const { items } = await api.post(`grids/${grid}`, request);
  const { columns } = items.find((item) => item.id === id);
  return Object.fromEntries(columns.map((cell) => [cell.key, cell]));
}

export const valuesOf = ({ items }) =>
  items.map(({ columns }) => columns.map(({ value }) => value));

/** Links a generator to the layer `manual`. */
export const generate = (api, attributeName, template) =>
  api.post('apply', {
    generators: [{ id: 'made', attributeName, template }],
    layers: [{ id: 'manual', generators: ['made'] }],
  });
