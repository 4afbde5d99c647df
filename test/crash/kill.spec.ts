import assert from 'node:assert/strict';
import { existsSync, rmSync, watch } from 'node:fs';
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
const draftName = 'timeline.checkpoint.new';

/** Resolves when a checkpoint is begun. */
const checkpointBegins = (data) =>
  new Promise<void>((resolve) => {
    const watcher = watch(data, (_, name) => name === draftName && (watcher.close(), resolve()));
  });

describe('A server that is killed under load', () => {
  const random = new Random(seeded().seed);
  const tally = { kills: 0, inCheckpoint: 0, acknowledged: 0, large: 0 };
  let server;
  afterEach(() => server.close('SIGKILL'));
  after(() => process.env.STRATA_TEST_KILLS && console.log(tally));

  for (let first = 0; first < rounds; first += roundsPerStore) {
    const end = Math.min(rounds, first + roundsPerStore);
    it(`loses no acknowledged write and tears none, in rounds ${first + 1} to ${end}`, async () => {
      const data = scratchFolder();
      const start = () =>
        serveCli(['--data', data, '--checkpoint-events', '1', '--checkpoint-seconds', '1']);
      // The last one's changesets are stored in several chunks.
      const counters = [1, 1, 1, 1, 1, 40, 5000].map((size, index) => new Counter(index, size));
      const written = () => counters.flatMap(({ receipts }) => receipts).length;
      server = await start();
      await createLayer(server);
      for (let round = first; round < end; round++) {
        rmSync(join(data, draftName), { force: true });
        const before = written();
        const load = Promise.all(counters.map((counter) => counter.run(server)));
        if (round % 3 === 1) await checkpointBegins(data);
        else {
          await eventually(() => written() > before);
          await setTimeout(random.between(0, 1500));
        }
        await server.close('SIGKILL');
        assert.deepEqual((await load).filter(Boolean), []);
        tally.kills++;
        if (existsSync(join(data, draftName))) tally.inCheckpoint++;
        server = await start();
        await checkAll(server, counters);
        assert.doesNotMatch(server.process.stderr, /checkpoint is not used/);
      }
      await server.close();
      assert.equal((await runCli(['verify', '--data', data])).status, 0);
      tally.acknowledged += written();
      tally.large += counters.at(-1).receipts.length;
    }).timeout(roundsPerStore * 60_000);
  }
});
