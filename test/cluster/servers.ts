import { randomUUID } from 'node:crypto';
import { startEventStore } from '../stand-ins/eventstore/server.js';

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
