import { ciid } from '../support/server.js';
import * as send from './requests.js';
import { field, get, megabytes, post, put, repeated, text, times } from './requests.js';

const layerIds = (count) => times(count, (index) => `l${index}`);
const generators = (count) =>
  times(count, (index) => ({ id: `g${index}`, attributeName: `g${index}`, template: '1' }));
const link = (traitHints) => ({ identifier: 'r', predicate: 'p', direction: 'out', traitHints });
const kin = times(16, (index) => `kin${index}`);

/** What the cases need beside the usual estate. */
export const definitions = {
  layers: layerIds(65).map((id) => ({ id })),
  traits: kin.map((id) => ({ id, attributes: [field(0)], relations: [link(kin)] })),
  grids: [{ id: 'hosts', ...send.grid(1) }],
};

/** Five CIs of a million characters, each related to all others. */
export const clique = times(5, (from) => [
  { op: 'set', ci: ciid(from + 10), name: 'f0', value: text(1e6) },
  ...times(4, (step) => ({
    op: 'relate',
    from: ciid(from + 10),
    predicate: 'p',
    to: ciid(((from + step + 1) % 5) + 10),
  })),
]).flat();

/** What is limited, its limit, and a request that has `n` of it. */
// prettier-ignore
export const cases = [
  ['levels of JSON', 64, (n) => post('apply', '['.repeat(n) + ']'.repeat(n))],
  ['lists and objects in JSON', 2e6, (n) => send.changes(repeated(n - 2, '[]'))],
  ['values in JSON', 5e6, (n) => send.changes(repeated(n - 3, '0'))],
  ['field names in JSON', 200_000, (n) => post('apply', `{${times(n, (i) => `"k${i}":0`)}}`)],
  ['levels of a YAML value', 64, (n) => send.set({ type: 'yaml', value: '['.repeat(n + 2) })],
  ['lists and objects in a candidate', 2e6, (n) => post(send.ingestPath, `{"cis":[[${repeated(n - 1, '[]')}]]}`)],
  ['lists and objects beside the candidates', 2e6, (n) => post(send.ingestPath, `{"a":{"b":[${repeated(n - 3, '[]')}]}}`)],
  ['lists and objects in GraphQL variables', 2e6, (n) => post('/graphql', `{"variables":{"a":[${repeated(n - 3, '[]')}]}}`)],
  ['levels of YAML', 64, (n) => send.yaml('['.repeat(n) + ']'.repeat(n))],
  ['tokens of YAML', 1e6, (n) => send.yaml('\n'.repeat(n))],
  ['values that aliases repeat', 1e6, (n) => send.yaml(`a: &a [${repeated(999, '1')}]\nb: [${repeated(Math.ceil(n / 1000), '*a')}]`)],
  ['characters in an id', 128, (n) => put(`layers/${text(n)}`, {})],
  ['characters in an attribute name', 512, (n) => send.set(1, text(n))],
  ['characters in a message', 4096, (n) => put(`layers/a?message=${text(n)}`, {})],
  ['characters in a description', 4096, (n) => put('layers/a', { description: text(n) })],
  ['characters in a value', megabytes(4), (n) => send.set(text(n))],
  ['elements of an array', 100_000, (n) => send.set(times(n, () => 1))],
  ['tokens in a YAML value', 250_000, (n) => send.set({ type: 'yaml', value: '\n'.repeat(n) })],
  ['changes in a request', 1e6, (n) => send.changes(repeated(n, '0'))],
  ['CIs in a relation write', 400_000, (n) => put(`entities/host/${ciid(1)}/relations/site?layers=manual`, { ciids: times(n, () => 0) })],
  ['layers in a layerset', 64, (n) => get(`entities/host?layers=${layerIds(n)}`)],
  ['definitions in a list', 10_000, (n) => post('apply', { layers: layerIds(n).map((id) => ({ id })) })],
  ['fields of a trait', 2000, (n) => send.trait({ attributes: times(n, field) })],
  ['parents of a trait', 64, (n) => send.trait({ parents: layerIds(n) })],
  ['hints of a relation', 16, (n) => send.trait({ relations: [link(layerIds(n))] })],
  ['characters in a pattern', 1000, (n) => send.trait({ attributes: [{ ...field(0), pattern: text(n) }] })],
  ['generators of a layer', 200, (n) => post('apply', { generators: generators(n), layers: [{ id: 'a', generators: generators(n).map(({ id }) => id) }] })],
  ['items on a page', 10_000, (n) => send.hosts(`limit=${n}`)],
  ['characters in a filter', 32_768, (n) => send.filter(`os = '${text(n - 7)}'`)],
  ['levels of a filter', 32, (n) => send.filter(`${'('.repeat(n)}cpu = 1${')'.repeat(n)}`)],
  ['terms of a filter', 500, (n) => send.filter(repeated(n, 'cpu = 1', ' OR '))],
  ['words of a search', 500, (n) => get(`cis?layers=manual&q=${layerIds(n).join('+')}`)],
  ['sort keys', 16, (n) => send.hosts(`sort=${repeated(n, 'cpu')}`)],
  ['paths to expand', 32, (n) => send.hosts(`expand=${repeated(n, 'site')}`)],
  ['levels to expand', 4, (n) => get(`entities/kin0?layers=manual&expand=${repeated(n, 'r', '.')}`)],
  ['hinted traits to expand', 10_000, (n) => get(`entities/kin0?layers=manual&expand=${repeated(Math.ceil(Math.log2(n) / 4), 'r', '.')}`)],
  ['characters in an expanded item', megabytes(64), () => get(`entities/kin0/${ciid(10)}?layers=manual&expand=r.r.r`)],
  ['characters in an expanded item of a page', megabytes(64), () => get('entities/kin0?layers=manual&expand=r.r.r')],
  ['attributes of a candidate', 10_000, (n) => send.ingest({ attributes: layerIds(n).map(send.attribute) })],
  ['characters in a tempID', 1024, (n) => send.ingest({ tempID: text(n) })],
  ['attributes of an id method', 32, (n) => send.ingest({ idMethod: send.byData(layerIds(n)), attributes: layerIds(n).map(send.attribute) })],
  ['characters in a template', 50_000, (n) => send.preview(text(n))],
  ['levels of a template', 100, (n) => send.preview(`${'('.repeat(n)}1${')'.repeat(n)}`)],
  ['operators in a chain', 250, (n) => send.preview(repeated(n + 1, '1', '+'))],
  ['steps of a script', 10_000, (n) => send.preview(`for i in 1..${n}; x = i; end`)],
  ['tokens of a GraphQL query', 250_000, (n) => send.graphql(`{${'a '.repeat(n - 2)}}`)],
  ['GraphQL operations', 50, (n) => send.graphql(times(n, (i) => `query q${i} {__typename}`).join(' '))],
  ['GraphQL fragments', 1000, (n) => send.graphql(`{__typename} ${times(n, (i) => `fragment f${i} on Query {__typename}`).join(' ')}`)],
  ['levels of GraphQL braces', 64, (n) => send.graphql('{a'.repeat(n) + '}'.repeat(n))],
  ['levels of GraphQL fields', 24, (n) => send.graphql(`{__type(name:"a")${'{ofType'.repeat(n - 2)}{name${'}'.repeat(n)}`)],
  ['GraphQL selections', 50_000, (n) => send.graphql(`{${'__typename '.repeat(n)}}`)],
  ['columns of a grid', 2500, (n) => put('grids/wide', send.grid(n))],
  ['column filters', 100, (n) => send.rows({ filters: { columnFilters: times(n, () => ({ type: 'a' })) } })],
  ['rows on a page', 10_000, (n) => send.rows({ filters: { pageSize: n } })],
  ['rows in an edit', 100_000, (n) => ['PATCH', 'grids/hosts/rows', { rows: times(n, () => 0) }]],
  ['columns of a table', 16_384, (n) => send.table(`a,${layerIds(n - 1)}\n${repeated(n, '1')}\n`)],
  ['fields to group by', 64, (n) => get(`entities/host/ansible?layers=manual&host=hostname&groupBy=${repeated(n, 'os')}`)],
  ['roles of a token', 1000, (n) => post('tokens', { name: 'a', roles: layerIds(n) })],
  ["characters in a token's name", 128, (n) => post('tokens', { name: text(n), roles: [] })],
  ["characters in a webhook's URL", 4096, (n) => put('webhooks/a', { url: 'http://127.0.0.1/'.padEnd(n, 'x'), secret: text(32) })],
  ['characters in a title', 255, (n) => post('object-type-groups', { title: text(n) })],
];

// prettier-ignore
export const largeCases = [
  ['candidates', 2e6, (n) => post(send.ingestPath, `{"cis":[${times(n, (i) => `{"tempID":"${i}","idMethod":{"type":"ByData","attributes":["a"]},"attributes":[{"name":"a","value":{"type":"Text","values":["${i}"]}}]}`)}]}`)],
  ['relations of an ingest', 5e6, (n) => post(send.ingestPath, `{"cis":[${JSON.stringify(send.candidate({}))},${JSON.stringify(send.candidate({ tempID: 'u' }))}],"relations":[${repeated(n, '{"from":"t","predicate":"p","to":"u"}')}]}`)],
  ['bytes in a candidate', megabytes(32), (n) => post(send.ingestPath, `{"cis":["${text(n - 2)}"]}`)],
  ['rows of a table', 1_048_576, (n) => send.table(`a\n${times(n, String).join('\n')}`)],
];

/** The method and the path of a route, and the megabytes that its body may have. */
export const bodies = [
  ['POST', 'apply', 16],
  ['POST', '/graphql', 32],
  ['POST', 'changesets', 64],
  ['PUT', 'entities/host?layers=manual', 64],
  ['POST', 'import/table?writeLayer=manual&key=a', 128],
  ['POST', send.ingestPath, 400],
];
