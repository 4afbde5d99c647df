import { Readable } from 'node:stream';
import { ZipFile } from 'yazl';
import { requireWithin } from '../../domain/limits.js';
import { cellText, isFragile } from '../../domain/values/cell-text.js';
import { type Value, isArrayValue, itemsOf, typeOf } from '../../domain/values/value.js';
import { type ValueRow, type ValueRows, chunksOf } from './chunks.js';
import { wouldBeFormula } from './formula-guard.js';
import { columnLetters, tableLimits } from './table.js';
import { escapeText, firstSoundSerial, toSerial } from './xlsx-cells.js';

const prolog = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n';
const schemas = 'http://schemas.openxmlformats.org';
const mainSchema = `${schemas}/spreadsheetml/2006/main`;
const linkSchema = `${schemas}/officeDocument/2006/relationships`;

export async function* xlsxChunks(
  headers: readonly string[],
  rows: ValueRows,
  sheetName: string,
): AsyncGenerator<Buffer> {
  const zip = new ZipFile();
  const output = zip.outputStream as Readable;
  const styles = new Styles();
  const sheet = Readable.from(sheetChunks(headers, rows, styles), { objectMode: false });
  sheet.on('error', (error) => output.destroy(error));
  for (const [path, xml] of Object.entries(fixedParts(sheetName))) {
    zip.addBuffer(Buffer.from(prolog + xml), path);
  }
  zip.addReadStream(sheet, 'xl/worksheets/sheet1.xml');
  // Last, because only the rows tell which styles there are.
  zip.addReadStreamLazy('xl/styles.xml', (done) => done(null, Readable.from([styles.toXml()])));
  zip.end();
  try {
    yield* output as AsyncIterable<Buffer>;
  } finally {
    sheet.destroy();
  }
}

function sheetChunks(headers: readonly string[], rows: ValueRows, styles: Styles) {
  const letters = headers.map((_, index) => columnLetters(index));
  let number = 0;
  const rowXml = (values: ValueRow) => {
    requireWithin(++number, tableLimits.rows, 'rows for xlsx (CSV has no such limit)');
    const cells = letters.map((column, index) => {
      const value = values[index];
      return value === undefined ? '' : `<c r="${column}${number}" ${content(value, styles)}</c>`;
    });
    return `<row r="${number}">${cells.join('')}</row>`;
  };
  const start =
    `${prolog}<worksheet xmlns="${mainSchema}"><sheetViews><sheetView workbookViewId="0">` +
    '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/>' +
    '</sheetView></sheetViews><sheetFormatPr defaultColWidth="26" defaultRowHeight="15"/>' +
    `<sheetData>${rowXml(headers)}`;
  return chunksOf(start, rows, rowXml, '</sheetData></worksheet>');
}

/** The rest of a `<c>` element. What a typed cell would round is written as text. */
function content(value: Value, styles: Styles): string {
  const type = isArrayValue(value) ? 'json' : typeOf(value);
  const text = cellText(value);
  if (type === 'boolean') return `t="b"><v>${text === 'true' ? 1 : 0}</v>`;
  if (type === 'double') return `t="n"><v>${text}</v>`;
  if (type === 'integer' && Math.abs(Number(text)) < 1e15) {
    return `s="${styles.indexOf('0')}"><v>${text}</v>`;
  }
  if (type === 'datetime') {
    const [, local = '', offset] = /^(.{23})000(Z|[+-].*)$/.exec(String(itemsOf(value)[0])) ?? [];
    const serial = toSerial(Date.parse(`${local}Z`));
    if (offset && serial >= firstSoundSerial) {
      const fraction = local.endsWith('.000') ? '' : '.000';
      const zone = offset === 'Z' ? 'UTC' : offset;
      const format = `yyyy\\-mm\\-dd\\ hh:mm:ss${fraction}&quot; ${zone}&quot;`;
      return `s="${styles.indexOf(format)}"><v>${serial}</v>`;
    }
  }
  const style = styles.indexOf('@', isFragile(text) || wouldBeFormula(text));
  return `s="${style}" t="inlineStr"><is><t xml:space="preserve">${escapeText(text)}</t></is>`;
}

class Styles {
  private readonly formatIds = new Map([
    ['0', 1],
    ['@', 49],
  ]);
  private readonly indexes = new Map([['numFmtId="0"', 0]]);

  indexOf(format: string, isQuoted = false): number {
    // Ids below 164 are built in.
    const id = this.formatIds.get(format) ?? 164 + this.formatIds.size;
    this.formatIds.set(format, id);
    const style = `numFmtId="${id}" applyNumberFormat="1"${isQuoted ? ' quotePrefix="1"' : ''}`;
    const index = this.indexes.get(style) ?? this.indexes.size;
    this.indexes.set(style, index);
    return index;
  }

  toXml(): Buffer {
    const list = (name: string, items: readonly string[]) =>
      items.length > 0 ? `<${name} count="${items.length}">${items.join('')}</${name}>` : '';
    const formats = [...this.formatIds]
      .filter(([, id]) => id >= 164)
      .map(([code, id]) => `<numFmt numFmtId="${id}" formatCode="${code}"/>`);
    const plain = 'fontId="0" fillId="0" borderId="0"';
    const fill = (pattern: string) => `<fill><patternFill patternType="${pattern}"/></fill>`;
    const parts = [
      list('numFmts', formats),
      list('fonts', ['<font><sz val="11"/><name val="Calibri"/></font>']),
      list('fills', [fill('none'), fill('gray125')]),
      list('borders', ['<border><left/><right/><top/><bottom/><diagonal/></border>']),
      list('cellStyleXfs', [`<xf numFmtId="0" ${plain}/>`]),
      list(
        'cellXfs',
        [...this.indexes.keys()].map((style) => `<xf ${style} ${plain} xfId="0"/>`),
      ),
      list('cellStyles', ['<cellStyle name="Normal" xfId="0" builtinId="0"/>']),
    ];
    return Buffer.from(`${prolog}<styleSheet xmlns="${mainSchema}">${parts.join('')}</styleSheet>`);
  }
}

function fixedParts(sheetName: string): Record<string, string> {
  const name = sheetName.replace(/[^\p{L}\p{N} ._-]|[^\0-\uFFFF]/gu, '_').slice(0, 31) || 'Sheet1';
  const part = (path: string, type: string) =>
    `<Override PartName="/xl/${path}" ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.${type}+xml"/>`;
  const link = (type: string, target: string) =>
    `<Relationship Id="${type}" Type="${linkSchema}/${type}" Target="${target}"/>`;
  const links = (...items: string[]) =>
    `<Relationships xmlns="${schemas}/package/2006/relationships">${items.join('')}</Relationships>`;
  return {
    '[Content_Types].xml':
      `<Types xmlns="${schemas}/package/2006/content-types">` +
      '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>' +
      '<Default Extension="xml" ContentType="application/xml"/>' +
      part('workbook.xml', 'sheet.main') +
      part('worksheets/sheet1.xml', 'worksheet') +
      part('styles.xml', 'styles') +
      '</Types>',
    '_rels/.rels': links(link('officeDocument', 'xl/workbook.xml')),
    'xl/workbook.xml':
      `<workbook xmlns="${mainSchema}" xmlns:r="${linkSchema}"><bookViews><workbookView/></bookViews>` +
      `<sheets><sheet name="${name}" sheetId="1" r:id="worksheet"/></sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': links(
      link('worksheet', 'worksheets/sheet1.xml'),
      link('styles', 'styles.xml'),
    ),
  };
}
