import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { once } from 'node:events';
import { setTimeout } from 'node:timers/promises';
import { promisify } from 'node:util';
import { type ZipFile, fromBuffer } from 'yauzl';
import { ciid, startServer } from '../../support/server.js';

/** Every name and value that only the layer `secret` holds starts with this. */
export const planted = 'planted';
export const [shared, neighbour, hidden] = [ciid(1), ciid(2), ciid(3)];

/** A server with every route that it registers, as `{method, url}`, whoever adds it. */
export async function serverWithRoutes() {
  const routes = [];
  const watch = ({ fastify }) =>
    fastify.addHook('onRoute', ({ method, url }) => {
      for (const each of [method].flat()) if (each !== 'HEAD') routes.push({ method: each, url });
    });
  subscribe('fastify.initialization', watch);
  const server = await startServer().finally(() => unsubscribe('fastify.initialization', watch));
  return { server, routes };
}

export const host = {
  id: 'host',
  attributes: [
    { identifier: 'hostname', type: 'text', id: true },
    { identifier: 'os', type: 'text' },
  ],
  relations: [{ identifier: 'uses', predicate: 'uses', direction: 'out', traitHints: ['host'] }],
};

export const grid = (id, readLayerset) => ({
  id,
  configuration: {
    trait: 'host',
    readLayerset,
    writeLayer: readLayerset[0],
    columns: [{ sourceAttributeName: 'hostname' }, { sourceAttributeName: 'os' }],
  },
});

/** Fills the layers `open` and `secret`, and gives the values for the parameters of a route. */
export async function plant(server) {
  await server.post('apply', {
    layers: [
      { id: 'open', generators: ['echo'] },
      { id: 'secret', description: `${planted} layer` },
    ],
    generators: [{ id: 'echo', attributeName: 'echo', template: 'attributes.os' }],
    traits: [host],
    sources: ['open', 'secret'].map((id) => ({ id, format: 'ansible', partial: true })),
    'saved-views': ['open', 'secret'].map((id) => ({
      id,
      title: id,
      page: 'search',
      layers: [id],
    })),
    views: ['open', 'secret'].map((id) => ({ id, layers: [id], traits: ['host'] })),
    grids: [grid('open', ['open']), grid('secret', ['secret', 'open'])],
  });
  const objects = [];
  for (const [layer, title] of [
    ['open', 'plain'],
    ['secret', `${planted}-title`],
  ])
    objects.push((await server.post(`objects?layers=${layer}`, { title, objectType: 5 })).id);
  await server.set('open', {
    [shared]: { hostname: 'web', os: 'debian' },
    [neighbour]: { hostname: 'db' },
  });
  await server.relate('open', shared, 'uses', neighbour);
  const values = { __name: `${planted}-name`, os: `${planted}-os`, [`${planted}_key`]: 1 };
  const secret = await server.set(
    'secret',
    { [shared]: values, [hidden]: { ...values, hostname: `${planted}-host` } },
    `?message=${planted}-message`,
  );
  await server.relate('secret', shared, `${planted}_link`, hidden);
  await server.relate('secret', shared, 'uses', hidden);
  const mixed = await server.post('changesets', {
    layer: 'open',
    changes: [
      { op: 'set', ci: shared, name: 'rack', value: 'a' },
      { op: 'set', ci: shared, name: 'rack', value: `${planted}-rack`, layer: 'secret' },
    ],
  });
  await server.post(`cis/${hidden}/archive?message=${planted}-reason`);
  await server.post(`cis/${hidden}/restore`);

  return (place) => {
    if (/:position$/.test(place)) return [secret.position, mixed.position];
    if (/:trait$/.test(place)) return ['host'];
    if (/:identifier$/.test(place)) return ['uses'];
    if (/(cis\/:id|:ciid)$/.test(place)) return [shared, hidden];
    if (/\/objects\/:id$/.test(place)) return objects;
    return /(types|groups|statuses)\/:id$/.test(place) ? [5] : ['secret', 'open'];
  };
}

/** Every way to fill in a route's parameters. */
export function pathsOf(url, valuesOf) {
  const parameter = /:\w+|\*/.exec(url);
  if (!parameter) return [url];
  const end = parameter.index + parameter[0].length;
  return valuesOf(url.slice(0, end)).flatMap((value) =>
    pathsOf(url.slice(0, parameter.index) + value + url.slice(end), valuesOf),
  );
}

/** A body that gets past validation, so that the route's own checks are reached. */
function bodyFor(url, layer) {
  const change = { op: 'set', ci: shared, name: 'os', value: 'bsd' };
  const bodies: [RegExp, unknown][] = [
    [/\/changesets$/, { layer, changes: [change] }],
    [/\/migrate$/, { layers: [layer], name: 'os', to: 'system' }],
    [/\/relations\//, { ciids: [] }],
    [/\/entities\//, { hostname: 'web', os: 'bsd' }],
    [/\/preview$/, { template: 'attributes.os', ciid: shared }],
    [/\/cis\/.*\/merge$/, { from: [ciid(6)] }],
    [/\/dismiss$/, { ciids: [ciid(5), ciid(6)] }],
    [/\/merge$/, { into: 'open' }],
    [/\/runs$/, { ansible_hostname: 'probe', ansible_distribution: 'Debian' }],
    [/\/ingest\//, { cis: [], relations: [] }],
    [/\/objects$/, { title: 'a', objectType: 5 }],
    [/\/import/, 'hostname,os\nweb,bsd\n'],
    [/\/change$/, { sparseRows: [{ ciid: shared, cells: [] }] }],
    [/^PATCH .*\/rows$/, { rows: [{ ciid: shared, cells: { os: 'bsd' } }] }],
    [/\/graphql$/, { query: `{ cis(layers: ["${layer}"]) { name } }` }],
  ];
  return bodies.find(([pattern]) => pattern.test(url))?.[1] ?? {};
}

const neededBy: [RegExp, (layer: string) => object][] = [
  [/\/explain$/, () => ({ trait: 'host' })],
  [/\/ansible$/, () => ({ host: 'hostname', groupBy: 'os' })],
  [/\/prometheus$/, () => ({ target: 'hostname', labels: 'os' })],
  [/\/summary$/, () => ({ groupBy: 'os', distinct: 'hostname' })],
  [/\/trend$/, () => ({ groupBy: 'os', every: '1y' })],
  [/\/diff$/, () => ({ from: 0 })],
  [/\/events$/, () => ({ after: 0 })],
  [/\/import\/table$/, () => ({ key: 'hostname' })],
  [/\/exportLayer$/, (layer) => ({ layers: undefined, layerID: layer })],
  [/\/importLayer$/, (layer) => ({ overwriteLayerID: layer })],
  [/\/ingest\//, (layer) => ({ readLayerIDs: layer, writeLayerID: layer })],
  [/^GET \/graphql$/, (layer) => bodyFor('/graphql', layer) as object],
];

/** Calls a route through `layers`, writing to the first. Of an event stream it gives the start. */
export async function call(client, method, path, layers: string[], more = {}) {
  const [layer = 'open'] = layers;
  const route = `${method} ${path}`;
  const query = {
    ...(layers.length > 0 && { layers: layers.join() }),
    ...(layers.length > 0 && method !== 'GET' && { writeLayer: layer }),
    ...neededBy.find(([pattern]) => pattern.test(route))?.[1](layer),
    ...more,
  };
  const given = Object.entries(query).filter(([, value]) => value !== undefined);
  const file =
    path.endsWith('/importLayer') &&
    (await client.send('GET', `ImportExportLayer/exportLayer?layerID=${layer}`)).bytes;
  const body = method === 'GET' ? undefined : bodyFor(route, layer);
  const response = await fetch(`${client.url}${path}?${new URLSearchParams(given)}`, {
    method,
    redirect: 'manual',
    body: file || (typeof body === 'object' ? JSON.stringify(body) : (body as string)),
    headers: client.token ? { authorization: `Bearer ${client.token}` } : {},
  });
  const isStream = response.headers.get('content-type')?.includes('event-stream');
  const text = isStream ? await startOf(response.body) : await textOf(response);
  return { status: response.status, text: `${[...response.headers].join('\n')}\n\n${text}` };
}

/** Of a zip file, what it holds: its own bytes have the time of day, and hide the text. */
async function textOf(response) {
  const bytes = Buffer.from(await response.arrayBuffer());
  if (!bytes.toString('latin1', 0, 4).startsWith('PK\x03\x04')) return bytes.toString();
  const zip = await promisify<Buffer, object, ZipFile>(fromBuffer)(bytes, { lazyEntries: true });
  const texts = [];
  while (texts.length < zip.entryCount) {
    zip.readEntry();
    const [entry] = await once(zip, 'entry');
    const stream = await promisify(zip.openReadStream.bind(zip))(entry);
    texts.push(Buffer.concat(await stream.toArray()).toString());
  }
  return texts.join('\n');
}

async function startOf(stream) {
  const reader = stream.pipeThrough(new TextDecoderStream()).getReader();
  let text = '';
  for (;;) {
    const step = await Promise.race([reader.read(), setTimeout(150, { done: true })]);
    if (step.done) return reader.cancel().then(() => text);
    text += step.value;
  }
}
