import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { stringify } from 'yaml';
import { tableLines } from '../../src/cli/output/table.js';
import { host } from '../features/ingest/support.js';
import { CliProcess, cliJson, runCli } from '../support/cli.js';
import { withEstate } from '../support/estate.js';
import { scratchFolder } from '../support/scratch.js';
import { ciid } from '../support/server.js';

describe('Client commands', () => {
  const t = withEstate();
  const run = (args, input?) => runCli(args, { server: t.api, input });

  it('apply lists every violation, and names the line of a syntax error', async () => {
    const [refused, broken] = await Promise.all([
      run(['apply', '-'], 'layers:\n  - { id: a, color: 7 }\n  - { id: ok, colour: red }\n'),
      run(['apply', '-'], 'layers:\n  - id: a\n   color: red\n'),
    ]);
    assert.deepEqual([refused.status, refused.stdout, broken.status], [1, '', 1]);
    assert.match(
      refused.stderr,
      /\n {2}layers\[0\]\.color: .*\n {2}layers\[1\]\.colour: .*"color"/,
    );
    assert.match(broken.stderr, /standard input: Malformed YAML.*line 3/);
  });

  it('import takes YAML and UTF-16, and a dry run writes nothing', async () => {
    const document = { cis: [host('wéb', { cpu: 2n ** 62n })] };
    const file = join(scratchFolder(), 'scan.txt');
    writeFileSync(file, `\uFEFF${JSON.stringify(document)}`, 'utf16le');
    const dry = await run(['import', file, '--write-layer', 'discovery', '--dry-run']);
    assert.match(dry.stdout, /AttributeSet .* wéb\n.* 4611686018427387904\nDry run: 2 changes/);
    assert.equal(await t.api.head(), 1);
    const real = await run(
      ['import', '-', '--layer', 'discovery', '-m', 'Scan'],
      stringify(document),
    );
    assert.match(real.stdout, /^2 changes at position 2/);
    const [{ origin, message }] = (await t.api.get('changesets')).items;
    assert.deepEqual([origin, message], ['ingest', 'Scan']);
  });

  it('import refuses an empty input, which would otherwise be easy to pipe in', async () => {
    const { status, stderr } = await run(['import', '-', '--layer', 'discovery'], '');
    assert.deepEqual([status, stderr], [1, 'strata: Nothing was sent: standard input is empty.\n']);
  });

  it('query reads manual first, keeps integers exact and disarms control characters', async () => {
    await t.api.set('discovery', {
      [ciid(1)]: { hostname: 'web', os: 'aix', cpu: 2n ** 62n },
      [ciid(2)]: { hostname: 'db' },
    });
    await t.api.set('manual', { [ciid(1)]: { os: '\u001b[2J\u009b\n' } });
    const [table, past] = await Promise.all([
      run(['query', 'host', '--sort', '-hostname', '--limit', 1, '--columns', 'hostname,os']),
      cliJson(['query', 'host', '--at', 2, '--all', '--filter', 'cpu > 1'], { server: t.api }),
    ]);
    assert.equal(table.stdout, 'hostname  os\nweb       \\u001b[2J\\u009b\\n\n');
    assert.match(table.stderr, /layers manual,discovery\..*\n1 of 2 items at position 3/);
    const [{ entity }] = past.items;
    assert.deepEqual([past.position, past.total, entity.os, entity.cpu], [2, 1, 'aix', 2n ** 62n]);
  });

  it('end quietly when their reader goes away', async () => {
    await t.api.set('manual', { [ciid(1)]: { hostname: 'web', os: 'x'.repeat(1e6) } });
    const query = new CliProcess(['query', 'host', '-l', 'manual', '--json'], { server: t.api });
    query.child.stdout.destroy();
    const { status, stderr } = await query.ended;
    assert.deepEqual([status, stderr], [0, '']);
  });
});

describe('A table on a terminal', () => {
  it('cuts its widest column to fit, and counts wide characters twice', () => {
    const rows = [
      { site: '東京', note: 'a'.repeat(50) },
      { site: 'Graz', note: ['b', 2] },
    ];
    assert.deepEqual(
      [...tableLines(rows, 20)],
      ['site  note', `東京  ${'a'.repeat(13)}…`, 'Graz  b, 2'],
    );
  });
});
