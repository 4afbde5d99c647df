import { randomUUID } from 'node:crypto';
import { MongoClient } from 'mongodb';
import { startEventStore } from '../stand-ins/eventstore/server.js';
import { startMongo } from '../stand-ins/mongodb/server.js';
import { startEventStored } from '../support/eventstored.js';
import { scratchFolder } from '../support/scratch.js';
import { hasMongod, startMongod } from './mongod.js';

const uniqueName = () => `test_${randomUUID().replaceAll('-', '')}`;

/** Whether the EventStoreDB servers that the tests start have TLS and a password. */
export const isSecure = Boolean(process.env.STRATA_TEST_EVENTSTORE_TLS);

/** 4 MiB instead of 256, so that a short test fills several. */
export const smallChunks = ['--chunk-size=4194304', '--stream-existence-filter-size=1000000'];

async function startOwnEventStore() {
  const program = process.env.STRATA_TEST_EVENTSTORED;
  if (!program) return startEventStore();
  const server = await startEventStored(program, scratchFolder(), { isSecure, flags: smallChunks });
  return { url: server.url, stop: () => server.close() };
}

/**
 * Call it inside a `describe`. It gives a function that makes the URL of a new, empty log: on the
 * server at STRATA_TEST_EVENTSTORE_URL, else on one that it starts from STRATA_TEST_EVENTSTORED,
 * else on a stand-in.
 */
export function useEventStore() {
  const real = process.env.STRATA_TEST_EVENTSTORE_URL;
  let own;
  before(async () => (own = real ? undefined : await startOwnEventStore()));
  after(() => own?.stop());
  return () => {
    const url = real || own.url;
    return `${url}${url.includes('?') ? '&' : '?'}streamPrefix=${uniqueName()}`;
  };
}

/**
 * Likewise for STRATA_TEST_MONGODB_URL and STRATA_TEST_MONGOD. Each URL names
 * a new database, which is dropped after.
 */
export function useMongo() {
  const real = process.env.STRATA_TEST_MONGODB_URL;
  const databases = [];
  let own;
  before(async () => (own = real ? undefined : await (hasMongod ? startMongod() : startMongo())));
  after(async () => {
    if (own) return own.stop();
    const client = new MongoClient(real);
    for (const name of databases) await client.db(name).dropDatabase();
    await client.close();
  });
  return () => {
    const [, server, path, query] = /^(.*?\/\/[^/?]*)\/?([^?]*)\??(.*)$/.exec(real || own.url);
    const options = new URLSearchParams(query);
    // The database in a URL is also where its user is looked up.
    if (server.includes('@') && !options.has('authSource')) {
      options.set('authSource', path || 'admin');
    }
    databases.push(uniqueName());
    return `${server}/${databases.at(-1)}${options.size > 0 ? `?${options}` : ''}`;
  };
}
