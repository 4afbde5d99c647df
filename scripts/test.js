// Shares the spec files among several mocha processes. Mocha's own parallel mode ends its workers by
// force, which would hide what a test has left open, and leave scratch folders behind.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';

process.chdir(join(import.meta.dirname, '..'));
const files = readdirSync('build/test', { recursive: true })
  .filter((name) => name.endsWith('.spec.js'))
  .sort()
  .map((name) => join('build/test', name));
const shares = Math.min(4, availableParallelism());

const statuses = await Promise.all(
  Array.from({ length: shares }, async (_, share) => {
    const own = files.filter((_, index) => index % shares === share);
    const args = ['node_modules/mocha/bin/mocha.js', ...process.argv.slice(2), ...own];
    const [status] = await once(spawn(process.execPath, args, { stdio: 'inherit' }), 'close');
    return status;
  }),
);
process.exitCode = statuses.every((status) => status === 0) ? 0 : 1;
