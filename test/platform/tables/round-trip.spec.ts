import assert from 'node:assert/strict';
import { buffer } from 'node:stream/consumers';
import fc from 'fast-check';
import { fromStrings } from '../../../src/domain/values/convert.js';
import { finish } from '../../../src/domain/work.js';
import { ColumnReader, readTable, writeTable } from '../../../src/platform/tables/index.js';
import { seeded } from '../../support/property.js';
import { cells, shape, text } from './values.js';

const tables = fc.array(shape, { maxLength: 6 }).chain((shapes) =>
  fc.record({
    shapes: fc.constant([{}, ...shapes]),
    headers: fc.uniqueArray(
      text.filter((name) => name.trim() !== ''),
      { minLength: shapes.length + 1, maxLength: shapes.length + 1 },
    ),
    rows: fc.array(fc.tuple(fc.uuid(), ...shapes.map(cells)), { maxLength: 6 }),
  }),
);

async function readBack(file, headers, shapes = [], current = []) {
  const table = await readTable(file, headers);
  assert.deepEqual(
    table.columns.map(({ key }) => key),
    headers,
  );
  const readers = table.columns.map((column) => finish(ColumnReader.of(table, column)));
  return table.rows.map((row, y) =>
    readers.map((reader, x) => reader.read(row, shapes[x], current[y]?.[x])),
  );
}

describe('An exported table', function () {
  this.timeout(60_000);

  for (const options of [
    ...[',', ';', 'tab', '|', ':'].map((delimiter) => ({ format: 'csv', delimiter })),
    { format: 'xlsx' },
  ]) {
    it(`reads back as the same values from ${JSON.stringify(options)}`, async () => {
      const property = fc.asyncProperty(tables, async ({ shapes, headers, rows }) => {
        const file = await buffer(writeTable(headers, rows, options));
        assert.deepEqual(await readBack(file, headers, shapes), rows);
      });
      await fc.assert(property, seeded(80));
    });
  }

  it('does not take its own header for a sep= line', async () => {
    const file = await buffer(writeTable(['sep=;'], [['a']], { format: 'csv' }));
    assert.deepEqual(await readBack(file, ['sep=;']), [['a']]);
  });

  it('guards only the text that would be a formula', async () => {
    const row = ['=1+1', '+49 30 1234', '@home', "'quoted", -5, '-5', "'=a", '007', '', undefined];
    const headers = [...'abcdefghij'];
    const file = await buffer(writeTable(headers, [row], { format: 'csv' }));
    assert.equal(
      String(file).split('\r\n')[1],
      `'=1+1,'+49 30 1234,'@home,'quoted,-5,-5,''=a,007,"",`,
    );
    assert.deepEqual(await readBack(file, headers, [], [row]), [row]);
  });

  it('types the cells of xlsx, unless that would round them', async () => {
    const at = (time) => fromStrings('datetime', false, [`2026-03-01T08:00:00${time}`]);
    const row = [-5, 1.5, true, at('+01:00'), '=1+1', '007', 2n ** 60n, at('.000001Z')];
    const table = await readTable(
      await buffer(writeTable([...'abcdefgh'], [row], { format: 'xlsx' })),
    );
    assert.deepEqual(
      table.rows[0].cells.map((cell) => cell.kind ?? 'text'),
      ['number', 'number', 'boolean', 'date', 'exact', 'text', 'text', 'text'],
    );
  });

  it('changes nothing after an editor has dropped its quotes and changed its line ends', async () => {
    const row = ['x', '', ' padded ', 'a\r\nb'];
    const file = Buffer.from('a,b,c,d\nx,, padded ,"a\nb"\n');
    assert.deepEqual(await readBack(file, [...'abcd'], [], [row]), [row]);
  });

  for (const format of ['csv', 'xlsx']) {
    it(`pulls rows only as ${format} is read, and lets go of them when the reader leaves`, async () => {
      let release;
      const released = new Promise((resolve) => (release = resolve));
      async function* endless() {
        try {
          for (let count = 0; ; count++) yield [`row ${count}`];
        } finally {
          release();
        }
      }
      let bytes = 0;
      for await (const chunk of writeTable(['a'], endless(), { format })) {
        if ((bytes += chunk.length) > 20_000) break;
      }
      await released;
    });

    it(`fails the ${format} stream when its rows fail`, async () => {
      function* failing() {
        yield ['a'];
        throw new Error('gone');
      }
      await assert.rejects(buffer(writeTable(['a'], failing(), { format })), /gone/);
    });
  }
});
