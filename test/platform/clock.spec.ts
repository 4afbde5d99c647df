import assert from 'node:assert/strict';
import { SystemClock, stampOf } from '../../src/platform/clock.js';
import { model } from '../support/estate.js';
import { ciid, startServer } from '../support/server.js';

const [minute, hour, year] = [60_000, 3_600_000, 365 * 24 * 3_600_000];

function machine() {
  const time = { start: Date.parse('2026-01-01T00:00:00Z'), passed: 0, slept: 0, error: 0 };
  const truth = () => time.start + time.passed + time.slept;
  const clock = new SystemClock({
    wall: () => truth() + time.error,
    monotonic: () => time.passed,
    sinceBoot: () => time.passed + time.slept,
  });
  return { time, clock, truth, stampError: () => stampOf(clock) / 1000 - truth() };
}

describe('The clock', () => {
  it('does not believe a jump of a year, however long it lasts', () => {
    const { time, stampError } = machine();
    time.error = year;
    assert.equal(stampError(), 0);
    time.passed += 100 * hour;
    assert.equal(stampError(), 0);
  });

  it('believes a small step at once, and a jump of hours once it has lasted', () => {
    const { time, stampError } = machine();
    time.error = 2000;
    assert.equal(stampError(), 2000);
    time.error = 2 * hour;
    assert.equal(stampError(), 2000);
    time.passed += 15 * minute;
    assert.equal(stampError(), 2 * hour);
  });

  it('believes a sleep, a step back, and the return from one', () => {
    const { time, stampError } = machine();
    time.slept = 100 * hour;
    assert.equal(stampError(), 0);
    for (const error of [-year, 0]) {
      time.error = error;
      assert.equal(stampError(), error);
    }
  });

  it('keeps a write during a jump from spoiling reads by time', async () => {
    const { time, clock, truth } = machine();
    const api = await startServer({ clock });
    try {
      await api.post('apply', model);
      Object.assign(time, { passed: 1000, error: year });
      await api.set('manual', { [ciid(1)]: { os: 'old' } });
      assert.equal((await api.get('/health')).problems[0].code, 'clock.jumped');
      Object.assign(time, { passed: 2000, error: 0 });
      await api.set('manual', { [ciid(1)]: { os: 'new' } });
      const at = new Date(truth()).toISOString();
      const { attributes } = await api.get(`cis/${ciid(1)}?layers=manual&at=${at}`);
      assert.equal(attributes.os.value, 'new');
      assert.equal((await api.get('/health')).status, 'ok');
    } finally {
      await api.close();
    }
  });

  it('tells in receipts, /health and /metrics of a log that is ahead', async () => {
    let ahead = year;
    const api = await startServer({ clock: { now: () => (Date.now() + ahead) * 1000 } });
    try {
      assert.deepEqual((await api.post('apply', model)).warnings, []);
      ahead = 0;
      const { warnings } = await api.set('manual', { [ciid(1)]: { os: 'new' } });
      assert.equal(warnings[0].code, 'clock.behind-log');
      const { status, problems } = await api.get('/health');
      assert.deepEqual([status, problems[0].code], ['degraded', 'clock.behind-log']);
      assert.match(
        (await api.send('GET', '/metrics')).text,
        /^strata_log_ahead_seconds 3153\d{4}$/m,
      );
    } finally {
      await api.close();
    }
  });
});
