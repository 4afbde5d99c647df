import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { backup } from '../../src/log/backup/backup.js';
import { restore } from '../../src/log/backup/restore.js';
import { verifyStore } from '../../src/log/backup/verify.js';
import { openEventLog } from '../../src/log/open.js';
import { awkwardEvents, changeset, manyEvents, readAll, withLog } from '../log/samples.js';
import { startEventStore } from '../stand-ins/eventstore/server.js';
import { scratchFolder } from '../support/scratch.js';
import { useEventStore } from './servers.js';

const newFile = () => join(scratchFolder(), 'estate.backup');

describe('Moving between back ends', () => {
  const newUrl = useEventStore();
  const kept = { key: 'k', fingerprint: 'f', answer: '{}' };
  const all = [
    changeset(1, awkwardEvents, { kept }),
    changeset(2, manyEvents(4000)),
    changeset(3, manyEvents(12_000), { kept }),
    changeset(4, []),
  ];
  let file;
  before(async () => {
    const embedded = { data: scratchFolder() };
    await withLog(embedded, async (log) => {
      await log.append(0, all);
      await log.side.put('secret', 'hush', undefined);
    });
    await backup(embedded, (file = newFile()));
  });

  it('gives the same backup from EventStoreDB, byte for byte, and the same history back', async () => {
    const cluster = { data: '', eventStoreUrl: newUrl() };
    await restore(cluster, file);
    const again = newFile();
    await backup(cluster, again);
    assert.ok(readFileSync(again).equals(readFileSync(file)));
    const embedded = { data: scratchFolder() };
    await restore(embedded, again);
    assert.deepEqual(await withLog(embedded, readAll), all);
  });

  it('keeps a half-restored store shut until the same restore has finished', async () => {
    const store = await startEventStore();
    const cluster = { data: '', eventStoreUrl: store.url };
    try {
      store.failAppend('away-after');
      await assert.rejects(restore(cluster, file), { kind: 'unavailable' });
      await store.comeBack();
      assert.equal(store.database.read('strata-log').length, 2);
      for (const use of [openEventLog, verifyStore, (options) => backup(options, newFile())]) {
        await assert.rejects(use(cluster), { code: 'restore.unfinished' });
      }
      const [other, otherFile] = [{ data: scratchFolder() }, newFile()];
      await withLog(other, (log) => log.append(0, [changeset(1)]));
      await backup(other, otherFile);
      await assert.rejects(restore(cluster, otherFile), /part of another backup/);
      await restore(cluster, file);
      assert.deepEqual(await withLog(cluster, readAll), all);
    } finally {
      await store.stop();
    }
  });
});
