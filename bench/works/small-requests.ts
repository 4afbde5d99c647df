import { resolve } from 'node:path';
import { ciidOf, hostnameOf, layers, seededRandom } from '../support/estate.js';
import { httpRequest, rate } from '../support/load.js';
import { medians, perSecond, report } from '../support/measure.js';
import { Server } from '../support/server.js';
import { type Setting, hosts } from '../support/setting.js';

export const clients = 32;

/** Takes random ones out of requests that are made beforehand, so that making them costs nothing. */
function anyOf(make: (host: number) => string): () => string {
  const [requests, random] = [
    Array.from({ length: hosts }, (_, host) => make(host)),
    seededRandom(4),
  ];
  return () => requests[random(hosts)] as string;
}

const ciidPath = (host: number) => `entities/host/${ciidOf(host)}?${layers}`;

export const entityByCiid = (): (() => string) =>
  anyOf((host) => httpRequest('GET', ciidPath(host)));

export async function lookups(setting: Setting): Promise<void> {
  const { strata } = await setting.reference();
  const paths = {
    CIID: ciidPath,
    'data ID': (host: number) => `entities/host?${layers}&filter=hostname%3D'${hostnameOf(host)}'`,
  };
  for (const [key, path] of Object.entries(paths)) {
    const sample = (await strata.send('GET', path(0))).toString();
    const empty = await Server.start([
      resolve(import.meta.dirname, '../support/empty-nest.js'),
      sample,
    ]);
    const [lookup, nothing] = [
      anyOf((host) => httpRequest('GET', path(host))),
      httpRequest('GET', '/empty'),
    ];
    const [ours = NaN, theirs = NaN] = await medians(
      5,
      () => rate(strata, clients, 1.5, lookup),
      () => rate(empty, clients, 1.5, () => nothing),
    );
    await empty.stop();
    report(
      `One entity by ${key}`,
      perSecond(ours),
      `empty Nest route ${perSecond(theirs)}`,
      ours / theirs,
      { atLeast: 0.5 },
    );
  }
}

const insertAndUpsert = `\\set host random(1, ${hosts})
\\set ram random(1, 1000000)
with added as (
  insert into fact (ci, layer, name, value, pos) select ci, 'l2', 'ram', :ram::int::text, 0 from hosts where n = :host returning *)
insert into latest select * from added on conflict (ci, name, layer) do update set value = excluded.value, pos = excluded.pos, seq = excluded.seq;`;

export function singleWrite(): () => string {
  const [ciids, random] = [
    Array.from({ length: hosts }, (_, host) => ciidOf(host)),
    seededRandom(5),
  ];
  return () =>
    httpRequest(
      'POST',
      'changesets',
      `{"layer":"l2","changes":[{"op":"set","ci":"${ciids[random(hosts)]}","name":"ram","value":${1000 + random(1_000_000)}}]}`,
    );
}

export async function writes(setting: Setting): Promise<void> {
  const { strata } = await setting.reference();
  const postgres = await setting.baseline();
  await postgres.query(
    "create table hosts as select row_number() over ()::int n, ci from latest where name = 'hostname'; alter table hosts add primary key (n); analyze hosts; checkpoint;",
  );
  const write = singleWrite();
  const [ours = NaN, theirs = NaN] = await medians(
    3,
    () => rate(strata, clients, 4, write),
    () => postgres.pgbench(insertAndUpsert, clients, 4),
  );
  report(
    `Durable single-attribute writes, ${clients} clients`,
    perSecond(ours),
    `pgbench ${perSecond(theirs)}`,
    ours / theirs,
    { atLeast: 0.5 },
  );
}
