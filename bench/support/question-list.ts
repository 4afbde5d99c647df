// The everyday questions, each as Strata and DuckDB are asked it.
import type { Rows } from './duckdb.js';
import { attributeNames, hostnameOf, layers, systems } from './estate.js';

/** One asking. No two rounds have the same constants, and in the past none the same position. */
export interface Asking {
  readonly round: number;
  readonly hosts: number;
  /** Without it, the present. */
  readonly at?: number;
  /** The last position of the estate. */
  readonly head: number;
}

export interface Question {
  readonly name: string;
  /** For one that spans time. It is asked once, and counts for the past. */
  readonly isOverTime?: boolean;
  path(asking: Asking): string;
  sql(asking: Asking): string;
  /** The two answers, in a form in which they must be equal. */
  ours(body: unknown): unknown;
  theirs(rows: Rows): unknown;
}

export function pathWith(route: string, { at }: Asking, query: Record<string, string>): string {
  const all = new URLSearchParams({ ...query, ...(at !== undefined && { at: String(at) }) });
  return `${route}?${layers}&${all.toString()}`;
}

/** DuckDB's hosts at that moment. */
export const hostsAt = ({ at }: Asking): string =>
  at === undefined ? 'host' : `(from host_past where since <= ${at} and "until" > ${at})`;

interface Page {
  readonly total: number;
  readonly items: readonly { ciid: string; entity?: Record<string, unknown> }[];
}

/** A page of 100 with its total. A relation is the one CIID that it leads to. */
const pageOf = (fields: readonly string[]): Pick<Question, 'ours' | 'theirs'> => ({
  ours: (body) => ({
    total: (body as Page).total,
    items: (body as Page).items.map(({ ciid, entity }) => [
      ciid,
      ...fields.map((field) => String(entity?.[field])),
    ]),
  }),
  theirs: (rows) => ({
    total: rows[0]?.total ?? 0,
    items: rows.map((row) => [row.ciid, ...fields.map((field) => String(row[field]))]),
  }),
});

const hostFields = [...attributeNames, 'health', 'fqdn'];
const pageSql = (from: string, where: string, order: string) =>
  `select *, count(*) over () total from ${from} where ${where} order by ${order} limit 100`;

function hostList(
  name: string,
  filter: (asking: Asking) => string,
  where = filter,
  [sort, order] = ['-ram', 'ram desc'],
): Question {
  return {
    name,
    path: (asking) => pathWith('entities/host', asking, { filter: filter(asking), sort }),
    sql: (asking) => pageSql(hostsAt(asking), where(asking), `${order}, ciid`),
    ...pageOf([...hostFields, 'rack']),
  };
}

export const osOf = ({ round }: Asking): string => systems[round % 8] as string;
export const manyCpus = ({ round }: Asking): string => `cpu >= ${8 + round}`;
const digitsOf = ({ round }: Asking) => String(121 + round * 13);
const wordOf = ({ round }: Asking) => hostnameOf(round * 7 + 1).slice(0, 8);
const cityOf = ({ round }: Asking) => `'city-${(3 + round) % 50}'`;
const rackRamOf = ({ round }: Asking) => `rack_ram > ${10_060 + round * 20}`;

const holdsWord = (asking: Asking) =>
  hostFields
    .filter((field) => field !== 'cpu' && field !== 'ram')
    .map((field) => `contains(lower(${field}), '${wordOf(asking)}')`)
    .join(' or ');

export const questionList: readonly Question[] = [
  hostList('and', (asking) => `os = '${osOf(asking)}' AND ${manyCpus(asking)}`),
  hostList('or', ({ round }) => `site = 'site-${3 + round}' OR owner = 'team-${(3 + round) % 50}'`),
  hostList(
    'like',
    (asking) => `serial LIKE '*${digitsOf(asking)}*'`,
    (asking) => `contains(lower(serial), '${digitsOf(asking)}')`,
  ),
  hostList('exact', ({ round }) => `ip = '10.0.${3 + round}.9'`),
  hostList('words', (asking) => `QUERY("${wordOf(asking)}")`, holdsWord),
  hostList(
    'related',
    (asking) => `rack.place.city = ${cityOf(asking)}`,
    (asking) =>
      `rack in (select r.ciid from rack r join place p on p.ciid = r.place where city = ${cityOf(asking)})`,
  ),
  hostList('generated', (asking) => `health = 'critical' AND ${manyCpus(asking)}`),
  hostList('generated sort', manyCpus, manyCpus, ['fqdn', 'fqdn']),
  {
    name: 'roll-up',
    path: (asking) =>
      pathWith('entities/rack', asking, { filter: rackRamOf(asking), sort: '-rack_ram' }),
    sql: (asking) =>
      pageSql(
        `rack join (select rack ciid, sum(ram) rack_ram from ${hostsAt(asking)} group by 1) using (ciid)`,
        rackRamOf(asking),
        'rack_ram desc, ciid',
      ),
    ...pageOf(['rack_id', 'rack_ram', 'place']),
  },
  {
    name: 'search',
    path: (asking) => pathWith('cis', asking, { q: wordOf(asking) }),
    sql: (asking) => pageSql(hostsAt(asking), holdsWord(asking), 'ciid'),
    ...pageOf([]),
  },
];
