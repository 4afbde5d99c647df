import { cpSync } from 'node:fs';
import { writes } from '../../support/access.js';
import { scratchFolder } from '../../support/scratch.js';
import { ciid, startServer } from '../../support/server.js';
import { grid, hidden, host, neighbour, shared } from './routes.js';

const anyUuid = /[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}/g;
const [late, alone] = [ciid(4), ciid(5)];
const extras = [10, 11, 12, 13].map(ciid);
const stoppedClock = { now: () => Date.parse('2030-01-01T00:00:00Z') * 1000 };

/** What both stores start from. It is written once, so that its random ids are the same in both. */
async function writeCommonPast(server) {
  await server.post('apply', {
    layers: [{ id: 'open', generators: ['echo'] }, { id: 'secret' }],
    generators: [
      { id: 'echo', attributeName: 'echo', template: 'attributes.os' },
      { id: 'guess', attributeName: 'os', template: 'attributes.hostname + "-os"' },
    ],
    traits: [host],
    predicates: [{ id: 'open', wordingFrom: 'uses', wordingTo: 'is used by' }],
    translations: [{ id: 'de', messages: { red: 'Rot' } }],
    sources: ['open', 'secret'].map((id) => ({ id, format: 'ansible', partial: true })),
    'saved-views': ['open', 'secret'].map((id) => ({
      id,
      title: id,
      page: 'search',
      layers: [id],
    })),
    views: ['open', 'secret'].map((id) => ({ id, layers: [id], traits: ['host'] })),
    grids: [grid('open', ['open']), grid('secret', ['secret', 'open'])],
    roles: [{ id: 'caller', permissions: writes('open') }],
  });
  // The GraphQL fields of one trait stand for those of all.
  await server.delete('traits/machine');
  const { token } = await server.post('tokens', { name: 'caller', roles: ['caller'] });
  const object = await server.post('objects?layers=open', { title: 'plain', objectType: 5 });
  const first = await server.set('open', {
    [shared]: { __name: 'Web', hostname: 'web', os: 'debian' },
    [neighbour]: { hostname: 'db' },
    [alone]: { hostname: 'alone' },
  });
  await server.relate('open', shared, 'uses', neighbour);
  return { token, object, first };
}

/**
 * Writes the same to `open`, and much more to `secret` if `isFull`. Each step is one changeset in
 * either store, since the position of the log is no secret. So is a CI whose id the caller has,
 * which is why `hidden` exists in both.
 */
async function diverge(server, isFull, object) {
  const set = (layer, ci, name, value) => ({ op: 'set', layer, ci, name, value });
  const link = (op, from, predicate, to) => ({ op, layer: 'secret', from, predicate, to });
  const write = (changes, query = '') =>
    server.post(`changesets${query}`, { layer: 'secret', changes });
  let count = 0;
  const filler = () => [set('secret', shared, 'filler', ++count)];
  const either = (step) => (isFull ? step() : write(filler()));

  await write(
    isFull
      ? [
          // Before `open` has it, so that the stores number their CIs differently.
          ...[...extras, late, hidden, shared, neighbour].flatMap((ci, index) => [
            set('secret', ci, '__name', `Name ${index}`),
            set('secret', ci, 'hostname', index === 0 ? 'fresh' : `host${index}`),
            set('secret', ci, 'rack', index),
            set('secret', ci, `key${index}`, true),
          ]),
          { op: 'mask', ci: shared, name: 'os' },
          link('maskRelation', shared, 'uses', neighbour),
          link('relate', shared, 'uses', hidden),
          link('relate', extras[0], 'feeds', shared),
          link('relate', neighbour, 'uses', late),
          link('relate', neighbour, 'feeds', late),
          link('relate', late, 'uses', shared),
          set('secret', object.ciid, 'note', 'on an object'),
        ]
      : [shared, neighbour, hidden, object.ciid].map((ci) => set('secret', ci, 'note', 'little')),
    `?message=${isFull}`,
  );
  await server.put('layers/secret', {
    description: `${isFull}`,
    generators: isFull ? ['guess'] : [],
  });
  await either(() => server.post(`cis/${extras[1]}/archive?message=why`));
  await either(() => server.post(`cis/${extras[2]}/delete`));
  await either(() => server.post(`cis/${extras[3]}/purge`));
  await server.set('open', { [ciid(6)]: { hostname: 'six' }, [late]: { hostname: 'late' } });
  const relations = [ciid(6), late].flatMap((other) => [
    link('relate', neighbour, 'uses', other),
    link('relate', neighbour, 'feeds', other),
    link('relate', other, 'uses', shared),
  ]);
  await write(relations.map((each) => ({ ...each, layer: 'open' })));
  const more = (n) => (isFull ? [set('secret', extras[0], `mixed${n}`, n)] : []);
  const mixed = await write([
    ...more(1),
    set('open', shared, 'rack', 'a'),
    ...more(2),
    set('open', neighbour, 'rack', 'b'),
    ...filler(),
  ]);
  const secret = await either(() => server.set('secret', { [shared]: { os: 'bsd' } }));
  await either(() => server.post('objects?layers=secret', { title: 'plain', objectType: 5 }));
  return [mixed.position, secret.position];
}

/** Two servers whose stores differ only in the layer `secret`, and what to ask them for. */
export async function twinStores() {
  const origin = await startServer({ clock: stoppedClock });
  const { token, object, first } = await writeCommonPast(origin);
  await origin.close();
  const servers = [];
  let positions;
  for (const isFull of [false, true]) {
    const data = scratchFolder();
    cpSync(origin.options.data, data, { recursive: true });
    servers.push(await startServer({ ...origin.options, data }));
    positions = await diverge(servers.at(-1), isFull, object);
  }
  const at = String(positions[0]);

  return {
    servers,
    close: () => Promise.all(servers.map((server) => server.close())),

    async tokenWith(permissions) {
      for (const server of servers) await server.put('roles/caller', { permissions });
      return token;
    },

    /** Without the headers that depend on time, and with random ids numbered as they appear. */
    comparable(text) {
      const drawn = [];
      return text
        .replace(/^(date|content-length|transfer-encoding),.*\n/gm, '')
        .replace(anyUuid, (id) =>
          id.startsWith('00000000-') ? id : `id${drawn.indexOf(id) + 1 || drawn.push(id)}`,
        );
    },

    /** For the parameters in a path. */
    valuesOf(place) {
      if (/:position$/.test(place)) return [first.position, ...positions];
      if (/(:trait|traits\/:id)$/.test(place)) return ['host'];
      if (/generators\/:id$/.test(place)) return ['guess'];
      if (/translations\/:id$/.test(place)) return ['de'];
      if (/:identifier$/.test(place)) return ['uses'];
      if (/(cis\/:id|:ciid)$/.test(place)) return [shared, neighbour, hidden, alone];
      if (/\/objects\/:id$/.test(place)) return [object.id];
      return /(types|groups|statuses)\/:id$/.test(place) ? [5] : ['secret', 'open'];
    },

    /** Each goes to every read that takes its parameters. */
    queries: [
      { limit: 1 },
      { at },
      { status: 'normal,archived,deleted' },
      { q: 'Name' },
      { q: extras[0] },
      { ci: extras[0] },
      { attribute: 'rack' },
      { actor: 'admin' },
      { filter: "hostname LIKE '*e*'" },
      { filter: 'key1 = true' },
      { sort: '-hostname' },
    ],

    /** For the scalars in GraphQL arguments. */
    argumentsFor: (layer) => (name, type, path) => {
      const [text, field] = [JSON.stringify, path[0]];
      if (path.includes('filter'))
        return path.slice(2).join() === 'hostname' && name === 'exact' ? text('web') : undefined;
      if (/layer/i.test(name) && type === 'String') return text(layer);
      if (type === 'Guid' || type === 'ID') {
        if (field === 'createCIs') return text(ciid(99));
        if (name === 'id') return text(first.changeset);
        if (field === 'cis' || field === 'ciDiffing')
          return [hidden, extras[0], ciid(98), late, shared].map((id) => text(id)).join();
        return text(/^(to|related|uses$)/.test(name) ? neighbour : shared);
      }
      if (type === 'DateTimeOffset')
        return text(name === 'from' ? '2000-01-01T00:00:00Z' : '2030-01-01T00:00:00.000014Z');
      if (type === 'enum') return name === 'type' ? 'TEXT' : undefined;
      if (type === 'Boolean')
        return /^(sortBy|showEqual)/.test(name)
          ? 'true'
          : /^(isArray|mask|direction)/.test(name)
            ? 'false'
            : undefined;
      if (/^(Int|Long)$/.test(type)) return name === 'offset' ? undefined : '9';
      if (type !== 'String') return undefined;
      if (name === 'hostname') return text(field.startsWith('insertNew') ? 'fresh' : 'web');
      if (name === 'idAttributes') return text('hostname');
      if (/predicate/i.test(name)) return text('uses');
      if (/^(id|traitID|requiredTraits)$/.test(name)) return text('host');
      if (
        /^(name|os|values|identifier|description|generators|permissions|attribute(Name|ValueTemplate))$/.test(
          name,
        )
      )
        return text('os');
      return undefined;
    },
  };
}
