import assert from 'node:assert/strict';
import { allFacts, layers } from '../support/estate.js';
import { rate } from '../support/load.js';
import { medians, ms, perSecond, progress, report, timed } from '../support/measure.js';
import { type Server, ndjson } from '../support/server.js';
import { type Setting, hosts } from '../support/setting.js';
import { ingestDocument, ingestPath } from './ingest.js';
import { filterOf, pagePath } from './lists.js';
import { clients, entityByCiid, singleWrite } from './small-requests.js';

const aim = { atLeast: 0.9 };

/** What is not about history must be about as fast as in release 0.1.0. */
export async function release(setting: Setting): Promise<void> {
  const pair = async (name: string) => [
    await setting.fresh(`${name}-now`),
    await setting.fresh(`${name}-released`, {}, setting.release),
  ];
  const compareTimes = (work: string, [ours = NaN, theirs = NaN]: number[]) =>
    report(work, ms(ours), `0.1.0 ${ms(theirs)}`, theirs / ours, aim);
  const servers = await pair('release');
  const both = (rounds: number, work: (server: Server, round: number) => Promise<number>) =>
    medians(rounds, ...servers.map((server) => (round: number) => work(server, round)));

  progress('Loading the reference estate into both');
  compareTimes(
    'Loading the reference estate',
    await both(1, (each) => timed(() => each.load(allFacts(hosts)))),
  );
  const path = (round: number) => pagePath(filterOf(round).os, filterOf(round).cpu);
  compareTimes('The first page, now', await both(1, (each) => each.time('GET', path(0))));
  compareTimes('A page, now', await both(99, (each, round) => each.time('GET', path(round + 1))));
  const [ours, theirs] = await Promise.all(servers.map((each) => each.json('GET', path(7))));
  assert.deepEqual(ours, theirs);
  compareTimes(
    'Streaming all, now',
    await both(9, (each) => each.time('GET', `entities/host?${layers}`, undefined, ndjson)),
  );
  for (const [work, next] of [
    ['One entity by CIID', entityByCiid()],
    [`Durable single writes, ${clients} clients`, singleWrite()],
  ] as const) {
    const [ours = NaN, theirs = NaN] = await both(5, (each) => rate(each, clients, 2, next));
    report(work, perSecond(ours), `0.1.0 ${perSecond(theirs)}`, ours / theirs, aim);
  }
  for (const server of servers) await server.stop();

  const body = ingestDocument();
  const ingestInto = (main?: string) => async (round: number) => {
    const server = await setting.fresh(
      `release-ingest-${round}-${main ? 'released' : 'now'}`,
      {},
      main,
    );
    return server.time('POST', ingestPath, body).finally(() => server.stop());
  };
  compareTimes(
    'Raw ingest of 100,000 CIs',
    await medians(3, ingestInto(), ingestInto(setting.release)),
  );
}
