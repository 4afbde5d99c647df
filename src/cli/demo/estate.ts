import { createHash } from 'node:crypto';
import { nameAttribute } from '../../domain/ids.js';
import { fromPlain } from '../../domain/values/convert.js';
import { toOmnikeeper } from '../../domain/values/omnikeeper.js';

/** The history runs from week 0 to this one, which ended yesterday. */
export const lastWeek = 26;

/** The weeks in which the hardware changes. */
export const weeks = { amsterdam: 9, memory: 13, retirement: 17, growth: 22 } as const;

const sites = [
  { code: 'fra', name: 'Frankfurt', country: 'DE', since: 0 },
  { code: 'vie', name: 'Vienna', country: 'AT', since: 0 },
  { code: 'dub', name: 'Dublin', country: 'IE', since: 0 },
  { code: 'ams', name: 'Amsterdam', country: 'NL', since: weeks.amsterdam },
];
const racksInSite = 4;

const roles = [
  { role: 'web', count: 20, cpu: 16, ram: 32, model: 'PowerEdge R450', owner: 'web-team' },
  { role: 'app', count: 20, cpu: 32, ram: 128, model: 'PowerEdge R650', owner: 'platform-team' },
  { role: 'db', count: 8, cpu: 64, ram: 256, model: 'ProLiant DL380', owner: 'database-team' },
  { role: 'cache', count: 6, cpu: 8, ram: 192, model: 'ProLiant DL325', owner: 'platform-team' },
  { role: 'mq', count: 6, cpu: 16, ram: 64, model: 'ThinkSystem SR630', owner: 'platform-team' },
];

const services = [
  { name: 'storefront', tier: 1, role: 'web', needs: ['checkout', 'search', 'sessions'] },
  { name: 'help-centre', tier: 3, role: 'web', needs: ['search'] },
  { name: 'checkout', tier: 1, role: 'app', needs: ['payments', 'orders-db', 'sessions'] },
  { name: 'payments', tier: 1, role: 'app', needs: ['orders-db', 'events'] },
  { name: 'search', tier: 2, role: 'app', needs: ['catalogue-db'] },
  { name: 'reporting', tier: 3, role: 'app', needs: ['orders-db', 'events'] },
  { name: 'orders-db', tier: 1, role: 'db', needs: [] },
  { name: 'catalogue-db', tier: 2, role: 'db', needs: [] },
  { name: 'sessions', tier: 1, role: 'cache', needs: [] },
  { name: 'events', tier: 2, role: 'mq', needs: [] },
];

/** A number below `bound` that looks random, and is the same on every run. */
const roll = (bound: number, ...of: (string | number)[]) =>
  createHash('sha256').update(of.join()).digest().readUInt32BE() % bound;

const hosts = sites.flatMap((site, siteIndex) =>
  roles.flatMap((kind, roleIndex) =>
    Array.from({ length: kind.count }, (_, index) => {
      const name = `${site.code}-${kind.role}${String(index + 1).padStart(2, '0')}`;
      const offered = services.filter(({ role }) => role === kind.role);
      return {
        ...kind,
        name,
        rack: `${site.code}-r${((index + roleIndex) % racksInSite) + 1}`,
        ip: `10.${10 * (siteIndex + 1)}.${roleIndex + 1}.${index + 11}`,
        service: offered[index % offered.length]?.name ?? '',
        isStaging: index % 5 === 4,
        since: index >= 16 ? weeks.growth : site.since,
        until:
          site.code === 'dub' && kind.role === 'web' && index < 6 ? weeks.retirement : Infinity,
      };
    }),
  ),
);

export const hostsIn = (week: number) =>
  hosts.filter(({ since, until }) => since <= week && week < until);

export const serialOf = (name: string): string =>
  roll(2 ** 32, name)
    .toString(36)
    .toUpperCase()
    .padStart(7, '0');

/** The fleet moves to a new release, a few hosts at a time. */
export function osOf(name: string, role: string, week: number): string {
  const [before, after] =
    role === 'app' ? ['Ubuntu 22.04', 'Ubuntu 24.04'] : ['Debian 12', 'Debian 13'];
  return week > roll(lastWeek + 6, name, 'upgrade') ? after : before;
}

/** A candidate that is found by the attribute `key`, whose value is also its tempID. */
function candidate(key: string, id: string, attributes: Readonly<Record<string, unknown>> = {}) {
  return {
    tempID: id,
    idMethod: { type: 'ByData', attributes: [key] },
    attributes: Object.entries({ [key]: id, ...attributes }).map(([name, plain]) => ({
      name,
      value: toOmnikeeper(fromPlain(plain)),
    })),
  };
}

/** What the asset register holds in a week, as an ingest document. */
export function inventoryIn(week: number, thisYear: number): object {
  const open = sites.filter(({ since }) => since <= week);
  const racks = open.flatMap(({ code }) =>
    Array.from({ length: racksInSite }, (_, index) => ({ id: `${code}-r${index + 1}`, code })),
  );
  const ownerOf = (role: string) => roles.find((each) => each.role === role)?.owner;
  const warrantyOf = (name: string) =>
    `${thisYear + 1 + roll(4, name, 'year')}-0${1 + roll(9, name, 'month')}-01T00:00:00Z`;
  return {
    cis: [
      ...open.map(({ code, name, country }) =>
        candidate('site_code', code, { [nameAttribute]: name, country }),
      ),
      ...racks.map(({ id }) => candidate('rack_id', id, { [nameAttribute]: id, units: 42 })),
      ...services.map(({ name, tier, role }) =>
        candidate('service', name, { [nameAttribute]: name, tier, owner: ownerOf(role) }),
      ),
      ...hostsIn(week).map(({ name, model, owner, ram, isStaging }) =>
        candidate('hostname', name, {
          [nameAttribute]: name,
          model,
          owner,
          ram_gb: ram,
          environment: isStaging ? 'staging' : 'production',
          serial: serialOf(name),
          warranty_until: { type: 'datetime', value: warrantyOf(name) },
        }),
      ),
    ],
    relations: [
      ...racks.map(({ id, code }) => ({ from: id, predicate: 'located_in', to: code })),
      ...hostsIn(week).map(({ name, rack }) => ({ from: name, predicate: 'mounted_in', to: rack })),
      ...services.flatMap(({ name, needs }) =>
        needs.map((to) => ({ from: name, predicate: 'depends_on', to })),
      ),
    ],
  };
}

/** What the scanner sees in a week. */
export function scanIn(week: number): object {
  const found = hostsIn(week).map(({ name, role, ip, cpu, ram }) => {
    const trouble = roll(100, name, week);
    return candidate('hostname', name, {
      ip,
      cpu,
      os: osOf(name, role, week),
      ram_gb: role === 'db' && week >= weeks.memory ? 2 * ram : ram,
      alarm_level: trouble < 2 ? 2 : trouble < 7 ? 1 : 0,
    });
  });
  return {
    cis: [...found, ...services.map(({ name }) => candidate('service', name))],
    relations: hostsIn(week).map(({ name, service }) => ({
      from: service,
      predicate: 'runs_on',
      to: name,
    })),
  };
}
