import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { scratchFolder } from '../support/scratch.js';

async function tablesOf(source) {
  const { limitTables } = await import(pathToFileURL(resolve('scripts/docs/limits.js')).href);
  const folder = scratchFolder();
  writeFileSync(join(folder, 'limits.ts'), source);
  return limitTables([folder]);
}

describe("the manual's tables", () => {
  it('are those that the code gives', async () => {
    await promisify(execFile)(process.execPath, ['scripts/docs/main.js', '--check']);
  });

  it('take a limit from its comment and its number', async () => {
    const tables = await tablesOf(`
      /** @limit Files | A file | {MB} once unpacked */
      const fileBytes = megabytes(2) * 4;
      const others = {
        /**
         * Why it is so.
         * @limit Files | Rows in
         * a file
         */
        rows: 10_000,
      };`);
    assert.deepEqual(tables.get('Files').split('\n').slice(3), [
      '| A file | 8 MB once unpacked |',
      '| Rows in a file | 10,000 |',
    ]);
  });

  for (const [fault, source, message] of [
    ['no number', '/** @limit A | B */\nconst a = other;', /limits.ts:2: .* on a number/],
    ['no section', '/** @limit B */\nconst a = 1;', /Write: @limit Section/],
    ['a figure of its own', '/** @limit A | B | 1 row */\nconst a = 1;', /Write: @limit Section/],
    ['an unknown unit', '/** @limit A | B | {kg} */\nconst a = 1;', /The units are KB/],
    ['the wrong kind of comment', '// @limit A | B\nconst a = 1;', /must be in a/],
  ]) {
    it(`refuse a limit with ${fault}`, () => assert.rejects(tablesOf(source), message as RegExp));
  }
});
