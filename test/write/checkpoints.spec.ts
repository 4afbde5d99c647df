import assert from 'node:assert/strict';
import { copyFileSync, readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder } from '../support/scratch.js';
import { ciid, startServer } from '../support/server.js';

describe('A checkpoint', () => {
  let warnings, data, file;
  const ignore = () => undefined;
  const logger = {
    debug: ignore,
    info: ignore,
    error: ignore,
    isLevelEnabled: () => false,
    warn: ({ cause }) => warnings.push(cause),
  };
  const start = (folder) => startServer({ data: folder, logger, checkpointEvents: 1 });
  const key = { 'idempotency-key': 'first' };

  async function fill(folder, value) {
    const api = await start(folder);
    await api.put('layers/manual', {}, key);
    await api.set('manual', { [ciid(1)]: { x: `${value} before` } });
    await api.set('manual', { [ciid(1)]: { x: value } });
    await api.close();
  }

  async function assertWhole() {
    const api = await start(data);
    const values = [];
    for (const at of [2, 3])
      values.push((await api.get(`cis/${ciid(1)}?layers=manual&at=${at}`)).attributes.x.value);
    const repeated = await api.put('layers/manual', {}, key);
    await api.close();
    assert.deepEqual([values, repeated.position], [['mine before', 'mine'], 1]);
  }

  function flip(path, find) {
    const bytes = readFileSync(path);
    bytes[bytes.indexOf(find)] ^= 1;
    writeFileSync(path, bytes);
  }

  beforeEach(async () => {
    [warnings, data] = [[], scratchFolder()];
    file = join(data, 'timeline.checkpoint');
    await fill(data, 'mine');
  });

  it('is written at a stop and used at the next start', async () => {
    assert.ok(readFileSync(file).includes('mine before'));
    await assertWhole();
    assert.deepEqual(warnings, []);
  });

  for (const [what, spoil, cause] of [
    ['damaged', () => flip(file, 'mine before'), /checksum/],
    ['cut short', () => truncateSync(file, 700), /cut short/],
    [
      'from another log',
      async () => {
        const other = scratchFolder();
        await fill(other, 'theirs');
        copyFileSync(join(other, 'timeline.checkpoint'), file);
      },
      /another log/,
    ],
  ]) {
    it(`is rebuilt if it is ${what}`, async () => {
      await spoil();
      await assertWhole();
      await assertWhole();
      assert.equal(warnings.length, 1);
      assert.match(warnings[0], cause);
    });
  }

  it('does not hide damage to the log beneath it', async () => {
    flip(join(data, 'log.db'), 'mine before');
    await assert.rejects(start(data), /damaged at position 2.*strata restore/);
  });
});
