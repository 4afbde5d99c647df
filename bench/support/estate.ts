// The reference estate. Every run makes the same one from the same seed.

export const systems = ['debian', 'ubuntu', 'rhel', 'sles', 'alpine', 'windows', 'freebsd', 'aix'];
export const layers = 'layers=l0,l1,l2';
export const eventsPerChangeset = 1000;

export interface Fact {
  readonly layer: string;
  readonly ci: string;
  readonly name: string;
  readonly value: string | number;
}

/** Gives whole numbers below a bound. */
export function seededRandom(seed: number): (bound: number) => number {
  let state = seed;
  return (bound) => {
    state = (state + 0x9e3779b9) | 0;
    return mix(state) % bound;
  };
}

function mix(value: number): number {
  const once = Math.imul(value ^ (value >>> 16), 0x21f0aaad);
  const twice = Math.imul(once ^ (once >>> 15), 0x735a2d97);
  return (twice ^ (twice >>> 15)) >>> 0;
}

export function ciidOf(host: number): string {
  const hex = [1, 2, 3, 4]
    .map((part) =>
      mix(host * 4 + part)
        .toString(16)
        .padStart(8, '0'),
    )
    .join('');
  return hex.replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
}

/** Not in the order of creation, and of one width, so that both systems sort them alike. */
export const hostnameOf = (host: number): string => `host-${String(mix(host)).padStart(10, '0')}`;

type Random = ReturnType<typeof seededRandom>;

const attributes: Record<string, (random: Random, host: number) => string | number> = {
  hostname: (_, host) => hostnameOf(host),
  os: (random) => systems[random(8)] as string,
  cpu: (random) => 1 + random(64),
  ram: (random) => 4 * (1 + random(128)),
  ip: (_, host) => `10.${host >> 16}.${(host >> 8) & 255}.${host & 255}`,
  serial: (_, host) => `SN${mix(~host).toString(36).toUpperCase()}`,
  site: (random) => `site-${random(200)}`,
  owner: (random) => `team-${random(50)}`,
  env: (random) => ['prod', 'stage', 'test', 'dev'][random(4)] as string,
  state: (random) => ['ok', 'warning', 'critical'][random(3)] as string,
};

export const attributeNames = Object.keys(attributes);
const changing = ['os', 'cpu', 'ram', 'owner', 'state'];
const homeOf = (name: string) => (attributeNames.indexOf(name) < 6 ? 'l2' : 'l1');

export function* firstFacts(hosts: number): Iterable<Fact> {
  const random = seededRandom(1);
  for (let host = 0; host < hosts; host++) {
    const ci = ciidOf(host);
    for (const [name, make] of Object.entries(attributes))
      yield { layer: homeOf(name), ci, name, value: make(random, host) };
  }
}

/** Ten attributes for each host, and then `changes` random changes, a tenth of them in the top layer. */
export function* allFacts(hosts: number, changes = hosts * 10): Iterable<Fact> {
  yield* firstFacts(hosts);
  const random = seededRandom(2);
  for (let change = 0; change < changes; change++) {
    const [host, name] = [random(hosts), changing[random(5)] as string];
    const value = attributes[name]?.(random, host) ?? '';
    yield { layer: random(10) === 0 ? 'l0' : homeOf(name), ci: ciidOf(host), name, value };
  }
}

export function* inBatches<T>(items: Iterable<T>, size: number): Iterable<T[]> {
  let batch: T[] = [];
  for (const item of items) {
    if (batch.push(item) < size) continue;
    yield batch;
    batch = [];
  }
  if (batch.length > 0) yield batch;
}

const hostAttributes = attributeNames.map((identifier) => ({
  identifier,
  type: identifier === 'cpu' || identifier === 'ram' ? 'integer' : 'text',
  id: identifier === 'hostname',
}));

const generators = [
  { id: 'fqdn', attributeName: 'fqdn', template: 'attributes.hostname + "." + attributes.site' },
  {
    id: 'size',
    attributeName: 'size',
    template: 'if attributes.cpu >= 32\n"large"\nelse\n"small"\nend',
  },
  { id: 'units', attributeName: 'units', template: 'attributes.cpu + attributes.ram' },
];

export const model = {
  layers: [
    { id: 'l0' },
    { id: 'l1' },
    { id: 'l2' },
    { id: 'computed', generators: generators.map(({ id }) => id) },
  ],
  generators,
  traits: [
    { id: 'host', attributes: hostAttributes },
    {
      id: 'computed_host',
      parents: ['host'],
      attributes: generators.map(({ id }) => ({ identifier: id, type: 'text' })),
    },
  ],
};
