import assert from 'node:assert/strict';
import { setTimeout } from 'node:timers/promises';
import { EventStoreDBClient } from '@eventstore/db-client';
import { PositionConflict } from '../../src/log/event-log.js';
import { openEventLog } from '../../src/log/open.js';
import { eventLogContract } from '../log/contract.js';
import { changeset, manyEvents, readAll, set, until } from '../log/samples.js';
import { useEventStore } from './servers.js';

describe('The EventStoreDB log', () => {
  const newUrl = useEventStore();

  describe('as an EventLog', () => {
    eventLogContract(() => {
      const eventStoreUrl = newUrl();
      return () => openEventLog({ data: '', eventStoreUrl });
    });
  });

  describe('shared by nodes', () => {
    let eventStoreUrl, a, b;
    const open = (options = {}) => openEventLog({ data: '', eventStoreUrl, ...options });
    beforeEach(async () => {
      eventStoreUrl = newUrl();
      [a, b] = await Promise.all([open(), open()]);
    });
    afterEach(() => Promise.all([a.close(), b.close()]));

    async function tryAppend(log, id, events = []) {
      const head = await log.head();
      try {
        await log.append(head, [changeset(head + 1, events, { id })]);
        return true;
      } catch (error) {
        if (error instanceof PositionConflict) return false;
        throw error;
      }
    }

    it('tells a node how far the others have written', async () => {
      await a.append(0, [changeset(1)]);
      const seen = [];
      b.grown.subscribe((position) => seen.push(position));
      await until(() => seen.at(-1) === 1);
      await a.append(1, [changeset(2), changeset(3)]);
      await until(() => seen.at(-1) === 3);
    });

    it('stores each write of racing nodes once', async () => {
      const ids = (name) => Array.from({ length: 15 }, (_, n) => `${name}${n}`);
      const write = async (log, name) => {
        for (const id of ids(name)) await until(() => tryAppend(log, id));
      };
      await Promise.all([write(a, 'a'), write(b, 'b')]);
      const stored = (await readAll(a)).map(({ id }) => id);
      assert.deepEqual(stored.sort(), [...ids('a'), ...ids('b')].sort());
    });

    it('lets a slow, large write through a stream of small ones, which then go on', async () => {
      let writing = true;
      const small = (async () => {
        while (writing) await tryAppend(b, 'small');
      })();
      await until(async () => (await a.head()) > 3);
      const events = manyEvents(20_000);
      const tries = [];
      await a.exclusively(async () => {
        // One small write may have been on its way when the lease was taken.
        while (!tries.at(-1) && tries.length < 2) tries.push(await tryAppend(a, 'large', events));
      });
      const head = await a.head();
      await until(async () => (await a.head()) > head);
      writing = false;
      await small;
      assert.equal(tries.at(-1), true);
    });

    it('stops a burst of appends that leaves no gap, within two of them', async () => {
      let [head, writing] = [0, true];
      const burst = (async () => {
        for (; writing; head++) await b.append(head, [changeset(head + 1)]);
      })();
      await until(() => head > 10);
      const during = await a.exclusively(async () => {
        const before = head;
        await setTimeout(1000);
        return head - before;
      });
      writing = false;
      await burst;
      assert.ok(during <= 2, `${during} appends went past the lease`);
    });

    it('gives the write lease to one node at a time', async () => {
      let inside = 0;
      const work = async () => {
        const alone = ++inside === 1;
        await setTimeout(60);
        inside--;
        return alone;
      };
      const results = await Promise.all([a, b, a, b].map((log) => log.exclusively(work)));
      assert.deepEqual(results, [true, true, true, true]);
    });

    it('takes the most changesets that an append may have, and refuses more', async () => {
      const all = Array.from({ length: 2001 }, (_, n) => changeset(n + 1, [], { id: '' }));
      await assert.rejects(a.append(0, all), { kind: 'too-large' });
      await a.append(0, all.slice(0, 2000));
      assert.equal(await b.head(), 2000);
    });

    it('opens for reading only where there is a log, and then writes nothing', async () => {
      await assert.rejects(open({ readOnly: true }), { code: 'log.missing' });
      await a.append(0, [changeset(1)]);
      const reader = await open({ readOnly: true });
      await assert.rejects(reader.append(1, [changeset(2)]), { code: 'log.read-only' });
      await assert.rejects(reader.side.put('k', 'v', undefined), { code: 'log.read-only' });
      await reader.close();
    });

    it('can be followed with nothing but the native client', async () => {
      const large = changeset(2, manyEvents(12_000));
      await a.append(0, [changeset(1, [set(1, 'serial', 2n ** 60n)]), large]);
      const [url, prefix] = eventStoreUrl.split(/.streamPrefix=/);
      const client = EventStoreDBClient.connectionString(url);
      const subscription = client.subscribeToStream(`${prefix}-log`);
      const commits = [];
      subscription.on('data', ({ event }) => commits.push(event));
      await until(() => commits.length === 2);
      await subscription.unsubscribe();
      assert.equal(commits[0].type, 'ChangesetCommitted');
      const serial = set(1, 'serial', { $bigint: '1152921504606846976' });
      assert.deepEqual(commits[0].data, changeset(1, [serial]));
      const changes = [];
      for await (const { event } of client.readStream(commits[1].data.staged.stream)) {
        changes.push(...(event.data.events ?? []));
      }
      assert.deepEqual(changes, large.events);
    });
  });
});
