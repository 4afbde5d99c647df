import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { readFileSync, readdirSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DatabaseSync } from '@photostructure/sqlite';
import { contentOf } from '../../projections/history/history.js';
import { MemoryBudget } from '../../src/platform/memory-budget.js';
import { Store } from '../../src/write/store.js';
import { eventually } from '../support/event-stream.js';
import { scratchFolder } from '../support/scratch.js';
import { ciid, startServer } from '../support/server.js';

describe('History on disk', () => {
  const rounds = 30;
  const key = { 'idempotency-key': 'first' };
  let api, data, logged, receipts;
  const note = (...parts) => logged.push(parts.map((part) => part.cause ?? part).join(' '));
  const logger = { debug() {}, info() {}, error: note, warn: note, isLevelEnabled: () => false };
  const problemCodes = async () =>
    (await api.get('/health')).problems.map(({ code }) => code).sort();
  const start = async () =>
    (api = await startServer({ data, logger, memory: new MemoryBudget(undefined, 2048) }));
  const timeline = () => api.strata.app.get(Store).timeline;
  const historyFiles = () => readdirSync(data).filter((name) => /^history-.*\.db$/.test(name));
  const historyPath = () => join(data, historyFiles()[0]);
  const valueOf = (ci, round) => `secret of ${ci} in round ${round}`;
  const write = (round) =>
    api.set('scan', {
      [ciid(1)]: { note: valueOf(1, round), os: `common ${round % 2}` },
      [ciid(2)]: { note: valueOf(2, round), os: `common ${round % 2}`, flap: `own ${round % 2}` },
    });

  async function assertWhole() {
    for (const [round, { position, changeset }] of receipts.entries()) {
      const { attributes } = await api.get(`cis/${ciid(1)}?layers=scan&at=${position}`);
      assert.deepEqual(
        [attributes.note.value, attributes.os.value, attributes.note.position],
        [valueOf(1, round), `common ${round % 2}`, position],
      );
      assert.equal((await api.get(`changesets/${changeset}`)).position, position);
    }
    assert.equal((await api.get(`cis/${ciid(1)}/history`)).total, 2 * receipts.length);
    assert.equal((await api.put('layers/scan', {}, key)).position, 1);
  }

  function changeHistory(sql) {
    const db = new DatabaseSync(historyPath());
    db.exec(sql);
    db.close();
  }

  beforeEach(async () => {
    [data, logged, receipts] = [scratchFolder(), [], []];
    await start();
    await api.put('layers/scan', {}, key);
    for (let round = 0; round < rounds; round++) receipts.push(await write(round));
  });
  afterEach(() => api.close());

  it('is read at every position, also after a restart that replays nothing', async () => {
    assert.ok(timeline().facts.versions.base > 100);
    await assertWhole();
    const files = historyFiles();
    await api.close();
    await start();
    await assertWhole();
    assert.deepEqual([historyFiles(), logged], [files, []]);
  });

  for (const [what, spoil] of [
    ['missing', () => rmSync(historyPath())],
    ['cut short', () => truncateSync(historyPath(), 5000)],
    ['overwritten', () => writeFileSync(historyPath(), randomBytes(50_000))],
    ['older than the checkpoint', () => changeHistory('DELETE FROM blocks WHERE id > 20')],
  ]) {
    it(`is rebuilt at the start if its file is ${what}`, async () => {
      await api.close();
      spoil();
      await start();
      await assertWhole();
      assert.match(logged.join(), /the whole log is replayed/);
      assert.equal(historyFiles().length, 1);
    });
  }

  for (const [what, sql] of [
    ['changed', 'UPDATE blocks SET content = randomblob(40) WHERE series > 8'],
    ['lost', 'DELETE FROM blocks WHERE series > 8 AND id < 40'],
  ]) {
    it(`refuses a read that meets a ${what} block, and is rebuilt while it serves`, async () => {
      await api.close();
      changeHistory(sql);
      const [damaged] = historyFiles();
      await start();
      const problem = await api.refused(503, 'GET', `cis/${ciid(1)}?layers=scan&at=2`);
      assert.equal(problem.code, 'history.rebuilding');
      receipts.push(await write(rounds));
      await eventually(() => !historyFiles().includes(damaged));
      await assertWhole();
      assert.equal((await api.get('/health')).history.isRebuilding, false);
      await api.close();
      logged = [];
      await start();
      await assertWhole();
      assert.deepEqual(logged, []);
    });
  }

  it('finds damage that no read has met', async () => {
    await api.close();
    changeHistory('UPDATE blocks SET checksum = 1 WHERE series = 0');
    const [damaged] = historyFiles();
    await start();
    await eventually(() => !historyFiles().includes(damaged));
    await assertWhole();
  });

  it('keeps nothing of a purged CI in its files', async () => {
    const stored = () => {
      const db = new DatabaseSync(historyPath(), { readOnly: true });
      const blocks = db.prepare('SELECT content FROM blocks').all().map(contentOf);
      db.close();
      const files = readdirSync(data).filter((name) => !name.startsWith('log.'));
      return Buffer.concat([
        ...blocks,
        ...files.map((name) => readFileSync(join(data, name))),
      ]).toString();
    };
    await api.close();
    assert.match(stored(), /secret of 2 in round 3"[^]*own 1|own 1[^]*secret of 2 in round 3"/);
    await start();
    await api.post(`cis/${ciid(2)}/purge`);
    await api.close();
    assert.doesNotMatch(stored(), /secret of 2|own [01]/);
    await start();
    await assertWhole();
  });

  it('loses nothing while its disk is full, refuses writes before memory fills, and recovers', async () => {
    const { db } = timeline().history.file;
    db.exec('PRAGMA max_page_count = 1');
    let refusal;
    while (!refusal && receipts.length < 1000)
      await write(receipts.length).then(
        (receipt) => receipts.push(receipt),
        (error) => (refusal = error),
      );
    assert.match(refusal.message, /503.*log\.unavailable.*free space|503.*free space/s);
    assert.equal((await api.get('/health')).history.isWritable, false);
    assert.deepEqual(await problemCodes(), ['history.unwritable', 'writes.failing']);
    assert.equal(await api.head(), receipts.length + 1);
    db.exec('PRAGMA max_page_count = 1000000');
    await eventually(async () => (await api.get('/health')).history.isWritable);
    receipts.push(await write(receipts.length));
    await assertWhole();
    await api.close();
    await start();
    await assertWhole();
  });

  it('checks a large log after the start, and refuses writes once it finds damage', async () => {
    for (let n = 3; n < 7; n++)
      await api.set('scan', { [ciid(n)]: { blob: randomBytes(2_500_000).toString('base64') } });
    await api.close();
    const bytes = readFileSync(join(data, 'log.db'));
    bytes[bytes.lastIndexOf(valueOf(1, 3))] ^= 1;
    writeFileSync(join(data, 'log.db'), bytes);
    await start();
    await eventually(async () => (await api.get('/health')).history.logDamagedAt === 5);
    assert.deepEqual(await problemCodes(), ['log.damaged']);
    const problem = await api.refused(503, 'PUT', 'layers/other', {});
    assert.match(problem.detail, /damaged at position 5.*strata restore/);
    assert.equal(
      (await api.get(`cis/${ciid(1)}?layers=scan&at=5`)).attributes.note.value,
      valueOf(1, 3),
    );
  });
});
