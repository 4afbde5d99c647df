import assert from 'node:assert/strict';
import { hash } from 'node:crypto';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import {
  type Fact,
  ciidOf,
  hostnameOf,
  inBatches,
  layers,
  seededRandom,
  systems,
} from '../support/estate.js';
import { inMegabytes, median, medians, ms, progress, report, timed } from '../support/measure.js';
import { Server } from '../support/server.js';
import { type Setting, hosts } from '../support/setting.js';
import { filterOf, pagePath } from './lists.js';

const smallHeap = { NODE_OPTIONS: '--max-old-space-size=512' };
/** The attributes of the trait `host` that hold unique texts here. */
const texts = ['ip', 'serial', 'site', 'owner', 'env'];
const others = ['os', 'cpu', 'ram', 'state'];

/** Ten attributes for each host, and then random changes. Half of all values are unique 100-byte texts. */
function* history(versions: number): Iterable<Fact> {
  const random = seededRandom(11);
  let serial = 0;
  const valueOf = (name: string) => {
    if (name === 'os') return systems[random(8)] as string;
    if (name === 'state') return `state-${random(100)}`;
    if (name === 'cpu' || name === 'ram') return 1 + random(name === 'cpu' ? 64 : 512);
    return `${name} as last seen by discovery, digest ${hash('sha1', String(serial++))}`.padEnd(
      100,
      '.',
    );
  };
  for (let host = 0; host < hosts; host++) {
    const ci = ciidOf(host);
    yield { layer: 'l2', ci, name: 'hostname', value: hostnameOf(host) };
    for (const name of [...others, ...texts]) yield { layer: 'l2', ci, name, value: valueOf(name) };
  }
  for (let version = hosts * 10; version < versions; version++) {
    const name = (version % 2 ? texts[random(5)] : others[random(4)]) as string;
    yield { layer: 'l2', ci: ciidOf(random(hosts)), name, value: valueOf(name) };
  }
}

function reportFiles(what: string, folder: string): void {
  const sizeOf = (pattern: RegExp) =>
    readdirSync(folder)
      .filter((name) => pattern.test(name))
      .reduce((sum, name) => sum + statSync(join(folder, name)).size, 0);
  const [own, log] = [sizeOf(/^(history|timeline)/), sizeOf(/^log/)];
  report(`Files for ${what}`, inMegabytes(own), `the log ${inMegabytes(log)}`, own / log, {
    atMost: 3,
  });
}

interface Store {
  readonly folder: string;
  readonly head: number;
  readonly loadedBytes: number;
  readonly start: () => Promise<Server>;
}

async function loaded(setting: Setting, versions: number, main?: string): Promise<Store> {
  progress(`Loading ${versions.toLocaleString('en')} versions${main ? ' into 0.1.0' : ''}`);
  const name = `history-${versions}${main ? '-released' : ''}`;
  const settings = main ? {} : smallHeap;
  const server = await setting.fresh(name, settings, main);
  const head = await server.load(history(versions));
  const loadedBytes = await server.metric('memory_resident_bytes');
  await server.stop();
  const folder = setting.folder(name);
  return { folder, head, loadedBytes, start: () => Server.strata(folder, settings, main) };
}

/** Each figure is of a process that has just started, and has been asked nothing of that kind. */
async function measureStart({ start }: Store, position: number, round: number) {
  let server!: Server;
  const startTime = await timed(async () => (server = await start()));
  const page = pagePath(filterOf(round).os, filterOf(round).cpu);
  await server.send('GET', page);
  let answer: Buffer = Buffer.alloc(0);
  const coldPage = await timed(
    async () => (answer = await server.send('GET', `${page}&at=${position}`)),
  );
  const bytes = await server.metric('memory_resident_bytes');
  await server.stop();
  return { startTime, coldPage, bytes, answer };
}

/** Ten times the history should cost only disk. */
export async function longHistory(setting: Setting): Promise<void> {
  const released = await loaded(setting, 20 * hosts, setting.release);
  const short = await loaded(setting, 20 * hosts);
  const long = await loaded(setting, 200 * hosts);
  // After the first facts, and before the newest move to the file, in all three.
  const oldPosition = (round: number) => Math.round(short.head * 0.6) + round;

  const starts: Awaited<ReturnType<typeof measureStart>>[][] = [[], [], []];
  for (let round = 0; round < 5; round++) {
    for (const [index, store] of [released, short, long].entries())
      starts[index]?.push(await measureStart(store, oldPosition(round), round));
    for (const each of starts) assert.deepEqual(each[round]?.answer, starts[0]?.[round]?.answer);
  }
  const of = (key: 'startTime' | 'coldPage' | 'bytes') =>
    starts.map((each) => median(each.map((start) => start[key]))) as [number, number, number];
  const tenTimes = (work: string, show: typeof ms, small: number, large: number, atMost: number) =>
    report(
      `Ten times the history: ${work}`,
      show(large),
      `2,000,000 versions ${show(small)}`,
      large / small,
      { atMost },
    );
  tenTimes('resident after loading', inMegabytes, short.loadedBytes, long.loadedBytes, 1.3);
  tenTimes(
    'resident after a start and two pages',
    inMegabytes,
    of('bytes')[1],
    of('bytes')[2],
    1.3,
  );
  tenTimes('time to start', ms, of('startTime')[1], of('startTime')[2], 1.3);
  const [inMemory, , onDisk] = of('coldPage');
  report(
    'The first page at a position on disk',
    ms(onDisk),
    `0.1.0, in memory ${ms(inMemory)}`,
    onDisk / inMemory,
    { atMost: 3 },
  );

  const servers = [await short.start(), await long.start()];
  progress('Waiting for the checks that follow a start');
  await setTimeout(30_000);
  const host = (round: number) => ciidOf(round * 977);
  for (const [work, path] of [
    ['the newest 10 events of a CI', (round) => `cis/${host(round)}/history?limit=10`],
    ["a CI's history, 100 a page", (round) => `cis/${host(round + 1)}/history`],
    [
      'an entity at an old position',
      (round) => `entities/host/${host(round)}?${layers}&at=${oldPosition(round)}`,
    ],
  ] satisfies [string, (round: number) => string][]) {
    const [small = NaN, large = NaN] = await medians(
      51,
      ...servers.map((server) => (round: number) => server.time('GET', path(round * 2))),
    );
    tenTimes(work, ms, small, large, 2);
  }
  for (const server of servers) await server.stop();
  reportFiles('2,000,000 versions', short.folder);
  reportFiles('20,000,000 versions', long.folder);
}

/** The size of the node's own files, for the histories that discovery makes. */
export async function historyFiles(setting: Setting): Promise<void> {
  await sweeps(setting);
  await documents(setting);
}

/** A day of hourly discovery: 10,000 hosts, each with 15 numbers and 5 texts that change. */
async function sweeps(setting: Setting): Promise<void> {
  const server = await setting.fresh('sweeps', smallHeap);
  const roll = seededRandom(12);
  for (let hour = 0; hour < 24; hour++) {
    const changes = Array.from({ length: 200_000 }, (_, n) => {
      const value =
        n % 4 ? roll(100_000) : `hour ${hour}, load ${roll(1000)}, free ${roll(1e9)} bytes`;
      return { op: 'set', ci: ciidOf(Math.floor(n / 20)), name: `fact${n % 20}`, value };
    });
    for (const some of inBatches(changes, 50_000))
      await server.send('POST', 'changesets', { layer: 'l2', changes: some });
  }
  report(
    'A day of hourly discovery: resident',
    inMegabytes(await server.metric('memory_resident_bytes')),
  );
  await server.stop();
  reportFiles('that day, 4,800,000 versions', setting.folder('sweeps'));
}

/** 2,000 CIs, each with a JSON document of 5 KB in which only a time changes. */
async function documents(setting: Setting): Promise<void> {
  const server = await setting.fresh('documents', smallHeap);
  const packages = Array.from({ length: 100 }, (_, n) => ({
    name: `lib${hash('sha1', String(n)).slice(0, 12)}`,
    version: `${n % 7}.${n % 13}.${n}-1+deb12`,
  }));
  for (let round = 0; round < 50; round++) {
    const changes = Array.from({ length: 2000 }, (_, host) => {
      const seen = new Date(1e12 + round * 3_600_000 + host * 1000);
      const value = { type: 'json', value: { host: hostnameOf(host), seen, packages } };
      return { op: 'set', ci: ciidOf(host), name: 'facts', value };
    });
    await server.send('POST', 'changesets', { layer: 'l2', changes });
  }
  await server.stop();
  reportFiles('100,000 versions of 5 KB documents', setting.folder('documents'));
}
