import crypto from 'node:crypto';
import { syncBuiltinESMExports } from 'node:module';
import { MemoryBudget } from '../../src/platform/memory-budget.js';
import { seeded } from '../support/property.js';
import { Random } from './random.js';
import { Simulation } from './simulation.js';

const steps = 250;
const { seed: firstSeed, numRuns } = seeded(2);

describe('A server under random requests', () => {
  const { randomUUID } = crypto;
  const useUuids = (make) => {
    crypto.randomUUID = make;
    syncBuiltinESMExports();
  };
  afterEach(() => useUuids(randomUUID));

  for (let seed = firstSeed; seed < firstSeed + numRuns; seed++) {
    // Every other seed has so little room for history that nearly all of it is read from the file.
    const memory = seed % 2 ? new MemoryBudget(undefined, 512) : undefined;
    it(`answers as the naive model does, with seed ${seed}${memory ? ', from disk' : ''}`, async () => {
      // CIIDs break ties, so those that the server makes must follow from the seed too.
      const ids = new Random(`ids ${seed}`);
      useUuids(() => ids.uuid());
      const simulation = new Simulation(new Random(seed), memory);
      await simulation.run(steps).catch((error) => {
        const again = `Repeat it with STRATA_TEST_SEED=${seed} STRATA_TEST_RUNS=1. The last steps:`;
        console.error([`\n${again}`, ...simulation.trace.slice(-4), error.message].join('\n'));
        throw error;
      });
    }).timeout(180_000);
  }
});
