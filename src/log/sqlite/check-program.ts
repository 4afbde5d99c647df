// Run by check-aside.ts, with a data folder as its argument.
import { openSqliteLog } from './sqlite-log.js';

const log = openSqliteLog(process.argv[2] ?? '', true);
await log.check();
await log.close();
console.log('sound');
