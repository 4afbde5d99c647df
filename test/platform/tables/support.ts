import { buffer } from 'node:stream/consumers';
import { ZipFile } from 'yazl';
import { Violations } from '../../../src/domain/refusal.js';
import { toPlain } from '../../../src/domain/values/convert.js';
import { finish } from '../../../src/domain/work.js';
import { ColumnReader, readTable } from '../../../src/platform/tables/index.js';

/** A file's rows as plain objects, read as an import reads them. `shapes` names the known columns. */
export async function records(file, shapes = {}, options = {}) {
  const table = await readTable(Buffer.from(file), Object.keys(shapes), options);
  const readers = table.columns.map((column) => finish(ColumnReader.of(table, column, options)));
  const violations = new Violations();
  const result = table.rows.map((row) => {
    const entries = readers.flatMap((reader) => {
      const { key } = reader.column;
      const value = violations.attempt(reader.pathOf(row), () => reader.read(row, shapes[key]));
      return value === undefined ? [] : [[key, toPlain(value)]];
    });
    return Object.fromEntries(entries);
  });
  violations.refuseIfAny();
  return result;
}

/** A workbook from the XML of its rows, laid out as Excel does. */
export function workbook(sheets, { strings = '', styles = '', properties = '' } = {}) {
  const names = Object.keys(sheets);
  const link = (id, type, target) =>
    `<Relationship Id="${id}" Type="x/${type}" Target="${target}"/>`;
  const parts = {
    '_rels/.rels': `<Relationships>${link('w', 'officeDocument', 'xl/workbook.xml')}</Relationships>`,
    'xl/workbook.xml': `<workbook>${properties}<sheets>${names.map((name) => `<sheet name="${name}" r:id="${name}"/>`).join('')}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships>${names.map((name) => link(name, 'worksheet', `/xl/${name}.xml`)).join('')}${link('t', 'sharedStrings', 'strings.xml')}${link('s', 'styles', 'styles.xml')}</Relationships>`,
    'xl/strings.xml': `<sst>${strings}</sst>`,
    'xl/styles.xml': `<styleSheet>${styles}</styleSheet>`,
  };
  for (const name of names) {
    parts[`xl/${name}.xml`] = `<worksheet><sheetData>${sheets[name]}</sheetData></worksheet>`;
  }
  const zip = new ZipFile();
  for (const [path, xml] of Object.entries(parts)) zip.addBuffer(Buffer.from(xml), path);
  zip.end();
  return buffer(zip.outputStream);
}

export const textRow = (...texts) =>
  `<row>${texts.map((text) => `<c t="inlineStr"><is><t>${text}</t></is></c>`).join('')}</row>`;
