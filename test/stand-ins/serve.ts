// Runs both stand-ins in a process of their own until its input closes, and prints their URLs. For
// a parent that blocks, as with spawnSync, or that measures its own time or memory.
import { startEventStore } from './eventstore/server.js';
import { startMongo } from './mongodb/server.js';

const [eventStore, mongo] = await Promise.all([startEventStore(), startMongo()]);
console.log(JSON.stringify({ eventStoreUrl: eventStore.url, mongoUrl: mongo.url }));
process.stdin.resume().on('end', () => Promise.all([eventStore.stop(), mongo.stop()]));
