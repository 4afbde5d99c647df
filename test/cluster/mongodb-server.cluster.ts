import assert from 'node:assert/strict';
import { Binary, Double, MongoClient } from 'mongodb';
import { startMongo } from '../stand-ins/mongodb/server.js';
import { useMongo } from './servers.js';

// Run against a real server, this shows whether the stand-in tells the truth.
describe('The MongoDB test server', () => {
  const newUrl = useMongo();
  let client, db, things;
  beforeEach(() => {
    client = new MongoClient(newUrl(), { useBigInt64: true });
    db = client.db();
    things = db.collection('things');
  });
  afterEach(() => client.close());

  const fill = (values) =>
    things.insertMany(values.map((v, _id) => (v === undefined ? { _id } : { _id, v })));
  const ids = async (filter, sort = { _id: 1 }) =>
    (await things.find(filter).sort(sort).toArray()).map(({ _id }) => _id);

  it('sorts by type, then numbers exactly and text by its bytes', async () => {
    const numbers = [-1.5, new Double(3), 2 ** 53, 2n ** 53n + 1n, 2n ** 63n - 1n];
    const texts = ['', 'B', 'a', 'é', '\uff5e', '😀'];
    const binaries = [[9], [1, 1]].map((bytes) => new Binary(Buffer.from(bytes)));
    const values = [null, undefined, null, ...numbers, ...texts, ...binaries, true, new Date(5)];
    await fill(values);
    assert.deepEqual(await ids({}, { v: 1, _id: 1 }), [...values.keys()]);
    assert.deepEqual(await ids({}, { v: -1, _id: -1 }), [...values.keys()].reverse());
  });

  it('filters within a type, through arrays, and tells missing from null', async () => {
    await fill([undefined, null, 3n, new Double(3), 2n ** 53n + 1n, 'a', ['😀', 7], [{ k: 1n }]]);
    for (const [v, expected] of [
      [null, [0, 1]],
      [3, [2, 3]],
      [3n, [2, 3]],
      [new Double(3), [2, 3]],
      [{ $exists: false }, [0]],
      [{ $type: 'long' }, [2, 4]],
      [{ $gt: 2n ** 53n }, [4]],
      [{ $lt: 8 }, [2, 3, 6]],
      [{ $gt: '\uff5e' }, [6]],
      [{ $in: [7n, 'a'] }, [5, 6]],
      [{ $nin: [null, 3] }, [4, 5, 6, 7]],
      [{ $not: { $gte: 3n } }, [0, 1, 5, 7]],
      [{ $all: [7n, '😀'] }, [6]],
      [{ $regex: '^.$', $options: 's' }, [5, 6]],
      [/A/i, [5]],
      [{ $elemMatch: { k: { $lte: 1 } } }, [7]],
    ]) {
      assert.deepEqual({ v, found: await ids({ v }) }, { v, found: expected });
    }
    assert.deepEqual(await ids({ $or: [{ 'v.k': 1 }, { v: { $size: 2 } }] }), [6, 7]);
    await assert.rejects(ids({ v: { $nonsense: 1 } }), { code: 2 });
  });

  it('pages, projects, counts and groups', async () => {
    await fill(Array.from({ length: 300 }, (_, n) => ({ odd: n % 2, n: BigInt(n) })));
    const options = { sort: { 'v.n': -1 }, skip: 5, limit: 250, batchSize: 40 };
    const page = await things.find({}, options).project({ _id: 0, 'v.n': 1 }).toArray();
    assert.deepEqual([page.length, page[0]], [250, { v: { n: 294n } }]);
    assert.equal(await things.countDocuments({ 'v.odd': 1 }), 150);
    assert.equal(await things.countDocuments({ 'v.odd': 2 }), 0);
    assert.equal(await things.estimatedDocumentCount(), 300);
    assert.deepEqual(await things.distinct('v.odd'), [0, 1]);
    const pipeline = [{ $group: { _id: '$v.odd', sum: { $sum: '$v.n' } } }, { $sort: { _id: 1 } }];
    const sums = (await things.aggregate(pipeline).toArray()).map(({ sum }) => Number(sum));
    assert.deepEqual(sums, [22_350, 22_500]);
  });

  it('upserts, updates and deletes in bulk, and keeps BSON types', async () => {
    const at = new Date(7);
    const change = { $inc: { n: 1 }, $max: { at }, $set: { 'a.b': new Double(2) } };
    const upsert = (update) => ({ updateOne: { filter: { _id: 'a' }, update, upsert: true } });
    const result = await things.bulkWrite([
      upsert({ $setOnInsert: { n: 2n ** 60n, gone: 1 } }),
      upsert({ ...change, $setOnInsert: { never: 1 }, $unset: { gone: '' } }),
      { replaceOne: { filter: { _id: 'b' }, replacement: { at: 5 }, upsert: true } },
      { replaceOne: { filter: { _id: 'b' }, replacement: { at: 5 }, upsert: true } },
      { replaceOne: { filter: { _id: 'b' }, replacement: { _id: 'b', at: 5 } } },
      { insertOne: { document: { _id: 'c' } } },
      { deleteMany: { filter: { _id: { $in: ['c', 'd'] } } } },
    ]);
    const { upsertedCount, matchedCount, modifiedCount, deletedCount } = result;
    assert.deepEqual([upsertedCount, matchedCount, modifiedCount, deletedCount], [2, 3, 2, 1]);
    assert.deepEqual(await things.findOne({ 'a.b': { $type: 'double' } }), {
      _id: 'a',
      n: 2n ** 60n + 1n,
      at,
      a: { b: 2 },
    });
    const stale = things.replaceOne({ _id: 'b', at: { $lt: 4 } }, { at: 4 }, { upsert: true });
    await assert.rejects(stale, { code: 11000 });
    const after = { returnDocument: 'after' };
    const next = await things.findOneAndUpdate({ _id: 'b' }, { $inc: { at: 1 } }, after);
    assert.deepEqual(next, { _id: 'b', at: 6 });
  });

  it('enforces unique indexes, and switches collections by renaming', async () => {
    await things.createIndexes([{ key: { v: 1 }, unique: true }]);
    await fill([1, 2]);
    await assert.rejects(things.insertOne({ v: 1n }), { code: 11000 });
    await things.updateOne({ v: 1 }, { $set: { v: 3 } });
    await things.insertOne({ v: 1 });
    await db.createCollection('live');
    await assert.rejects(things.rename('live'), { code: 48 });
    const live = await things.rename('live', { dropTarget: true });
    const names = async () => (await db.listCollections().toArray()).map(({ name }) => name);
    assert.deepEqual(await names(), ['live']);
    assert.equal(await live.indexExists('v_1'), true);
    assert.equal(await live.countDocuments(), 3);
    await live.drop();
    assert.deepEqual(await names(), []);
  });

  it('refuses what is over a limit', async () => {
    const fields = (count) =>
      Object.fromEntries(Array.from({ length: count }, (_, n) => [`f${n}`, 1]));
    const half = 'x'.repeat(9_000_000);
    await fill([half, half]);
    assert.deepEqual(await ids({}), [0, 1]);
    await things.createIndex({ a: 1, b: 1 });
    const nested = Array.from({ length: 210 }).reduce((inner) => ({ inner }), {});
    for (const refused of [
      () => things.updateOne({ _id: 0 }, { $set: { more: half } }),
      () => things.insertOne(nested),
      () => things.insertOne({ a: [1, 2], b: [1, 2] }),
      () => things.createIndex(fields(33)),
      () => things.createIndexes(Object.keys(fields(63)).map((name) => ({ key: { [name]: 1 } }))),
      () => ids({}, fields(33)),
      () => db.collection('n'.repeat(255)).insertOne({}),
      () => db.collection('a$b').insertOne({}),
    ]) {
      await assert.rejects(refused, { name: 'MongoServerError' }, String(refused));
    }
  });
});

describe('The MongoDB stand-in', () => {
  it('loses requests and answers, steps down, goes away and comes back', async () => {
    const mongo = await startMongo();
    const timeouts = { serverSelectionTimeoutMS: 5000, minHeartbeatFrequencyMS: 20 };
    const client = new MongoClient(mongo.url, timeouts);
    const things = client.db('faults').collection('things');
    try {
      for (const kind of ['cut-before', 'cut-after', 'not-primary', 'away-after']) {
        mongo.failCommand(kind, 'insert', { collection: /^things$/ });
        await assert.rejects(things.insertOne({ _id: kind }));
      }
      await mongo.comeBack();
      assert.deepEqual(await things.distinct('_id'), ['cut-after', 'away-after']);
    } finally {
      await client.close();
      await mongo.stop();
    }
  });
});
