// The estate of the everyday questions: the reference estate, with racks, places and generators.
import { type Fact, allFacts, ciidOf, eventsPerChangeset, inBatches, model } from './estate.js';
import type { Server } from './server.js';

export const places = 50;
export const racksOf = (hosts: number): number => hosts / 40;
export const rackId = (rack: number): string => ciidOf(20_000_000 + rack);
export const placeId = (place: number): string => ciidOf(30_000_000 + place);

const templates = {
  health:
    'case attributes.state\nwhen "ok"\n"ok"\nwhen "warning"\n"warning"\nelse\n"critical"\nend',
  fqdn: 'attributes.hostname + "." + attributes.env + ".example"',
  rack_ram: 'total = 0\nfor host in related "<" "mounted_in"\ntotal += host.ram ?? 0\nend\ntotal',
};

const relation = (identifier: string, predicate: string) => ({
  identifier,
  predicate,
  direction: 'out',
  traitHints: [identifier],
});

const questionModel = {
  layers: [{ id: 'l0' }, { id: 'l1' }, { id: 'l2', generators: Object.keys(templates) }],
  generators: Object.entries(templates).map(([id, template]) => ({
    id,
    attributeName: id,
    template,
    type: id === 'rack_ram' ? 'integer' : undefined,
  })),
  traits: [
    { id: 'place', attributes: [{ identifier: 'city', type: 'text', id: true }] },
    {
      id: 'rack',
      attributes: [
        { identifier: 'rack_id', type: 'text', id: true },
        { identifier: 'rack_ram', type: 'integer' },
      ],
      relations: [relation('place', 'stands_in')],
    },
    {
      id: 'host',
      attributes: [
        ...(model.traits[0]?.attributes ?? []),
        { identifier: 'health', type: 'text' },
        { identifier: 'fqdn', type: 'text' },
      ],
      relations: [relation('rack', 'mounted_in')],
    },
  ],
};

function* rooms(hosts: number): Iterable<object> {
  const layer = 'l1';
  const set = (ci: string, name: string, value: string) => ({ op: 'set', layer, ci, name, value });
  const relate = (from: string, predicate: string, to: string) => ({
    op: 'relate',
    layer,
    from,
    predicate,
    to,
  });
  for (let place = 0; place < places; place++) yield set(placeId(place), 'city', `city-${place}`);
  for (let rack = 0; rack < racksOf(hosts); rack++) {
    yield set(rackId(rack), 'rack_id', `rack-${rack}`);
    yield relate(rackId(rack), 'stands_in', placeId(rack % places));
  }
  for (let host = 0; host < hosts; host++)
    yield relate(ciidOf(host), 'mounted_in', rackId(host % racksOf(hosts)));
}

/** Ten facts a host come first, then the racks, then the changes. Each batch is one changeset. */
export function* changesetsOf(hosts: number): Iterable<{ facts: Fact[]; changes: object[] }> {
  let sent = 0;
  for (const facts of inBatches(allFacts(hosts), eventsPerChangeset)) {
    yield { facts, changes: facts.map((fact) => ({ op: 'set', ...fact })) };
    if ((sent += facts.length) !== hosts * 10) continue;
    for (const changes of inBatches(rooms(hosts), eventsPerChangeset)) yield { facts: [], changes };
  }
}

/** Position 1 is the model's, and each of `changesetsOf` has the next. Gives the last. */
export async function loadQuestionEstate(strata: Server, hosts: number): Promise<number> {
  let sent = strata.json<{ position: number }>('POST', 'apply', questionModel);
  for (const { changes } of changesetsOf(hosts)) {
    const body = Buffer.from(JSON.stringify({ changes }));
    await sent;
    sent = strata.json('POST', 'changesets', body);
    await new Promise(setImmediate);
  }
  return (await sent).position;
}
