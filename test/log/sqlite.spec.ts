import assert from 'node:assert/strict';
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout } from 'node:timers/promises';
import { DatabaseSync } from '@photostructure/sqlite';
import { openEventLog } from '../../src/log/open.js';
import { isFoundSound } from '../../src/log/sqlite/check-aside.js';
import { scratchFolder } from '../support/scratch.js';
import { eventLogContract } from './contract.js';
import { changeset, manyEvents, readAll, set, withLog } from './samples.js';

const writer = join(import.meta.dirname, 'writer.js');

function startWriter(data, sizes) {
  const child = spawn(process.execPath, [writer, data, ...sizes], { stdio: ['pipe', 'pipe', 2] });
  const lines = createInterface(child.stdout);
  const acknowledged = [];
  lines.on('line', (line) => acknowledged.push(Number(line)));
  const closed = once(child, 'close');
  const kill = () => (child.kill('SIGKILL'), closed);
  return { started: once(lines, 'line'), acknowledged, kill };
}

function query(data, sql) {
  const db = new DatabaseSync(join(data, 'log.db'));
  const rows = db.prepare(sql).all();
  db.close();
  return rows.map((row) => Object.values(row)[0]);
}

describe('The SQLite log', () => {
  describe('as an EventLog', () => {
    eventLogContract(() => {
      const data = scratchFolder();
      return () => openEventLog({ data });
    });
  });

  let data;
  beforeEach(() => (data = join(scratchFolder(), 'new', 'data')));

  it('creates a folder and a file that only its user can read', async () => {
    await withLog({ data }, (log) => log.append(0, [changeset(1)]));
    assert.equal(fs.statSync(data).mode & 0o777, 0o700);
    assert.equal(fs.statSync(join(data, 'log.db')).mode & 0o777, 0o600);
  });

  it('refuses a second writer but not a reader, until the first is killed', async () => {
    const first = startWriter(data, [1]);
    try {
      await first.started;
      await assert.rejects(openEventLog({ data }), /Another Strata process is using/);
      await withLog({ data, readOnly: true }, async (log) => {
        assert.equal((await readAll(log)).length, 1);
        await assert.rejects(log.append(1, [changeset(2)]), { kind: 'unavailable' });
      });
    } finally {
      await first.kill();
    }
    await withLog({ data }, (log) => log.append(1, [changeset(2)]));
  });

  it('creates nothing when it is opened for reading', async () => {
    await assert.rejects(openEventLog({ data, readOnly: true }), { code: 'log.missing' });
    assert.equal(fs.existsSync(data), false);
  });

  it('names the cause when the data folder is a file', async () => {
    const file = join(scratchFolder(), 'file');
    fs.writeFileSync(file, '');
    await assert.rejects(openEventLog({ data: file }), {
      code: 'log.unavailable',
      message: /data folder cannot be used \(EEXIST/,
    });
  });

  it('loses no acknowledged write and tears none when it is killed', async () => {
    const sizes = Array.from({ length: 200 }, (_, n) => (n % 4 === 3 ? 15_000 : 3));
    let head = 0;
    for (let round = 0; round < Number(process.env.STRATA_TEST_RUNS ?? 5); round++) {
      const { started, acknowledged, kill } = startWriter(data, sizes);
      await started;
      await setTimeout((round * 37) % 150);
      await kill();
      const found = await withLog({ data }, (log) => readAll(log, head));
      assert.ok(found.length >= acknowledged.length);
      found.forEach((one, n) => {
        assert.deepEqual(one, changeset(head + n + 1, manyEvents(sizes[n], head + n + 1)));
      });
      head += found.length;
      assert.deepEqual(query(data, `SELECT count(*) FROM chunks WHERE position > ${head}`), [0]);
    }
  });

  it('refuses a write that the disk has no room for, and takes the next', async () => {
    const limited = ['-c', 'ulimit -f 2048; exec "$@"', 'sh', process.execPath, writer, data];
    const { stdout } = spawnSync('sh', [...limited, '1', '150000', '2'], { encoding: 'utf8' });
    assert.equal(stdout, '1\nunavailable\n2\n');
    await withLog({ data }, async (log) => {
      await log.append(2, [changeset(3, manyEvents(150_000))]);
      const sizes = (await readAll(log)).map(({ events }) => events.length);
      assert.deepEqual(sizes, [1, 2, 150_000]);
    });
  });

  it('removes expired side records from the file', async () => {
    await withLog({ data }, async ({ side }) => {
      await side.put('old', 'a', undefined, 1);
      await setTimeout(5);
      await side.put('new', 'b', undefined);
    });
    assert.deepEqual(query(data, 'SELECT key FROM side'), ['"new"']);
  });

  describe('when it is damaged', () => {
    const file = () => join(data, 'log.db');
    const replay = () => withLog({ data }, readAll);
    beforeEach(() => {
      const all = [
        changeset(1),
        changeset(2, manyEvents(12_000)),
        changeset(3, [set(1, 'a', 'mark')]),
      ];
      return withLog({ data }, (log) => log.append(0, all));
    });

    for (const [damage, position, sql] of [
      ['a wrong checksum', 2, 'UPDATE changesets SET checksum = 1 WHERE position = 2'],
      ['a gap', 2, 'DELETE FROM changesets WHERE position = 2'],
      ['a lost first changeset', 1, 'DELETE FROM changesets WHERE position = 1'],
      ['a lost last changeset', 3, 'DELETE FROM changesets WHERE position = 3'],
      ['a missing chunk', 2, 'DELETE FROM chunks WHERE number = 1'],
      ['a changed chunk', 2, `UPDATE chunks SET content = x'7a00' WHERE number = 1`],
      ['a cut record', 3, 'UPDATE changesets SET record = substr(record, 1, 9) WHERE position = 3'],
      ['an empty record', 3, `UPDATE changesets SET record = x'' WHERE position = 3`],
      ['a lost table', 1, 'DROP TABLE chunks'],
    ]) {
      it(`names the position of ${damage}`, async () => {
        query(data, sql);
        await assert.rejects(replay(), { name: 'DamagedLog', position, message: /strata restore/ });
      });
    }

    it('is not found sound by the process that checks a large log', async () => {
      assert.equal(await withLog({ data }, () => isFoundSound(data)), true);
      query(data, 'UPDATE changesets SET checksum = 1 WHERE position = 2');
      await withLog({ data }, async (log) => {
        assert.equal(await isFoundSound(data), false);
        await assert.rejects(log.check(), { name: 'DamagedLog', position: 2 });
      });
    });

    it('notices one changed byte in the file', async () => {
      const bytes = fs.readFileSync(file());
      bytes[bytes.indexOf('"mark"') + 1] ^= 1;
      fs.writeFileSync(file(), bytes);
      await assert.rejects(replay(), { name: 'DamagedLog', position: 3 });
    });

    for (const [damage, spoil] of Object.entries({
      emptied: () => '',
      'cut in half': (bytes) => bytes.subarray(0, bytes.length / 2),
      overwritten: (bytes) => bytes.fill('junk'),
      'zeroed in the middle': (bytes) => bytes.fill(0, 100_000, 120_000),
    })) {
      it(`never takes a file that was ${damage} for a shorter log`, async () => {
        fs.writeFileSync(file(), spoil(fs.readFileSync(file())));
        await assert.rejects(replay(), { name: 'DamagedLog' });
      });
    }

    it('tells a newer format from damage', async () => {
      query(data, 'PRAGMA user_version = 99');
      await assert.rejects(replay(), { code: 'log.newer-format', message: /format 99.*upgrade/ });
    });
  });
});
