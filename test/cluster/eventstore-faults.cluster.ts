import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { PositionConflict } from '../../src/log/event-log.js';
import { openEventStoreLog } from '../../src/log/eventstore/eventstore-log.js';
import { changeset, manyEvents, readAll, set, until } from '../log/samples.js';
import { startEventStore } from '../stand-ins/eventstore/server.js';

// These faults must strike one exact call, so they always use the stand-in.
describe('The EventStoreDB log under faults', () => {
  let store, logs, log;
  async function open(timing = {}, url = store.url) {
    logs.push(await openEventStoreLog(url, false, timing));
    return logs.at(-1);
  }
  const succeeds = (call) => until(() => call().then(Boolean, () => false));
  const stagedStreams = () => store.database.names().filter((name) => name.includes('-staged-'));

  beforeEach(async () => {
    store = await startEventStore({ nodes: 3 });
    logs = [];
    log = await open();
  });
  afterEach(async () => {
    await Promise.all(logs.map((one) => one.close()));
    await store.stop();
  });

  for (const kind of ['cut-before', 'cut-after', 'timeout-after']) {
    it(`stores a write once after a ${kind} fault`, async () => {
      const faults = [/-log$/, /-staged-/, /^strata-side-/].map((stream) =>
        store.failAppend(kind, { stream, times: 2 }),
      );
      const all = [changeset(1), changeset(2, manyEvents(8000))];
      await log.append(0, all);
      assert.equal(await log.side.put('k', 'v', undefined), 1);
      assert.deepEqual(await readAll(log), all);
      for (const { struck } of faults) assert.equal(struck, 2);
    });
  }

  it('says that the outcome is unknown if the store leaves before it answers', async () => {
    const hasty = await open({ retryForMs: 200 });
    const seen = [];
    hasty.grown.subscribe((position) => seen.push(position));
    store.failAppend('away-after');
    await assert.rejects(hasty.append(0, [changeset(1)]), { code: 'log.outcome-unknown' });
    await store.comeBack();
    await until(() => seen.at(-1) === 1);
  });

  it('says so too if the repeat of an unanswered write is denied, but not if the first is', async () => {
    store.failAppend('denied');
    await assert.rejects(log.append(0, [changeset(1)]), { code: 'log.access-denied' });
    assert.equal(await log.head(), 0);
    store.failAppend('cut-after');
    store.failAppend('denied');
    await assert.rejects(log.append(0, [changeset(1)]), { code: 'log.outcome-unknown' });
    assert.equal(await log.head(), 1);
  });

  it('believes a conflict after an unanswered write only if another write is there', async () => {
    for (const [head, lost] of ['cut-after', 'cut-before'].entries()) {
      const faults = [store.failAppend(lost), store.failAppend('conflict')];
      await log.append(head, [changeset(head + 1)]);
      for (const { struck } of faults) assert.equal(struck, 1);
    }
    store.failAppend('cut-before');
    await assert.rejects(log.append(1, [changeset(2, [], { id: 'late' })]), PositionConflict);
    assert.deepEqual(await readAll(log), [changeset(1), changeset(2)]);
  });

  it('rides out the election after a leader falls silent, with no option set', async () => {
    const others = await Promise.all([1, 2, 3, 4, 5].map(() => open()));
    await Promise.all([
      store.freezeLeader(7000),
      log.append(0, [changeset(1)]),
      ...others.map((node, n) => node.side.put(`k${n}`, 'v', undefined)),
    ]);
    assert.equal(await log.head(), 1);
    assert.equal((await log.side.keys('k')).length, 5);
  });

  it('learns of writes although its subscription has gone quiet', async () => {
    const seen = [];
    (await open()).grown.subscribe((position) => seen.push(position));
    await until(() => seen.length > 0 && store.subscriptions.size === 1);
    store.starveSubscriptions();
    await log.append(0, [changeset(1)]);
    await until(() => seen.at(-1) === 1);
  });

  for (const [how, leave] of Object.entries({
    away: () => store.goAway(),
    silent: () => (store.silent = true),
  })) {
    it(`refuses writes while the store is ${how}, and takes them when it is back`, async () => {
      const hasty = await open({ retryForMs: 100, silenceMs: 700, probeMs: 50 });
      await leave();
      for (let n = 0; n < 3; n++) {
        const refusal = { kind: 'unavailable', code: 'log.unavailable' };
        await assert.rejects(hasty.append(0, [changeset(1)]), refusal);
      }
      await store.comeBack();
      await succeeds(async () => (await hasty.head()) === 0);
      await hasty.append(0, [changeset(1)]);
    });
  }

  it('finishes a read that is cut', async () => {
    const all = [changeset(1), changeset(2, manyEvents(8000)), changeset(3)];
    await log.append(0, all);
    const faults = [store.failRead(), store.failRead({ stream: /-staged-/ })];
    assert.deepEqual(await readAll(log), all);
    for (const { struck } of faults) assert.equal(struck, 1);
  });

  it('resumes a subscription that is cut or ends, and leaves none behind', async () => {
    const seen = [];
    const following = (await open()).grown.subscribe((position) => seen.push(position));
    for (const [head, drop] of ['cutConnections', 'endSubscriptions'].entries()) {
      await until(() => seen.at(-1) === head);
      store[drop]();
      await log.append(head, [changeset(head + 1)]);
    }
    await until(() => seen.at(-1) === 2);
    following.unsubscribe();
    await until(() => store.subscriptions.size === 0);
  });

  it('follows a new leader, whether the old one steps down or dies', async () => {
    const knowsOneNode = await open({}, `esdb://127.0.0.1:${store.leader.port}?tls=false`);
    await store.changeLeader();
    await log.append(0, [changeset(1)]);
    await knowsOneNode.append(1, [changeset(2)]);
    await store.changeLeader({ kill: true });
    await log.append(2, [changeset(3)]);
    await knowsOneNode.append(3, [changeset(4)]);
    assert.equal((await readAll(log)).length, 4);
  });

  it('shows nothing of a writer killed while staging, and deletes what it left', async () => {
    const fault = store.failAppend('cut-before', { times: Infinity });
    const writer = join(import.meta.dirname, '../log/writer.js');
    const child = spawn(process.execPath, [writer, store.url, '12000'], { stdio: ['pipe', 1, 2] });
    try {
      await until(() => fault.struck > 0);
    } finally {
      child.kill('SIGKILL');
      await once(child, 'close');
    }
    await setTimeout(50);
    store.faults.clear();
    assert.deepEqual(await readAll(log), []);
    assert.equal(stagedStreams().length, 1);
    const [orphan] = stagedStreams();
    const large = changeset(1, manyEvents(9000));
    await log.append(0, [large]);
    await until(() => !stagedStreams().includes(orphan));
    await until(() => store.database.read('strata-staging').length === 0);
    assert.deepEqual(await readAll(log), [large]);
  });

  it('writes on when the holder of the write lease has died', async () => {
    await log.side.put('lease/log.write', 'a dead node', undefined, 300);
    await log.append(0, [changeset(1)]);
    assert.equal(await log.side.get('lease/log.write'), undefined);
  });

  it('loses and repeats no acknowledged write while connections are cut', async () => {
    const acknowledged = [];
    const write = async (node, name) => {
      for (let n = 0; n < 25;) {
        const id = `${name}${n}`;
        try {
          const head = await node.head();
          await node.append(head, [changeset(head + 1, [], { id })]);
          acknowledged.push(id);
          if (++n % 5 === 0) store.failAppend(n % 2 ? 'cut-after' : 'cut-before');
          if (n % 12 === 0) await store.changeLeader();
        } catch (error) {
          if (!(error instanceof PositionConflict)) throw error;
        }
      }
    };
    const nodes = await Promise.all([1, 2, 3].map(() => open({ retryForMs: 30_000 })));
    await Promise.all(nodes.map((node, n) => write(node, 'abc'[n])));
    assert.deepEqual((await readAll(log)).map(({ id }) => id).sort(), acknowledged.sort());
  });

  describe('when it is damaged', () => {
    const eventsOf = (name) => store.database.streams.get(name).events;
    const alter = ({ data }, text) => (data[data.indexOf(text)] ^= 1);
    const foreign = { id: 'x', type: 'Other', contentType: 'text/plain', data: '', metadata: '' };
    beforeEach(() =>
      log.append(0, [changeset(1, [set(1, 'a', 'mark')]), changeset(2, manyEvents(8000))]),
    );

    for (const [damage, position, spoil] of [
      ['a changed byte', 1, () => alter(eventsOf('strata-log')[0], 'mark')],
      ['a changed staged byte', 2, () => alter(eventsOf(stagedStreams()[0])[1], 'discovery')],
      ['a lost staged event', 2, () => eventsOf(stagedStreams()[0]).pop()],
      ['a deleted staged stream', 2, () => store.database.delete(stagedStreams()[0])],
      ['a truncated log', 1, () => (store.database.streams.get('strata-log').deletedBefore = 1)],
      ['a foreign event', 3, () => store.database.append('strata-log', 'any', [foreign])],
    ]) {
      it(`names the position of ${damage}`, async () => {
        spoil();
        await assert.rejects(readAll(log), { name: 'DamagedLog', position });
      });
    }
  });
});
