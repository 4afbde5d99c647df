import assert from 'node:assert/strict';
import { setImmediate, setTimeout } from 'node:timers/promises';
import fc from 'fast-check';
import { PositionConflict } from '../../src/log/event-log.js';
import { seeded } from '../support/property.js';
import { anyEvents, awkwardEvents, changeset, manyEvents, readAll, set } from './samples.js';

/** What every EventLog must do. `newStore()` gives a function that opens one new, empty store. */
export function eventLogContract(newStore) {
  let open, log;
  const reopen = async () => {
    await log.close();
    log = await open();
  };

  beforeEach(async () => {
    open = await newStore();
    log = await open();
  });
  afterEach(() => log.close());

  describe('the log', () => {
    it('starts empty', async () => {
      assert.equal(await log.head(), 0);
      assert.deepEqual(await readAll(log), []);
    });

    it('reads any range of what was appended, also after reopening', async () => {
      const all = Array.from({ length: 300 }, (_, n) => changeset(n + 1, manyEvents(1 + (n % 3))));
      await log.append(0, all.slice(0, 1));
      await log.append(1, all.slice(1));
      await reopen();
      assert.equal(await log.head(), 300);
      for (const [after, until] of [[7, 9], [0], [299], [300], [400], [5, 5], [9, 2], [150, 999]]) {
        assert.deepEqual(await readAll(log, after, until), all.slice(after, until));
      }
    });

    it('gives back every kind of event, value and header exactly', async () => {
      const kept = { key: 'k', fingerprint: 'f', answer: '{"a":"\ud800"}' };
      const header = { message: 'why\0\udc00', actor: '\ud800', kept, later: { field: 1n } };
      const all = [changeset(1, awkwardEvents, header), changeset(2, [])];
      await log.append(0, all);
      await reopen();
      assert.deepEqual(await readAll(log), all);
    });

    it('gives back random events exactly', async () => {
      let head = 0;
      const roundTrip = fc.asyncProperty(anyEvents, async (events) => {
        const written = changeset(head + 1, events);
        await log.append(head++, [written]);
        assert.deepEqual(await readAll(log, head - 1), [written]);
      });
      await fc.assert(roundTrip, seeded(60));
    });

    it('refuses an append behind or ahead of the head, and writes none of it', async () => {
      await log.append(0, [changeset(1)]);
      const late = [changeset(1, [], { id: 'late' }), changeset(2)];
      await assert.rejects(log.append(0, late), PositionConflict);
      await assert.rejects(log.append(2, [changeset(3)]), PositionConflict);
      assert.deepEqual(await readAll(log), [changeset(1)]);
    });

    it('appends and passes on the outcome while it writes exclusively', async () => {
      const append = () => log.append(0, [changeset(1, [], { id: 'mine' })]).then(() => 'done');
      assert.equal(await log.exclusively(append), 'done');
      await assert.rejects(log.exclusively(append), PositionConflict);
      assert.equal(await log.head(), 1);
    });

    it('refuses positions that would leave a gap', async () => {
      await assert.rejects(log.append(0, [changeset(1), changeset(3)]), RangeError);
      assert.equal(await log.head(), 0);
    });

    it('lets exactly one of several racing appends win', async () => {
      const rivals = [20_000, 1, 2].map((size) =>
        changeset(1, manyEvents(size), { id: `r${size}` }),
      );
      const results = await Promise.allSettled(rivals.map((one) => log.append(0, [one])));
      const winners = rivals.filter((_, n) => results[n].status === 'fulfilled');
      assert.equal(winners.length, 1);
      assert.deepEqual(await readAll(log), winners);
      for (const { reason } of results) assert.ok(!reason || reason instanceof PositionConflict);
    });

    it('shows a batch with a large changeset whole or not at all', async () => {
      const batch = [changeset(1), changeset(2, manyEvents(60_000)), changeset(3)];
      let done = false;
      let emptyLooks = 0;
      const appending = log.append(0, batch).finally(() => (done = true));
      while (!done) {
        const sizes = (await readAll(log)).map(({ events }) => events.length);
        if (sizes.length === 0) emptyLooks++;
        else assert.deepEqual(sizes, [1, 60_000, 1]);
        await setImmediate();
      }
      await appending;
      assert.ok(emptyLooks > 1, 'the append let others run');
      assert.deepEqual(await readAll(log), batch);
    });

    it('keeps a value and a kept answer of several megabytes', async () => {
      const long = '😀"\0é'.repeat(600_000);
      const kept = { key: 'k', fingerprint: 'f', answer: long };
      const all = [changeset(1, [set(1, 'a', 1), set(1, 'b', long), set(1, 'c', 1)], { kept })];
      await log.append(0, all);
      assert.deepEqual(await readAll(log), all);
    });

    it('keeps a batch of changesets that are only large together', async () => {
      const all = Array.from({ length: 12 }, (_, n) => changeset(n + 1, manyEvents(900, n + 1)));
      await log.append(0, all);
      assert.deepEqual(await readAll(log), all);
    });

    it('can be written while a reader is part way, and after one has left early', async () => {
      await log.append(0, [changeset(1), changeset(2)]);
      for await (const first of log.read(0)) {
        assert.equal(first.position, 1);
        await log.append(2, [changeset(3)]);
        break;
      }
      await log.append(3, [changeset(4)]);
      assert.equal((await readAll(log)).length, 4);
    });
  });

  describe('the side store', () => {
    it('writes and deletes only with the current version', async () => {
      const first = await log.side.put('k', 'a', undefined);
      assert.equal(await log.side.put('k', 'x', undefined), undefined);
      const second = await log.side.put('k', 'b', first);
      assert.equal(await log.side.put('k', 'x', first), undefined);
      assert.equal(await log.side.put('other', 'x', first), undefined);
      assert.equal(await log.side.delete('k', first), false);
      await reopen();
      assert.deepEqual(await log.side.get('k'), { value: 'b', version: second });
      assert.equal(await log.side.delete('k', second), true);
      assert.equal(await log.side.get('k'), undefined);
      assert.equal(await log.head(), 0);
    });

    it('never gives a key the same version again', async () => {
      const first = await log.side.put('k', 'a', undefined);
      await log.side.delete('k', first);
      await reopen();
      const second = await log.side.put('k', 'a', undefined);
      assert.ok(second !== undefined && second !== first);
    });

    it('gives a contested key to one writer', async () => {
      const versions = await Promise.all([...'abcde'].map((v) => log.side.put('k', v, undefined)));
      assert.equal(versions.filter((version) => version !== undefined).length, 1);
    });

    it('treats an expired record as absent', async () => {
      const version = await log.side.put('lease', 'a', undefined, 30);
      await log.side.put('long', 'a', undefined, 60_000);
      await setTimeout(50);
      assert.equal(await log.side.get('lease'), undefined);
      assert.ok((await log.side.get('long')).expires > Date.now());
      assert.deepEqual(await log.side.keys(''), ['long']);
      assert.equal(await log.side.put('lease', 'b', version), undefined);
      assert.equal(await log.side.delete('lease', version), false);
      assert.notEqual(await log.side.put('lease', 'b', undefined), undefined);
    });

    it('lists keys by prefix, and keeps any text exactly', async () => {
      const keys = ['a/%', 'a/\0', 'a/"', 'a/\ud800', 'a/😀', 'a', 'a0', 'b/$1', '__proto__'];
      for (const key of keys) await log.side.put(key, `${key}\udc00`, undefined);
      assert.deepEqual(await log.side.keys('a/'), keys.slice(0, 5).sort());
      for (const key of keys) assert.equal((await log.side.get(key)).value, `${key}\udc00`);
    });
  });
}
