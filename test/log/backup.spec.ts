import assert from 'node:assert/strict';
import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { backup } from '../../src/log/backup/backup.js';
import { restore } from '../../src/log/backup/restore.js';
import { verifyBackup, verifyStore } from '../../src/log/backup/verify.js';
import { scratchFolder } from '../support/scratch.js';
import { awkwardEvents, changeset, ciid, manyEvents, readAll, set, withLog } from './samples.js';

const newStore = () => ({ data: join(scratchFolder(), 'data') });

describe('A backup', () => {
  let source, target, file;
  beforeEach(() => {
    [source, target] = [newStore(), newStore()];
    file = join(scratchFolder(), 'estate.backup');
  });
  const fill = (all) => withLog(source, (log) => log.append(0, all));

  it('restores the history and the lasting side records, and only its user reads it', async () => {
    const kept = { key: 'k', fingerprint: 'f', answer: '{}' };
    const all = [changeset(1, awkwardEvents, { kept }), changeset(2, manyEvents(30_000))];
    for (let position = 3; position <= 1200; position++) all.push(changeset(position));
    await fill(all);
    await withLog(source, async ({ side }) => {
      await side.put('secret/\ud800', 'hush', undefined);
      await side.put('brief', 'a', undefined, 60_000);
    });
    const { erasedCis, ...summary } = await backup(source, file);
    assert.deepEqual([summary.position, summary.sideRecords, erasedCis], [1200, 1, 0]);
    assert.equal(fs.statSync(file).mode & 0o777, 0o600);
    assert.deepEqual(await restore(target, file), summary);
    assert.deepEqual(await verifyStore(target), await verifyStore(source));
    await withLog(target, async (log) => {
      assert.deepEqual(await readAll(log), all);
      assert.deepEqual(await log.side.keys(''), ['secret/\ud800']);
      assert.equal((await log.side.get('secret/\ud800')).value, 'hush');
    });
  });

  it('holds one position of a log that is being written', async () => {
    await fill([changeset(1, manyEvents(30_000))]);
    await withLog(source, async (log) => {
      let done = false;
      const backingUp = backup(source, file).finally(() => (done = true));
      for (let head = 1; !done; head++, await setImmediate()) {
        await log.append(head, [changeset(head + 1)]);
      }
      const { position } = await backingUp;
      assert.ok(position < (await log.head()));
      await restore(target, file);
      assert.deepEqual(await withLog(target, readAll), await readAll(log, 0, position));
    });
  });

  it('replaces an older backup, but no other file, and needs a folder', async () => {
    await fill([changeset(1)]);
    await backup(source, file);
    await backup(source, file);
    assert.deepEqual(fs.readdirSync(dirname(file)), ['estate.backup']);
    for (const other of [join(source.data, 'log.db'), source.data]) {
      await assert.rejects(backup(source, other), { code: 'backup.would-overwrite' });
    }
    await assert.rejects(backup(source, join(target.data, 'file')), /no such file or folder/);
  });

  it('is not restored into a store that has a history', async () => {
    await fill([changeset(1)]);
    await backup(source, file);
    await assert.rejects(restore(source, file), { code: 'restore.not-empty' });
    assert.deepEqual(await withLog(source, readAll), [changeset(1)]);
  });

  it('is refused wherever it is cut or changed, before the store is touched', async () => {
    await fill([changeset(1), changeset(2, [])]);
    await backup(source, file);
    const bytes = fs.readFileSync(file);
    const refused = (content, expected) => {
      fs.writeFileSync(file, content);
      return assert.rejects(restore(target, file), expected);
    };
    for (let at = 1; at < bytes.length; at++) {
      await refused(bytes.subarray(0, at), { code: 'backup.truncated' });
      await refused(bytes.with(at, bytes[at] ^ 0x10), { code: /^backup\./ });
    }
    const lastChangeset = bytes.lastIndexOf('["change-2') - 13;
    const shorter = Buffer.concat([bytes.subarray(0, lastChangeset), bytes.subarray(-41)]);
    await refused(shorter, /parts are missing/);
    await refused(Buffer.concat([bytes, bytes]), /something follows its end/);
    await refused('', /it is empty/);
    await refused(gzipSync(bytes), /unpack it/);
    await refused(bytes.toString().replaceAll('\r\n', '\n'), /binary mode/);
    await refused(fs.readFileSync(join(source.data, 'log.db')), /SQLite file/);
    await assert.rejects(verifyBackup(source.data), /is a folder/);
    assert.equal(fs.existsSync(target.data), false);
  });

  it('can leave out all that a purged CI held, and nothing else', async () => {
    const relation = (from, to) => ({
      type: 'RelationAdded',
      layer: 'l',
      from: ciid(from),
      predicate: 'knows',
      to: ciid(to),
    });
    const answering = (answer) => ({ kept: { key: 'k', fingerprint: 'f', answer } });
    const purge = { type: 'CiPurged', ci: ciid(1) };
    const layer = { type: 'LayerDefined', id: 'l', definition: {} };
    const unrelated = changeset(4, [layer, set(2, 'b', 1)], answering(ciid(2)));
    await fill([
      changeset(1, [set(1, 'name', 'private'), relation(2, 1), set(2, 'a', 1), relation(1, 3)]),
      changeset(2, [set(1, 'phone', 'private')], answering('private')),
      changeset(3, [set(2, 'a', 2)], answering(`${ciid(1)} private`)),
      unrelated,
      changeset(5, [purge]),
      changeset(6, [set(1, 'name', 'a new life')]),
    ]);
    assert.equal((await backup(source, file, { erasePurged: true })).erasedCis, 1);
    await restore(target, file);
    assert.deepEqual(await withLog(target, readAll), [
      changeset(1, [set(2, 'a', 1), { type: 'CiCreated', ci: ciid(3) }]),
      changeset(2, []),
      changeset(3, [set(2, 'a', 2)]),
      unrelated,
      changeset(5, [purge]),
      changeset(6, [set(1, 'name', 'a new life')]),
    ]);
  });
});

describe('Verifying a store', () => {
  it('names a changeset whose time does not rise', async () => {
    const store = newStore();
    await withLog(store, (log) => log.append(0, [changeset(1), changeset(2, [], { time: 1 })]));
    await assert.rejects(verifyStore(store), { name: 'DamagedLog', position: 2 });
  });
});
