import assert from 'node:assert/strict';
import fc from 'fast-check';
import { columnFilters } from '../../src/console/text/column-filter.js';
import { readTsv, writeTsv } from '../../src/console/text/tsv.js';
import { seeded } from '../support/property.js';
import { ciid, startServer } from '../support/server.js';

const awkwardText = fc.string({ unit: fc.constantFrom(...'a1 "\'`\t\r\n.=<!\\é') });

describe('Text on the clipboard', () => {
  it('reads back whatever was written', () => {
    const table = fc.array(fc.array(awkwardText, { minLength: 1 }));
    fc.assert(
      fc.property(table, (rows) => assert.deepEqual(readTsv(writeTsv(rows)), rows)),
      seeded(500),
    );
  });

  it('reads what spreadsheets copy', () => {
    assert.deepEqual(readTsv('a\t\r\n"two\nlines"\t"say ""hi"""\r\n'), [
      ['a', ''],
      ['two\nlines', 'say "hi"'],
    ]);
  });

  it('keeps a quote that encloses no field, and needs no last line break', () => {
    assert.deepEqual(readTsv('19" rack\t"new" one\t"open\t'), [
      ['19" rack', '"new" one', '"open', ''],
    ]);
  });
});

describe('What is typed under a heading', () => {
  const os = { id: 'o`s', valueType: 'text' };
  const cpu = { id: 'cpu', valueType: 'integer' };
  const up = { id: 'up', valueType: 'boolean' };
  const seen = { id: 'seen', valueType: 'datetime' };
  let server;

  const request = (...typed) =>
    server.send('POST', 'grids/trait:host/rows?layers=scan', {
      filters: { columnFilters: columnFilters(typed) },
    });
  const found = async (...typed) => {
    const { body, text } = await request(...typed);
    assert.ok(body.items, text);
    return body.items.map(({ id }) => Number(id.slice(-1)));
  };

  before(async () => {
    server = await startServer();
    const attributes = [os, cpu, up, seen].map(({ id, valueType }, index) => ({
      identifier: `field${index}`,
      name: id,
      type: valueType,
      required: id === 'cpu',
    }));
    await server.post('apply', { layers: [{ id: 'scan' }], traits: [{ id: 'host', attributes }] });
    await server.set('scan', {
      [ciid(1)]: { [os.id]: 'Debian', cpu: 4, up: true },
      [ciid(2)]: { [os.id]: "it's Debian", cpu: 8, up: false },
      [ciid(3)]: { cpu: 48, seen: { type: 'datetime', value: '2026-03-01T08:00:00Z' } },
    });
  });
  after(() => server.close());

  for (const [column, text, rows] of [
    [os, 'deb', [1, 2]],
    [os, 'deb*', [1]],
    [os, "= it's Debian", [2]],
    [os, '=', [3]],
    [os, '!=', [1, 2]],
    [os, '  ', [1, 2, 3]],
    [cpu, '8', [2]],
    [cpu, '>= 8', [2, 3]],
    [cpu, '4..8', [1, 2]],
    [cpu, '>=', [1, 2, 3]],
    [up, 'false', [2]],
    [seen, '> 2026-01-01', [3]],
  ]) {
    it(`filters ${column.valueType} by "${text}"`, async () => {
      assert.deepEqual(await found([column, text]), rows);
    });
  }

  it('holds a row to every column', async () => {
    assert.deepEqual(await found([os, 'deb'], [cpu, '> 2'], [up, 'true']), [1]);
  });

  it('never breaks out of its filter', async () => {
    const isUnderstood = async (text) =>
      assert.equal((await request([os, `=${text}`])).status, 200);
    await fc.assert(fc.asyncProperty(awkwardText, isUnderstood), seeded(50));
  });
});
