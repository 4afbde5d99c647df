// Writes the manual's tables from the code. With --check it only names the pages that are stale.
// A table stands between `<!-- generated: NAME -->` and `<!-- end -->`.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { commandTables, settingTables } from './commands.js';
import { limitTables } from './limits.js';

process.chdir(join(import.meta.dirname, '../..'));

const pages = {
  'docs/reference/settings.md': settingTables(),
  'docs/reference/cli.md': commandTables(),
  'docs/reference/limits.md': limitTables(['src', 'projections']),
};

const block = (name, text) => `<!-- generated: ${name} -->\n\n${text}\n\n<!-- end -->`;

/** A table that has no place on the page yet gets a section at its end. */
function fill(path, page, tables) {
  const placed = new Set();
  let filled = page.replace(/<!-- generated: (.+?) -->.*?<!-- end -->/gs, (_, name) => {
    if (!tables.has(name)) throw new Error(`${path} has a table "${name}" that nothing fills.`);
    placed.add(name);
    return block(name, tables.get(name));
  });
  for (const [name, text] of tables) {
    if (!placed.has(name)) filled += `\n## ${name}\n\n${block(name, text)}\n`;
  }
  return filled;
}

for (const [path, tables] of Object.entries(pages)) {
  const page = readFileSync(path, 'utf8').replaceAll('\r\n', '\n');
  const filled = fill(path, page, tables);
  if (filled === page) continue;
  if (process.argv.includes('--check')) {
    console.error(`${path} is stale. Run: npm run docs`);
    process.exitCode = 1;
  } else {
    writeFileSync(path, filled);
    console.log(`Wrote ${path}`);
  }
}
