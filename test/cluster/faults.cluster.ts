import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { describeWithProgram } from '../support/programs.js';
import { namespaceCommand } from './faults/firewall.js';
import { describeWithMongod } from './mongod.js';

describeWithProgram('A real cluster under faults', 'STRATA_TEST_EVENTSTORED', () => {
  describeWithMongod('with a MongoDB replica set', () => {
    it('keeps each acknowledged write once, and tells every node and webhook the same', async function () {
      // Each wait in a round has a limit of its own.
      this.timeout(0);
      const rounds = join(import.meta.dirname, 'faults/rounds.js');
      const [program, ...args] = [
        ...namespaceCommand(),
        ...[process.execPath, '--enable-source-maps', rounds],
      ];
      const child = spawn(program, args, { stdio: ['pipe', 'inherit', 'inherit'] });
      assert.deepEqual(await once(child, 'close'), [0, null]);
    });
  });
});
