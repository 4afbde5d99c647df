import assert from 'node:assert/strict';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { type Fact, allFacts, ciidOf, layers, seededRandom } from '../support/estate.js';
import { inMegabytes, medians, ms, progress, report, timed } from '../support/measure.js';
import { Server, ndjson } from '../support/server.js';
import { type Setting, hosts } from '../support/setting.js';
import { filterOf, pagePath } from './lists.js';

const resident = (strata: Server) => strata.metric('memory_resident_bytes');

async function timedStart(data: string): Promise<[Server, number]> {
  const start = performance.now();
  return [await Server.strata(data), performance.now() - start];
}

async function measureEstate(setting: Setting, count: number) {
  progress(`Loading ${count.toLocaleString('en')} CIs`);
  const name = `growth${count}`;
  let strata = await setting.fresh(name);
  // A random change sets the value that is there already about one time in ten, and makes no version.
  const load = await timed(() => strata.load(allFacts(count, count * 11.2)));
  const versions = await strata.metric('versions');
  assert.ok(versions >= count * 20);
  const page = (round: number) =>
    strata.time('GET', pagePath(filterOf(round).os, filterOf(round).cpu));
  // The first pages start the making of indexes, which would slow whatever is measured meanwhile.
  await medians(31, page);
  await setTimeout(count / 25);
  const [pageTime = NaN] = await medians(31, page);
  const memory = await resident(strata);
  const [stream = NaN] = await medians(5, () =>
    strata.time('GET', `entities/host?${layers}`, undefined, ndjson),
  );
  const answer = await strata.send('GET', `${pagePath('debian', 8)}&at=${count * 0.015}`);
  await strata.stop();

  const starts: number[] = [];
  const memories = [memory];
  for (const fromCheckpoint of [true, false]) {
    if (!fromCheckpoint) rmSync(join(setting.folder(name), 'timeline.checkpoint'));
    const [restarted, time] = await timedStart(setting.folder(name));
    strata = restarted;
    starts.push(time);
    assert.deepEqual(
      await strata.send('GET', `${pagePath('debian', 8)}&at=${count * 0.015}`),
      answer,
    );
    await page(0);
    memories.push(await resident(strata));
    await strata.stop();
  }
  const [restart = NaN, replay = NaN] = starts;
  return { load, pageTime, stream, memory: Math.max(...memories), restart, replay };
}

/** Ten times the estate should take no more than ten times as much of anything. */
export async function growth(setting: Setting): Promise<void> {
  const small = await measureEstate(setting, hosts);
  const large = await measureEstate(setting, hosts * 10);
  report(
    '1,000,000 CIs, 20,000,000 versions: resident',
    inMegabytes(large.memory),
    '1,500 MB',
    large.memory / 1.5e9,
    { atMost: 1 },
  );
  report(
    'Restart from a checkpoint',
    ms(large.restart),
    `replay ${ms(large.replay)}`,
    large.replay / large.restart,
    { atLeast: 10 },
  );
  const works = {
    load: 'loading',
    pageTime: 'a page',
    stream: 'streaming all',
    replay: 'replay',
    memory: 'memory',
  } as const;
  for (const [key, work] of Object.entries(works) as [keyof typeof works, string][]) {
    const show = key === 'memory' ? inMegabytes : ms;
    report(
      `Ten times the estate: ${work}`,
      show(large[key]),
      `100,000 CIs ${show(small[key])}`,
      large[key] / small[key],
      { atMost: 10 },
    );
  }
}

/** The same number of versions, spread in ways that break simpler designs. */
export async function shapes(setting: Setting): Promise<void> {
  const measure = async (name: string, fact: (n: number) => Omit<Fact, 'layer'>, count: number) => {
    const strata = await setting.fresh(name);
    const load = await timed(() =>
      strata.load(Array.from({ length: count }, (_, n) => ({ layer: 'l2', ...fact(n) }))),
    );
    const memory = await resident(strata);
    await strata.stop();
    return { load, memory };
  };
  const random = seededRandom(7);
  const dense = await measure(
    'dense',
    (n) => ({ ci: ciidOf(n % hosts), name: `a${Math.floor(n / hosts)}`, value: n }),
    5 * hosts,
  );
  const sparse = await measure(
    'sparse',
    (n) => ({ ci: ciidOf(n % hosts), name: `a${random(5000)}`, value: n }),
    5 * hosts,
  );
  report(
    '5,000 sparse attribute names: memory',
    inMegabytes(sparse.memory),
    `5 names ${inMegabytes(dense.memory)}`,
    sparse.memory / dense.memory,
  );
  report(
    '5,000 sparse attribute names: loading',
    ms(sparse.load),
    `5 names ${ms(dense.load)}`,
    sparse.load / dense.load,
  );
  await longChain(setting);
}

async function longChain(setting: Setting): Promise<void> {
  const strata = await setting.fresh('chain');
  const fact = (host: number, value: number) => ({
    layer: 'l2',
    ci: ciidOf(host),
    name: 'ram',
    value,
  });
  await strata.load([fact(0, 0), fact(1, 0)]);
  const writers = Array.from({ length: 50 }, (_, writer) =>
    Array.from({ length: 2000 }, (_, n) => fact(0, 1 + writer * 2000 + n)),
  );
  await Promise.all(writers.map((facts) => strata.load(facts, 1)));
  const read = (host: number) => (round: number) =>
    strata.time('GET', `cis/${ciidOf(host)}?layers=l2&at=${2 + round * 97}`);
  const [long = NaN, short = NaN] = await medians(500, read(0), read(1));
  await strata.stop();
  report(
    'Past read of an attribute with 100,000 versions',
    ms(long),
    `with one ${ms(short)}`,
    long / short,
  );
}
