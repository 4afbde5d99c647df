import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import { EventStoreDBClient, jsonEvent } from '@eventstore/db-client';
import { type EventStoredCluster, startEventStored } from '../../test/support/eventstored.js';
import { attributeNames, ciidOf, seededRandom } from '../support/estate.js';
import { httpRequest, rate } from '../support/load.js';
import { median, ms, perSecond, progress, report, timed } from '../support/measure.js';
import { Server } from '../support/server.js';
import { type Setting, hosts } from '../support/setting.js';
import { ingestDocument, ingestPath } from './ingest.js';

const clients = 32;
const seconds = 5;

/** One full node on three EventStoreDB nodes, which it starts from STRATA_BENCH_EVENTSTORED. */
export async function cluster(setting: Setting): Promise<void> {
  const program = process.env.STRATA_BENCH_EVENTSTORED;
  if (!program) return progress('Skipping the work "cluster": STRATA_BENCH_EVENTSTORED is not set');
  progress('Starting EventStoreDB');
  const store = await startEventStored(program, setting.folder('eventstore'), { size: 3 });
  try {
    await ingest(setting, `${store.url}&streamPrefix=ingest`);
    const strata = await setting.fresh('writing', { STRATA_EVENTSTORE_URL: store.url });
    await writes(strata, store.url);
    await failover(strata, store);
    await strata.stop();
  } finally {
    await store.close();
  }
}

async function ingest(setting: Setting, url: string): Promise<void> {
  const body = ingestDocument();
  async function measure(name: string, settings = {}) {
    const strata = await setting.fresh(name, settings);
    const ingesting = await timed(async () => {
      const { changes } = await strata.json<{ changes: number }>('POST', ingestPath, body);
      assert.equal(changes, hosts * attributeNames.length);
    });
    await strata.stop();
    return ingesting;
  }
  const settings = { STRATA_EVENTSTORE_URL: url };
  const [ours, embedded] = [await measure('clustered', settings), await measure('embedded')];
  report('Cluster: ingest of 100,000 CIs', ms(ours), `on SQLite ${ms(embedded)}`, ours / embedded);

  const started = performance.now();
  const node = await Server.strata(setting.folder('new-node'), settings);
  const catchingUp = performance.now() - started;
  assert.equal((await node.json<{ position: number }>('GET', '/health')).position, 2);
  await node.stop();
  report(
    'Cluster: a new node starts and catches up',
    ms(catchingUp),
    `that ingest ${ms(ours)}`,
    catchingUp / ours,
  );
}

const random = seededRandom(5);
const change = () => ({ ci: ciidOf(random(hosts)), name: 'ram', value: random(1_000_000) });
const write = () => ({ layer: 'l2', changes: [{ op: 'set', ...change() }] });

async function writes(strata: Server, url: string): Promise<void> {
  const client = EventStoreDBClient.connectionString(url);
  const rounds: { ours: number; bare: number }[] = [];
  for (let round = 0; round < 6; round++) {
    const next = () => httpRequest('POST', 'changesets', JSON.stringify(write()));
    rounds.push({ ours: await rate(strata, clients, seconds, next), bare: await appends(client) });
  }
  await client.dispose();
  for (const [when, some] of Object.entries({ first: rounds.slice(0, 1), warm: rounds.slice(1) })) {
    const ours = median(some.map((round) => round.ours));
    const bare = median(some.map((round) => round.bare));
    report(
      `Cluster: single writes, ${clients} clients, ${when}`,
      perSecond(ours),
      `bare appends ${perSecond(bare)}`,
      ours / bare,
      { atLeast: 0.7 },
    );
  }
}

/** The client at its best: its defaults, one stream, and no expected revision that could conflict. */
async function appends(client: EventStoreDBClient): Promise<number> {
  const start = performance.now();
  let count = 0;
  async function append() {
    while (performance.now() - start < seconds * 1000) {
      const events = [{ type: 'AttributeSet', layer: 'l2', ...change() }];
      const data = { position: count, id: randomUUID(), time: Date.now() * 1000, events };
      await client.appendToStream('bare', jsonEvent({ type: 'ChangesetCommitted', data }));
      count++;
    }
  }
  await Promise.all(Array.from({ length: clients }, append));
  return (count * 1000) / (performance.now() - start);
}

async function failover(strata: Server, store: EventStoredCluster): Promise<void> {
  for (const [how, signal] of [
    ['killed', 'SIGKILL'],
    ['frozen', 'SIGSTOP'],
  ] as const) {
    const [gaps, elections] = [[] as number[], [] as number[]];
    for (let round = 0; round < 5; round++) {
      const leader = await store.leader();
      await strata.send('POST', 'changesets', write());
      leader.signal(signal);
      // A write that is refused ends the run: the defaults must ride out an election.
      const [gap, election] = await Promise.all([
        strata.time('POST', 'changesets', write()),
        timed(() => store.leader(store.nodes.filter((node) => node !== leader))),
      ]);
      gaps.push(gap);
      elections.push(election);
      await leader.kill();
      await store.whole();
      // Until the gossip of the node that is back has gone round.
      await setTimeout(3000);
    }
    const [gap, election] = [median(gaps), median(elections)];
    const longest = Math.max(...gaps);
    report(
      `Cluster: no writes after the leader is ${how}`,
      `${ms(gap)}, at most ${ms(longest)}`,
      `the election ${ms(election)}`,
      gap / election,
    );
  }
}
