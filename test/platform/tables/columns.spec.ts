import assert from 'node:assert/strict';
import { finish } from '../../../src/domain/work.js';
import { ColumnReader, readTable } from '../../../src/platform/tables/index.js';
import { records, textRow, workbook } from './support.js';

async function column(type, cells, options = {}) {
  const file = `id;a\n${cells.map((cell) => `x;"${cell.replaceAll('"', '""')}"`).join('\n')}`;
  const shape = { type: type.replace('[]', ''), isArray: type.endsWith('[]') };
  return (await records(file, { a: shape }, options)).map(({ a }) => a);
}

const utc = (...times) =>
  times.map((time) => `${time}${'T00:00:00.000000Z'.slice(time.length - 10)}`);

describe('Reading a column as a type', () => {
  for (const [type, cells, expected, options] of [
    ['text', ['007', '1e5', 'TRUE', '1,5'], ['007', '1e5', 'TRUE', '1,5']],
    ['double', ['1.234', '2,5'], [1234, 2.5]],
    ['double', ['1,234', '0.125'], [1234, 0.125]],
    ['double', ['1.234,5', '1\u202F234,5', '−1,5E+03'], [1234.5, 1234.5, -1500]],
    ['double', ["1'234.5", '12,34,567.5', '.5'], [1234.5, 1234567.5, 0.5]],
    ['double', ['１２．５'], [12.5]],
    ['double', ['1,234'], [1.234], { decimal: ',' }],
    ['integer', ['1,000', '1,000,000', '4.0', ' +7 ', ''], [1000, 1e6, 4, 7, undefined]],
    ['integer', ['9.223.372.036.854.775.807'], [2n ** 63n - 1n]],
    ['boolean', ['TRUE', 'Falsch', 'yes', '0', 'x'], [true, false, true, false, true]],
    ['datetime', ['03/04/2023', '13/04/2023'], utc('2023-04-03', '2023-04-13')],
    ['datetime', ['3/4/23 1:05 PM', '4/13/23 12:00 am'], utc('2023-03-04T13:05', '2023-04-13')],
    [
      'datetime',
      ['03.04.2023', '2023/4/3', '20230403'],
      utc('2023-04-03', '2023-04-03', '2023-04-03'),
    ],
    [
      'datetime',
      ['3-Apr-23', 'April 3rd, 2023', '3. März 2023'],
      utc('2023-04-03', '2023-04-03', '2023-03-03'),
    ],
    [
      'datetime',
      ['Mon, 03 Apr 2023 10:00:00 +0200', '2023-04-03 08:00 UTC'],
      utc('2023-04-03T08', '2023-04-03T08'),
    ],
    ['datetime', ['03/04/2023'], utc('2023-03-04'), { dateFormat: 'MM/DD/YYYY' }],
    [
      'datetime',
      ['2023-01-01 12:00', '2023-07-01 12:00'],
      utc('2023-01-01T11', '2023-07-01T10'),
      { timeZone: 'Europe/Berlin' },
    ],
    ['text[]', ['a, b', 'c', '["d,e", 1.10]', '[]'], [['a', 'b'], ['c'], ['d,e', '1.10'], []]],
    ['text[]', ['Doe, J|Roe, R', 'Poe, E'], [['Doe, J', 'Roe, R'], ['Poe, E']]],
    ['integer[]', ['80,443', '22'], [[80, 443], [22]]],
  ]) {
    it(`reads ${cells.join(' and ')} as ${type}`, async () => {
      assert.deepEqual(await column(type, cells, options), expected);
    });
  }

  for (const [type, cells, message, options] of [
    ['double', ['1.234'], /row 2, column "a": "1.234" may be 1.234 or 1234.*"decimal"/],
    ['double', ['1,5', '2.5', '1,234'], /row 4.*"decimal"/],
    ['double', ['1.5'], /not a number with the "decimal" option/, { decimal: 'comma' }],
    ['double', ['1,2,3'], /not a number/],
    ['double[]', ['1,5'], /one number or two/],
    ['integer', ['1,5'], /not a valid integer/],
    ['integer', ['1.23457E+15'], /lost digits/],
    ['boolean', ['maybe'], /not a valid boolean/],
    ['datetime', ['13/04/2023', '04/13/2023'], /some dates day first.*"dateFormat"/],
    ['datetime', ['23-12-31'], /"dateFormat"/],
    ['datetime', ['2023-02-30'], /not a date/],
    ['datetime', ['2023-10-29 02:30'], /occurs twice.*"timeZone"/, { timeZone: 'Europe/Berlin' }],
    ['datetime', ['2023-03-26 02:30'], /does not occur/, { timeZone: 'Europe/Berlin' }],
    ['datetime', [], /"timeZone" option must be/, { timeZone: 'Mars' }],
    ['text[]', ['[a, b]'], /not a JSON array/],
    ['text[]', ['[null]'], /cannot be in an array/],
  ]) {
    it(`refuses ${cells.join(' and ')} as ${type}`, () =>
      assert.rejects(column(type, cells, options), message));
  }

  it('reads an ISO date, and names the cells beside it that it cannot read', async () => {
    await assert.rejects(column('datetime', ['2023-12-31', '03/04/2023', 'N/A']), ({ errors }) => {
      assert.deepEqual(
        errors.map(({ path }) => path),
        ['row 3, column "a"', 'row 4, column "a"'],
      );
      return errors[0].message.includes('"dateFormat"');
    });
  });

  it('keeps a double that a spreadsheet has only rounded to its 15 digits', async () => {
    const cases = [
      [1 / 3, '0.333333333333333', 1 / 3],
      [0.1 + 0.2, '0.3', 0.1 + 0.2],
      [-2e-9 / 3, '-6.66666666666667E-010', -2e-9 / 3],
      [1 / 3, '0.33333333333333', 0.33333333333333],
      [1 / 3, '0.3333333333333334', 0.3333333333333334],
      [0.999999999999999, '0.999999999999998', 0.999999999999998],
    ];
    const rows = cases.map(([, saved]) => `<row><c><v>${saved}</v></c></row>`);
    const table = await readTable(await workbook({ Data: textRow('a') + rows.join('') }));
    const reader = finish(ColumnReader.of(table, table.columns[0]));
    assert.deepEqual(
      table.rows.map((row, index) => reader.read(row, {}, cases[index][0])),
      cases.map(([, , expected]) => expected),
    );
  });

  it('takes the type of the current value, tells empty from unset, and reports what it did', async () => {
    const table = await readTable(Buffer.from('id,a\n1,"2,5"\n2,\n3,""\n4,5'));
    const reader = finish(ColumnReader.of(table, table.columns[1]));
    const current = [0.5, { type: 'json', value: '{"a":1}' }, 'old', undefined];
    assert.deepEqual(
      table.rows.map((row, index) => reader.read(row, {}, current[index])),
      [2.5, undefined, '', '5'],
    );
    assert.deepEqual(reader.report(), {
      header: 'a',
      key: 'a',
      types: ['double', 'json', 'text'],
      emptyCells: 1,
      decimal: ',',
    });
  });
});
