// The everyday questions that count, or that span time.
import { type Rows, forever } from './duckdb.js';
import { type Asking, type Question, hostsAt, manyCpus, osOf, pathWith } from './question-list.js';

interface Item {
  readonly group: Record<string, unknown>;
  readonly count: number;
  readonly sum?: Record<string, unknown>;
}

const itemsOf = <T>(body: unknown) => (body as { items: T[] }).items;
const cellsOf = ({ group, count, sum = {} }: Item) => [
  ...Object.values(group),
  count,
  ...Object.values(sum),
];
/** The two systems sort texts differently. */
const asSet = (rows: readonly unknown[][]) => rows.map((cells) => cells.join()).sort();
const theirs = (rows: Rows) => asSet(rows.map((row) => Object.values(row)));
const ours = (body: unknown) => asSet(itemsOf<Item>(body).map(cellsOf));

/** Fifty, spread over the whole log. */
const positionsOf = ({ head, round }: Asking) =>
  Array.from({ length: 50 }, (_, point) => Math.floor((head * (point + 1)) / 50) - round);

const threeTerms = (asking: Asking) =>
  `owner = 'team-${(3 + asking.round) % 50}' AND os = '${osOf(asking)}' AND site = 'site-${3 + asking.round}'`;

const overTime = (route: string, asking: Asking, query: Record<string, string>) =>
  pathWith(`entities/host/${route}`, { ...asking, at: undefined }, query);

export const summaryQuestions: readonly Question[] = [
  {
    name: 'summary',
    path: (asking) =>
      pathWith('entities/host/summary', asking, {
        filter: manyCpus(asking),
        groupBy: 'os,env',
        sum: 'ram',
      }),
    sql: (asking) =>
      `select os, env, count(*), sum(ram) from ${hostsAt(asking)} where ${manyCpus(asking)} group by all order by all`,
    ours,
    theirs,
  },
  {
    name: 'related summary',
    path: (asking) =>
      pathWith('entities/host/summary', asking, {
        filter: manyCpus(asking),
        groupBy: 'rack.place.city',
      }),
    sql: (asking) =>
      `select city, count(*) from ${hostsAt(asking)} h
      left join rack r on r.ciid = h.rack left join place p on p.ciid = r.place
      where ${manyCpus(asking)} group by all order by all`,
    ours,
    theirs,
  },
  {
    name: 'trend',
    isOverTime: true,
    path: (asking) =>
      overTime('trend', asking, {
        filter: manyCpus(asking),
        groupBy: 'os',
        positions: positionsOf(asking).join(),
      }),
    sql: (asking) =>
      `select point, os, count(*) from unnest([${positionsOf(asking).join()}]) t(point)
      join host_past on since <= point and "until" > point
      where ${manyCpus(asking)} group by all order by all`,
    ours: (body) =>
      asSet(
        itemsOf<{ position: number; groups: Item[] }>(body).flatMap(({ position, groups }) =>
          groups.map((item) => [position, ...cellsOf(item)]),
        ),
      ),
    theirs,
  },
  {
    name: 'spans',
    isOverTime: true,
    path: (asking) => overTime('spans', asking, { filter: threeTerms(asking) }),
    // Versions that follow each other make one span.
    sql: (asking) =>
      `with versions as (
        select ciid, since, "until", since is distinct from lag("until") over host starts
        from host_past where ${threeTerms(asking)} window host as (partition by ciid order by since)
      ), numbered as (
        select *, sum(starts::int) over (partition by ciid order by since) span from versions
      )
      select ciid, min(since) since, max("until") "until" from numbered
      group by ciid, span order by since, ciid limit 100`,
    ours: (body) =>
      itemsOf<{ ciid: string; since: { position: number }; until: { position: number } | null }>(
        body,
      ).map(({ ciid, since, until }) => ({
        ciid,
        since: since.position,
        until: until?.position ?? forever,
      })),
    theirs: (rows) => rows,
  },
];
