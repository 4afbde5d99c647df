import assert from 'node:assert/strict';
import { once } from 'node:events';
import { setTimeout } from 'node:timers/promises';
import { holdLease } from '../../src/log/lease.js';
import { openEventLog } from '../../src/log/open.js';
import { scratchFolder } from '../support/scratch.js';
import { until } from './samples.js';

describe('A lease', () => {
  let data, log, running, leases;
  beforeEach(async () => {
    log = await openEventLog({ data: (data = scratchFolder()) });
    running = [];
    leases = [];
  });
  afterEach(async () => {
    await Promise.all(leases.map((lease) => lease.stop()));
    await log.close();
  });

  function hold(name, side = log.side, options = { lifetimeMs: 600 }) {
    const run = async (signal) => {
      running.push(`${name} starts`);
      await once(signal, 'abort');
      running.push(`${name} ends`);
    };
    leases.push(holdLease(side, 'job', run, options));
    return leases.at(-1);
  }

  it('stays with its holder past its lifetime, and passes on when that stops', async () => {
    const first = hold('a', log.side, { lifetimeMs: 1500 });
    await until(() => running.length === 1);
    hold('b');
    await setTimeout(1700);
    assert.deepEqual(running, ['a starts']);
    await first.stop();
    await until(() => running.length === 3);
    assert.deepEqual(running, ['a starts', 'a ends', 'b starts']);
  });

  it('stops a holder that is cut off before another takes over', async () => {
    let cut = false;
    const get = (key) => (cut ? Promise.reject(new Error('away')) : log.side.get(key));
    hold('a', Object.assign(Object.create(log.side), { get }));
    await until(() => running.length === 1);
    hold('b');
    cut = true;
    await until(() => running.length >= 3);
    assert.deepEqual(running.slice(0, 3), ['a starts', 'a ends', 'b starts']);
  });

  describe('whose work can be overdue', () => {
    let isOverdue;
    const options = { lifetimeMs: 1500, isOverdue: () => isOverdue };
    const record = () => log.side.get('lease/job');
    const isRenewed = async (from) => {
      const { version, expires } = await record();
      return version !== from && expires > Date.now() + 60_000;
    };
    async function both(side = log.side) {
      isOverdue = false;
      hold('a', side, options);
      await until(() => running.length === 1);
      const { version } = await record();
      hold('b', log.side, options);
      await until(() => isRenewed(version));
    }

    it('is not written while nothing is overdue, and stays with a holder that is alive', async () => {
      await both();
      const idle = await record();
      await setTimeout(1700);
      assert.deepEqual(await record(), idle);
      isOverdue = true;
      await until(() => isRenewed(idle.version));
      assert.deepEqual(running, ['a starts']);
    });

    it('passes on once work is overdue, after a holder that is cut off has stopped', async () => {
      let cut = false;
      const get = (key) => (cut ? Promise.reject(new Error('away')) : log.side.get(key));
      await both(Object.assign(Object.create(log.side), { get }));
      cut = isOverdue = true;
      await until(() => running.length >= 3);
      assert.deepEqual(running, ['a starts', 'a ends', 'b starts']);
    });
  });

  it('reports a failed run and starts it again', async () => {
    const errors = [];
    const options = { retryMs: 5, onError: (error) => errors.push(error.message) };
    leases.push(holdLease(log.side, 'job', () => Promise.reject(new Error('broke')), options));
    await until(() => errors.length >= 2);
    assert.deepEqual(errors.slice(0, 2), ['broke', 'broke']);
  });

  it('is free at once when an embedded server starts after a crash', async () => {
    await log.side.put('lease/job', 'the dead process', undefined, 3_600_000);
    await log.side.put('kept', 'a', undefined, 3_600_000);
    await log.close();
    log = await openEventLog({ data });
    assert.deepEqual(await log.side.keys(''), ['kept']);
    hold('a');
    await until(() => running.length === 1);
  });
});
