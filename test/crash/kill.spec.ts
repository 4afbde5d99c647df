import assert from 'node:assert/strict';
import { existsSync, readdirSync, rmSync, statSync, watch } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { Random } from '../simulation/random.js';
import { runCli, serveCli } from '../support/cli.js';
import { eventually } from '../support/event-stream.js';
import { seeded } from '../support/property.js';
import { scratchFolder } from '../support/scratch.js';
import { Counter, checkAll, createLayer } from './load.js';

const rounds = Number(process.env.STRATA_TEST_KILLS ?? 3);
/** A store is kept for so many rounds, and then a new one keeps the starts short. */
const roundsPerStore = 10;
/** History then goes to its file several times a second. */
const smallBudget = ['--memory-megabytes', '32'];
const draftName = 'timeline.checkpoint.new';

const isDraft = (name) => name === draftName;
const isJournal = (name) => /^history-.*-journal$/.test(name);

/** Resolves when such a file is written. */
const written = (data, isWatched) =>
  new Promise<void>((resolve) => {
    const watcher = watch(data, (_, name) => isWatched(name) && (watcher.close(), resolve()));
  });

describe('A server that is killed under load', () => {
  const random = new Random(seeded().seed);
  const tally = {
    kills: 0,
    inCheckpoint: 0,
    inMove: 0,
    inTransaction: 0,
    acknowledged: 0,
    large: 0,
  };
  let server;
  afterEach(() => server.close('SIGKILL'));
  after(() => process.env.STRATA_TEST_KILLS && console.log(tally));

  for (let first = 0; first < rounds; first += roundsPerStore) {
    const end = Math.min(rounds, first + roundsPerStore);
    it(`loses no acknowledged write and tears none, in rounds ${first + 1} to ${end}`, async () => {
      const data = scratchFolder();
      const start = () =>
        serveCli([
          '--data',
          data,
          '--checkpoint-events',
          '1',
          '--checkpoint-seconds',
          '1',
          ...smallBudget,
        ]);
      // The last one's changesets are stored in several chunks.
      const counters = [1, 1, 1, 1, 1, 40, 5000].map((size, index) => new Counter(index, size));
      const acknowledged = () => counters.flatMap(({ receipts }) => receipts).length;
      server = await start();
      await createLayer(server);
      for (let round = first; round < end; round++) {
        rmSync(join(data, draftName), { force: true });
        const before = acknowledged();
        const load = Promise.all(counters.map((counter) => counter.run(server)));
        if (round % 3 === 1) await written(data, isDraft);
        else if (round % 3 === 2) {
          await written(data, isJournal);
          // Into the first transaction of the move, or a later one.
          if (round % 2) await setTimeout(random.between(0, 10));
          tally.inMove++;
        } else {
          await eventually(() => acknowledged() > before);
          await setTimeout(random.between(0, 1500));
        }
        await server.close('SIGKILL');
        assert.deepEqual((await load).filter(Boolean), []);
        tally.kills++;
        if (existsSync(join(data, draftName))) tally.inCheckpoint++;
        if (
          readdirSync(data).some((name) => isJournal(name) && statSync(join(data, name)).size > 0)
        )
          tally.inTransaction++;
        server = await start();
        await checkAll(server, counters);
        for (const counter of counters) await counter.checkPast(server, random);
        assert.doesNotMatch(server.process.stderr, /checkpoint is not used|damaged/);
      }
      await server.close();
      assert.equal((await runCli(['verify', '--data', data])).status, 0);
      tally.acknowledged += acknowledged();
      tally.large += counters.at(-1).receipts.length;
    }).timeout(roundsPerStore * 60_000);
  }
});
