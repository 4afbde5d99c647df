import assert from 'node:assert/strict';
import { setTimeout } from 'node:timers/promises';
import {
  EventStoreDBClient,
  StreamNotFoundError,
  WrongExpectedVersionError,
  jsonEvent,
} from '@eventstore/db-client';
import { parseAddress } from '../../src/log/eventstore/address.js';
import { useEventStore } from './servers.js';

// What a real server was seen to do. These hold the stand-in to it.
describe('The rules of EventStoreDB', () => {
  const newUrl = useEventStore();
  let client, options, stream;
  beforeEach(() => {
    const address = parseAddress(newUrl());
    client = EventStoreDBClient.connectionString(address.connectionString());
    options = { credentials: address.credentials, requiresLeader: true };
    stream = address.prefix;
  });
  afterEach(() => client.dispose());

  const events = (length) => Array.from({ length }, () => jsonEvent({ type: 'T', data: {} }));
  async function append(some, expectedRevision) {
    const result = await client.appendToStream(stream, some, { ...options, expectedRevision });
    return Number(result.nextExpectedRevision);
  }
  async function read(maxCount = 100) {
    const found = await client.readStream(stream, { ...options, maxCount }).toArray();
    return found.map(({ event }) => Number(event.revision));
  }

  it('stores a repeat once, with or without an expected revision, but takes no part for one', async () => {
    const [first, second] = [events(2), events(1)];
    for (let round = 0; round < 2; round++) {
      assert.equal(await append(first, 'no_stream'), 1);
      assert.equal(await append(second, 'any'), 2);
    }
    await assert.rejects(append([first[0], ...events(1)], 'no_stream'), WrongExpectedVersionError);
    assert.deepEqual(await read(), [0, 1, 2]);
  });

  it('calls it a conflict to delete what never was, and deletes twice', async () => {
    await assert.rejects(client.deleteStream(stream, options), WrongExpectedVersionError);
    await append(events(1), 'no_stream');
    for (let round = 0; round < 2; round++) await client.deleteStream(stream, options);
    await assert.rejects(read(), StreamNotFoundError);
  });

  it('knows a repeat in a deleted stream, and counts on if it is written again', async () => {
    const first = events(2);
    await append(first, 'no_stream');
    await client.deleteStream(stream, options);
    assert.equal(await append(first, 'no_stream'), 1);
    assert.equal(await append(events(1), 'no_stream'), 2);
  });

  for (const metadata of [{ maxCount: 4 }, { truncateBefore: 50 }, { maxAge: 3 }]) {
    it(`fills a page from behind what ${Object.keys(metadata)} hides`, async () => {
      await client.setStreamMetadata(stream, metadata, options);
      await append(events(50), 'no_stream');
      if (metadata.maxAge) await setTimeout(metadata.maxAge * 1000 + 100);
      await append(events(4), 49n);
      assert.deepEqual(await read(3), [50, 51, 52]);
    });
  }
});
