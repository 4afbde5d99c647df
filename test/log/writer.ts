// A process that writes to the log in the folder or at the URL given, and prints what becomes of each append.
import { writeSync } from 'node:fs';
import { openEventLog } from '../../src/log/open.js';
import { changeset, manyEvents } from './samples.js';

const [data, ...sizes] = process.argv.slice(2);
const log = await openEventLog({ data, eventStoreUrl: /^esdb:/.test(data) ? data : undefined });
let head = await log.head();
for (const size of sizes) {
  try {
    await log.append(head, [changeset(head + 1, manyEvents(Number(size), head + 1))]);
    writeSync(1, `${++head}\n`);
  } catch (error) {
    writeSync(1, `${error.kind}\n`);
  }
}
// Holds the lock until the parent lets go, and never outlives it.
process.stdin.resume().on('end', () => log.close());
