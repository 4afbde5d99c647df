import { randomUUID } from 'node:crypto';
import { MongoClient } from 'mongodb';
import { startEventStore } from '../stand-ins/eventstore/server.js';
import { startMongo } from '../stand-ins/mongodb/server.js';
import { hasMongod, startMongod } from './mongod.js';

const uniqueName = () => `test_${randomUUID().replaceAll('-', '')}`;

/**
 * Call it inside a `describe`. It gives a function that makes the URL of a new, empty log: on the
 * server at STRATA_TEST_EVENTSTORE_URL if that is set, and otherwise on a stand-in.
 */
export function useEventStore() {
  const real = process.env.STRATA_TEST_EVENTSTORE_URL;
  let standIn;
  before(async () => (standIn = real ? undefined : await startEventStore()));
  after(() => standIn?.stop());
  return () => {
    const url = real || standIn.url;
    return `${url}${url.includes('?') ? '&' : '?'}streamPrefix=${uniqueName()}`;
  };
}

/**
 * Likewise for STRATA_TEST_MONGODB_URL, but STRATA_TEST_MONGOD comes before the stand-in. Each URL
 * names a new database, which is dropped after.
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
