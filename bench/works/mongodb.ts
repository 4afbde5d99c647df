import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import { MongoClient } from 'mongodb';
import { ciidOf, firstFacts, hostnameOf, layers } from '../support/estate.js';
import { median, medians, ms, progress, report, timed } from '../support/measure.js';
import { Server, ndjson } from '../support/server.js';
import { type Setting, hosts } from '../support/setting.js';
import { filterOf, pagePath } from './lists.js';

const list = `entities/host?${layers}`;
const where = (filter: string) => `${list}&filter=${encodeURIComponent(filter)}`;

const reads: Record<string, (round: number) => string> = {
  'one entity by CIID': (round) => `entities/host/${ciidOf(round)}?${layers}`,
  'one entity by data ID': (round) => where(`hostname = '${hostnameOf(round)}'`),
  'a filtered, sorted page': (round) => pagePath(filterOf(round).os, filterOf(round).cpu),
  'a page of all, ascending': (round) => `${list}&sort=hostname&limit=${100 + round}`,
  'a page of all, descending': (round) => `${list}&sort=-hostname&limit=${100 + round}`,
  'a page of all, by two keys': (round) => `${list}&sort=-ram,hostname&limit=${100 + round}`,
  'a page by `LIKE`': (round) => where(`hostname LIKE 'host-00${10 + round}*'`),
};

/** The projection and a reader node, on the server at STRATA_BENCH_MONGODB_URL. */
export async function mongodb(setting: Setting): Promise<void> {
  const server = process.env.STRATA_BENCH_MONGODB_URL;
  if (!server) return progress('Skipping the work "mongodb": STRATA_BENCH_MONGODB_URL is not set');
  const url = new URL(server);
  url.pathname = `strata_bench_${randomUUID().slice(0, 8)}`;
  const settings = { STRATA_MONGODB_URL: url.href };
  const client = new MongoClient(url.href);
  const full = await setting.fresh('projected', settings);
  const reader = await Server.strata(setting.folder('reader'), {
    ...settings,
    STRATA_ROLE: 'reader',
  });
  try {
    await build(full);
    await follow(full, reader);
    await compare(full, reader);
  } finally {
    await Promise.all([reader.stop(), full.stop()]);
    await client.db().dropDatabase();
    await client.close();
  }
}

async function projected(full: Server): Promise<void> {
  while ((await full.metric('mongodb_lag_changesets')) > 0) await setTimeout(100);
}

async function build(full: Server): Promise<void> {
  progress('Projecting the estate to MongoDB');
  const loading = await timed(() => full.load(firstFacts(hosts), hosts));
  await full.send('PUT', 'views/live', { layers: ['l0', 'l1', 'l2'], traits: ['host'] });
  const building = await timed(() => projected(full));
  report('Building a collection', ms(building), `loading ${ms(loading)}`, building / loading);
  const change = (host: number) => ({ layer: 'l0', ci: ciidOf(host), name: 'state', value: 'new' });
  await full.load(
    Array.from({ length: hosts }, (_, host) => change(host)),
    hosts,
  );
  const updating = await timed(() => projected(full));
  report(
    'Following a change to every CI',
    ms(updating),
    `building ${ms(building)}`,
    updating / building,
  );
}

async function follow(full: Server, reader: Server): Promise<void> {
  const [writing, showing] = [[] as number[], [] as number[]];
  for (let round = 0; round < 25; round++) {
    const fact = { layer: 'l0', ci: ciidOf(round), name: 'state', value: 'seen' };
    let position = 0;
    writing.push(await timed(async () => (position = await full.load([fact]))));
    showing.push(
      await reader.time('GET', '/health', undefined, { 'strata-min-position': position }),
    );
  }
  const [shown, written] = [median(showing), median(writing)];
  report('From a receipt to a reader', ms(shown), `the write ${ms(written)}`, shown / written);
}

async function compare(full: Server, reader: Server): Promise<void> {
  async function row(work: string, rounds: number, path: (round: number) => string, headers = {}) {
    const [expected, actual] = await Promise.all(
      [full, reader].map((node) => node.send('GET', path(rounds), undefined, headers)),
    );
    assert.equal(actual?.toString(), expected?.toString());
    const [ours = NaN, theirs = NaN] = await medians(
      rounds,
      (round) => reader.time('GET', path(round), undefined, headers),
      (round) => full.time('GET', path(round), undefined, headers),
    );
    report(`A reader: ${work}`, ms(ours), `a full node ${ms(theirs)}`, ours / theirs);
  }
  for (const [work, path] of Object.entries(reads)) await row(work, 15, path);
  await row('streaming all', 3, () => list, ndjson);
}
