import { ciid } from '../support/server.js';

export const megabytes = (count) => count * 1024 * 1024;
export const text = (length) => 'x'.repeat(length);
export const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
export const repeated = (count, part, between = ',') => (part + between).repeat(count - 1) + part;

// Each gives the arguments of `Client.send`.
export const get = (path, headers?) => ['GET', path, undefined, headers];
export const put = (path, body) => ['PUT', path, body];
export const post = (path, body, type = 'application/json') => [
  'POST',
  path,
  body,
  { 'content-type': type },
];
export const hosts = (query) => get(`entities/host?layers=manual&${query}`);
export const filter = (pql) => hosts(`filter=${encodeURIComponent(pql)}`);
export const changes = (list) => post('changesets', `{"layer":"manual","changes":[${list}]}`);
export const set = (value, name = 'a') =>
  changes(JSON.stringify({ op: 'set', ci: ciid(1), name, value }));
export const yaml = (body) => post('apply', body, 'application/yaml');
export const trait = (body) => put('traits/t', { attributes: [field(0)], ...body });
export const field = (index) => ({ identifier: `f${index}`, type: 'text', required: true });
export const ingestPath = 'ingest/genericJSON/data?writeLayer=manual';
export const byData = (attributes = ['a']) => ({ type: 'ByData', attributes });
export const attribute = (name) => ({ name, value: { type: 'Text', values: ['v'] } });
export const candidate = (given) => ({
  tempID: 't',
  idMethod: byData(),
  attributes: [attribute('a')],
  ...given,
});
export const ingest = (given) => post(ingestPath, { cis: [candidate(given)] });
export const graphql = (query) => post('/graphql', { query });
export const preview = (template) => post('templates/preview', { template, mode: 'script' });
export const table = (csv) => post('import/table?writeLayer=manual&key=a', csv, 'text/csv');
export const grid = (columns) => ({
  configuration: {
    trait: 'host',
    readLayerset: ['manual'],
    writeLayer: 'manual',
    columns: times(columns, (index) => ({ sourceAttributeName: `c${index}` })),
  },
});
export const rows = (body) => post('grids/hosts/rows', body);
