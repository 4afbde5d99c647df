import assert from 'node:assert/strict';
import { setImmediate } from 'node:timers/promises';
import { MongoClientClosedError, MongoNetworkError, MongoNetworkTimeoutError } from 'mongodb';
import { MongoStore } from '../../projections/mongodb/store.js';
import { startMongo } from '../stand-ins/mongodb/server.js';
import { eventually, useNodes } from './nodes.js';

describe('A call to MongoDB', function () {
  this.timeout(15_000);
  const nodes = useNodes();

  async function connected(options = '') {
    const mongo = await startMongo();
    nodes.kept({ close: () => mongo.stop() });
    const store = nodes.kept(new MongoStore(`${mongo.url}/strata?${options}`));
    await store.checkpoint();
    return { mongo, store };
  }

  /** Larger than the buffers of both ends together. */
  async function stuckWrite(options?) {
    const { mongo, store } = await connected(options);
    mongo.endpoint.stall();
    const write = store.definitions.insertOne({ _id: 'large', event: 'x'.repeat(15_000_000) });
    const failure = write.catch((error) => error);
    await eventually(() => assert.ok(mongo.endpoint.hasUnreadBytes));
    return { mongo, store, failure };
  }

  it('is answered, however far its connection has come in closing', async () => {
    const { mongo, store } = await connected('minHeartbeatFrequencyMS=5');
    await store.definitions.insertOne({ _id: 'one', event: 'kept' });
    for (let turns = 0; turns < 8; turns++) {
      mongo.cutConnections();
      for (let turn = 0; turn < turns; turn++) await setImmediate();
      assert.deepEqual(await store.definitions.findOne(), { _id: 'one', event: 'kept' });
    }
  });

  it('times out while it is half sent', async () => {
    const { store, failure } = await stuckWrite('socketTimeoutMS=1000');
    assert.equal((await failure).constructor, MongoNetworkTimeoutError);
    assert.equal(await store.definitions.countDocuments(), 0);
  });

  it('fails as a fault of the network if it is cut while half sent', async () => {
    const { mongo, failure } = await stuckWrite();
    mongo.cutConnections();
    assert.equal((await failure).constructor, MongoNetworkError);
  });

  it('ends with the store while it is half sent', async () => {
    const { store, failure } = await stuckWrite();
    await store.close();
    assert.equal((await failure).constructor, MongoClientClosedError);
  });
});
