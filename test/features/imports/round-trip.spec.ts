import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { toPlain } from '../../../src/domain/values/convert.js';
import { isArrayValue, typeOf } from '../../../src/domain/values/value.js';
import { cells, shape, text } from '../../platform/tables/values.js';
import { seeded } from '../../support/property.js';
import { ciid, startServer } from '../../support/server.js';
import { describeWithShared, sharedPath } from '../../support/shared.js';
import { gridOf } from '../grids/support.js';

/** A read gives a datetime in UTC, so its own text is sent to keep the offset. */
const explicit = (value) => ({
  type: typeOf(value),
  isArray: isArrayValue(value),
  value: value.type === 'datetime' ? value.value : toPlain(value),
});

const anyCell = shape.chain(cells);
const estates = fc.array(shape, { minLength: 1, maxLength: 4 }).chain((shapes) => {
  // Now and then a cell is of another type than its column.
  const cell = (each) =>
    fc.oneof({ weight: 3, arbitrary: cells(each) }, { weight: 1, arbitrary: anyCell });
  const row = fc.record({
    key: text,
    isLower: fc.boolean(),
    values: fc.tuple(...shapes.map(cell)),
  });
  return fc.record({
    shapes: fc.constant(shapes),
    isDeclared: fc.boolean(),
    showCIIDColumn: fc.boolean(),
    rows: fc.array(row, { minLength: 1, maxLength: 5 }),
  });
});

describe('The export of a grid', function () {
  this.timeout(120_000);
  let api;
  before(async () => (api = await startServer()));
  after(() => api.close());

  it('imports back with no change, from CSV and from xlsx', async () => {
    const property = fc.asyncProperty(
      estates,
      async ({ shapes, isDeclared, showCIIDColumn, rows }) => {
        const attributes = [
          { identifier: 'a0', type: 'text', id: true },
          ...shapes.map((each, index) => ({
            identifier: `a${index + 1}`,
            ...(isDeclared && each),
          })),
        ];
        const columns = attributes.map(({ identifier }) => identifier);
        await api.post('apply', {
          layers: [{ id: 'manual' }, { id: 'discovery' }],
          traits: [{ id: 'host', attributes }],
          grids: [{ id: 'hosts', ...gridOf(columns, { showCIIDColumn }) }],
        });
        const changes = [0, 1, 2, 3, 4].flatMap((number) =>
          columns.flatMap((name, index) =>
            ['manual', 'discovery'].map((layer) => {
              const row = rows[number];
              const isHere = row?.isLower === (layer === 'discovery');
              const value = isHere ? [row.key, ...row.values][index] : undefined;
              const place = { layer, ci: ciid(number), name };
              return value === undefined
                ? { op: 'remove', ...place }
                : { op: 'set', ...place, value: explicit(value) };
            }),
          ),
        );
        await api.post('changesets', { layer: 'manual', changes });
        for (const format of ['csv', 'xlsx']) {
          const { bytes } = await api.send('GET', `grids/hosts/export?format=${format}`);
          const { changes: made, summary, warnings } = await api.post('grids/hosts/import', bytes);
          assert.deepEqual([made, summary.unchanged, warnings], [0, rows.length, []]);
        }
      },
    );
    await fc.assert(property, seeded(40));
  });
});

describeWithShared("NetBox's tables, saved again", () => {
  const sample = (name) => readFileSync(sharedPath('data/netbox-demo', name));
  const cellwise = (change) => (csv) => csv.replace(/("[^"]*"|[^,\r\n]+)/g, change);
  const delimited = (mark) => (csv) =>
    csv.replace(/"[^"]*"|,/g, (found) => (found === ',' ? mark : found));
  const ended = (end) => (csv) =>
    csv.replace(/"[^"]*"|\r?\n/g, (found) => (found.startsWith('"') ? found : end));
  const forms = {
    'a byte-order mark and CRLF': (csv) => `\uFEFF${ended('\r\n')(csv)}`,
    'CR line ends': ended('\r'),
    'UTF-16 with tabs': (csv) => Buffer.from(`\uFEFF${delimited('\t')(csv)}`, 'utf16le'),
    'Windows-1252 with semicolons': (csv) => Buffer.from(delimited(';')(csv), 'latin1'),
    'a sep= line': (csv) => `sep=|\n${delimited('|')(csv)}`,
    'a title and empty rows': (csv) => `Inventory\n\n${csv.replace('\n', '\n,,,,\n')}\n\n`,
    'padded headers in upper case': (csv) =>
      csv.replace(
        /.*/,
        cellwise((name) => ` ${name.toUpperCase()} `),
      ),
    'every cell quoted': cellwise((cell) => (cell.startsWith('"') ? cell : `"${cell}"`)),
    'decimal commas': (csv) => delimited(';')(csv).replace(/;(\d+);/g, ';$1,0;'),
  };
  let api;
  before(async () => {
    api = await startServer();
    await api.put('layers/sheet', {});
    await api.set('sheet', { [ciid(1)]: { 'device.position': 1, 'site.physical_address': '' } });
  });
  after(() => api.close());

  for (const [name, rows] of [
    ['devices.csv', 72],
    ['sites.csv', 24],
  ] as const) {
    it(`imports ${name} as the clean file does`, async () => {
      const path = 'import/table?writeLayer=sheet&key=netbox.id';
      const csv = String(sample(name));
      const outcome = async (file) => {
        const { cis, summary } = await api.post(`${path}&dryRun=true`, file);
        return { summary, cells: cis.map((each) => each.cells) };
      };
      // The first row gives the attributes their spelling.
      await api.post(path, csv.split('\n', 2).join('\n'));
      const clean = await outcome(csv);
      assert.deepEqual(clean.summary, { created: rows - 1, updated: 0, unchanged: 1, removed: 0 });
      for (const [form, resave] of Object.entries(forms))
        assert.deepEqual(await outcome(resave(csv)), clean, form);
      await api.post(path, csv);
      // An editor also changes the line ends inside cells.
      for (const again of [csv, csv.replace(/\r?\n/g, '\r\n')])
        assert.equal((await api.post(path, again)).changes, 0);
    });
  }
});
