import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { Refusal } from '../../../src/domain/refusal.js';
import { readTable } from '../../../src/platform/tables/index.js';
import { seeded } from '../../support/property.js';
import { describeWithShared, sharedPath } from '../../support/shared.js';
import { records, textRow, workbook } from './support.js';

describe('Reading CSV', () => {
  const sw1 = [{ name: 'sw1', note: 'a;b, c' }];
  for (const file of [
    '\uFEFFname,note\r\nsw1,"a;b, c"\r\n',
    'name;note\nsw1;"a;b, c"\n',
    'name\tnote\nsw1\t"a;b, c"\n',
    'name|note\rsw1|a;b, c',
    'sep=:\nname:note\nsw1:a;b, c\n',
    'Switches, 2026\n\nname\tnote\n\nsw1\ta;b, c\n\t\n',
    'Switches,,\nname,note,\nsw1,"a;b, c",\n',
    'name , note\r\r\n sw1 , "a;b, c" \r\r\n',
    ',name,note\n0,sw1,"a;b, c"\n',
    '"name","note","os"\n"sw1","a;b, c",""\n"","",""\n',
    '```csv\nname,note\nsw1,"a;b, c"\n```\n',
    'name,note,os\nsw1,"a;b, c"\n',
  ]) {
    it(`reads ${JSON.stringify(file)}, with known columns and without`, async () => {
      assert.deepEqual(await records(file), sw1);
      assert.deepEqual(await records(file, { name: {} }), sw1);
    });
  }

  it('reads a Windows code page', async () => {
    const file = Buffer.from('name,city\nsw1,M\xFCnchen\n', 'latin1');
    assert.deepEqual(await records(file), [{ name: 'sw1', city: 'München' }]);
  });

  it('reads a single column', async () => {
    assert.deepEqual(await records('name\na\nb;c\nd'), [
      { name: 'a' },
      { name: 'b;c' },
      { name: 'd' },
    ]);
  });

  it('matches headers loosely, counts rows as the file does, and reports how it read', async () => {
    const file = Buffer.from('Export\n\n NAME ;Serial  no;x\n"a\nb";1\n\nc;2\n');
    const table = await readTable(file, ['name', { key: 'serial', aliases: ['Serial No'] }]);
    assert.deepEqual(
      table.columns.map(({ key, isKnown }) => [key, isKnown]),
      [
        ['name', true],
        ['serial', true],
        ['x', false],
      ],
    );
    assert.deepEqual(
      table.rows.map(({ number }) => number),
      [4, 6],
    );
    assert.deepEqual(table.report, {
      format: 'csv',
      encoding: 'utf-8',
      delimiter: ';',
      headerRow: 3,
      rows: 2,
      emptyRows: 1,
    });
  });

  for (const [file, message, options, expected] of [
    ['a;b,c\n1;2,3', /"delimiter" option/, { delimiter: 'semicolon' }, [{ a: '1', 'b,c': '2,3' }]],
    [
      'by,me\na,b,c\n1,2,3',
      /row 2, column C.*"headerRow"/,
      { headerRow: '2' },
      [{ a: '1', b: '2', c: '3' }],
    ],
  ]) {
    it(`names the option that settles ${JSON.stringify(file)}`, async () => {
      await assert.rejects(records(file), message);
      assert.deepEqual(await records(file, {}, options), expected);
    });
  }

  for (const [file, message] of [
    ['', /no header/],
    ['name,b\nx,2\nTotal,2', /Row 3 looks like a row of totals/],
    ['name,Name\na,b', /columns A and B are both "name"/],
    ['name,b\n1,2\n1,2,3', /row 3, column C/],
    ['name,b\n1,"2\n3,4', /Row 2, column 2: a quote is never closed/],
    [`name${','.repeat(20_000)}`.replace(/,/g, ',;\t|'), /Too many columns/],
  ]) {
    it(`refuses with ${message}`, () => assert.rejects(records(file, { name: {} }), message));
  }

  it('reads or refuses any text, and never crashes', async () => {
    const files = fc.string({ unit: fc.constantFrom(...'ab1,;\t"\' \r\n='), maxLength: 30 });
    const property = fc.asyncProperty(files, (file) =>
      records(file, { a: { type: 'double', isArray: true } }).then(
        Array.isArray,
        (error) => error instanceof Refusal,
      ),
    );
    await fc.assert(property, seeded(300));
  });

  it('lets other work run during a long read', async function () {
    this.timeout(30_000);
    let hasRun = false;
    setImmediate(() => (hasRun = true));
    const table = await readTable(Buffer.from(`a,b\n${'1,2\n'.repeat(200_000)}`));
    assert.deepEqual([table.rows.length, hasRun], [200_000, true]);
  });
});

describe('Reading xlsx', () => {
  const styles =
    '<numFmts><numFmt numFmtId="164" formatCode="00000"/><numFmt numFmtId="165" formatCode="0.0&quot; days&quot;"/></numFmts>' +
    '<cellXfs><xf/><xf numFmtId="14"/><xf numFmtId="164"/><xf numFmtId="165"/><xf numFmtId="20"/></cellXfs>';
  const strings = '<si><r><t>sw</t></r><r><t>1</t></r><rPh><t>hint</t></rPh></si>';
  const read = async (cell, type, properties?) => {
    const file = await workbook(
      { S: `${textRow('a')}<row r="5">${cell}</row>` },
      { styles, strings, properties },
    );
    return (await records(file, { a: { type } }, { decimal: ',' }))[0].a;
  };

  for (const [cell, type, expected] of [
    ['<c t="s"><v>0</v></c>', 'text', 'sw1'],
    ['<c><v>0.10000000000000001</v></c>', 'text', '0.1'],
    ['<c><v>1.234</v></c>', 'double', 1.234],
    ['<c s="1"><v>45291</v></c>', 'text', '2023-12-31'],
    ['<c s="1"><v>45291.5</v></c>', 'datetime', '2023-12-31T12:00:00.000000Z'],
    ['<c s="2"><v>1067</v></c>', 'text', '01067'],
    ['<c s="3"><v>2</v></c>', 'integer', 2],
    ['<c s="4"><v>0.5</v></c>', 'text', '12:00'],
    ['<c t="b"><v>0</v></c>', 'boolean', false],
    ['<c><f>1+1</f><v>2</v></c>', 'integer', 2],
  ]) {
    it(`reads ${cell} as ${type}`, async () => assert.equal(await read(cell, type), expected));
  }

  it('counts from 1904 where the workbook says so', async () => {
    assert.equal(
      await read('<c s="1"><v>1</v></c>', 'text', '<workbookPr date1904="1"/>'),
      '1904-01-02',
    );
  });

  it('refuses errors, formulas without a result and rounded integers, naming the cell', async () => {
    await assert.rejects(read('<c t="e"><v>#N/A</v></c>', 'text'), /row 5, column "a".*#N\/A/);
    await assert.rejects(read('<c><f>1+1</f></c>', 'text'), /formula without a result/);
    await assert.rejects(read('<c><v>1.23456789012346E+18</v></c>', 'integer'), /lost digits/);
  });

  it('takes the sheet that has the known columns, or asks for one', async () => {
    const file = await workbook({
      Notes: textRow('read me'),
      Empty: '',
      Data: textRow('a') + textRow('1'),
    });
    assert.deepEqual(await records(file, { a: {} }), [{ a: '1' }]);
    await assert.rejects(records(file), /"Notes", "Data".*"sheet" option/);
    for (const sheet of ['data', 3])
      assert.deepEqual(await records(file, {}, { sheet }), [{ a: '1' }]);
    await assert.rejects(records(file, {}, { sheet: 'x' }), { code: 'table.bad-option' });
  });

  it('refuses a workbook that is cut short, or unpacks to too much or to more than it says', async () => {
    const file = await workbook({ S: textRow('a').repeat(100) });
    await assert.rejects(records(file.subarray(0, 200)), /not a readable xlsx/);
    const sizeField = file.lastIndexOf('xl/S.xml') - 22;
    file.writeUInt32LE(2 ** 30, sizeField);
    await assert.rejects(records(file), { kind: 'too-large' });
    file.writeUInt32LE(10, sizeField);
    await assert.rejects(records(file), /not a readable xlsx/);
  });
});

describeWithShared('Re-saved NetBox tables', () => {
  const joined = (rows, delimiter, end = '\n') =>
    rows
      .map((cells) =>
        cells
          .map((cell) => (/[,"\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell))
          .join(delimiter),
      )
      .join(end);
  const forms = {
    'UTF-16 with tabs': (rows) => Buffer.from(`\uFEFF${joined(rows, '\t', '\r\n')}`, 'utf16le'),
    'UTF-16 without a mark': (rows) => Buffer.from(joined(rows, ','), 'utf16le').swap16(),
    'a sep= line and old Mac line ends': (rows) => `sep=;\r${joined(rows, ';', '\r')}`,
    'a title and empty rows': (rows) => `Inventory\n\n${joined(rows, ',', '\n,,\n')}`,
    'padded headers in capitals': ([head, ...rows]) =>
      joined([head.map((name) => ` ${name.toUpperCase()} `), ...rows], '|'),
    'decimal commas': (rows) =>
      joined(
        rows.map((cells) => cells.map((cell) => cell.replace(/^\d+$/, '$&,0'))),
        ';',
      ),
    xlsx: (rows) =>
      workbook({
        S: rows
          .map((cells) => textRow(...cells.map((cell) => cell.replaceAll('&', '&amp;'))))
          .join(''),
      }),
  };
  for (const name of ['devices.csv', 'sites.csv']) {
    for (const [form, save] of Object.entries(forms)) {
      it(`reads ${name} with ${form} as the clean file`, async () => {
        const clean = readFileSync(sharedPath('data/netbox-demo', name));
        const table = await readTable(clean);
        const headers = table.columns.map(({ key }) => key);
        const shapes = Object.fromEntries(
          headers.map((key) => [key, { type: key.endsWith('position') ? 'double' : 'text' }]),
        );
        const rows = [
          headers,
          ...table.rows.map(({ cells }) => cells.map((cell) => cell.text ?? cell)),
        ];
        assert.ok(rows.length > 20);
        assert.deepEqual(await records(await save(rows), shapes), await records(clean, shapes));
      });
    }
  }
});
