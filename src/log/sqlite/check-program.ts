// Run by check-aside.ts, with a data folder as its argument.
import { constants, setPriority } from 'node:os';
import { openSqliteLog } from './sqlite-log.js';

setPriority(constants.priority.PRIORITY_LOW);
const log = openSqliteLog(process.argv[2] ?? '', true);
await log.check();
await log.close();
console.log('sound');
