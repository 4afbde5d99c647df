import { posix } from 'node:path';
import { requireWithin } from '../../domain/limits.js';
import { tableLimits } from './table.js';
import { type XlsxArchive, damaged } from './xlsx-archive.js';
import { type CellStyle, styleOf, unescapeText } from './xlsx-cells.js';

export interface Sheet {
  readonly name: string;
  readonly path: string;
  readonly isHidden: boolean;
}

/** What the sheets of a workbook share. */
export interface Workbook {
  readonly sheets: readonly Sheet[];
  readonly strings: readonly string[];
  readonly styles: readonly CellStyle[];
  readonly since1904: boolean;
}

const listedMax = 100_000;
const isTrue = (flag: string | undefined) => flag === '1' || flag === 'true';

export async function readWorkbook(archive: XlsxArchive): Promise<Workbook> {
  const main = (await readLinks(archive, '')).find(({ type }) => type === 'officeDocument');
  if (!main?.path.endsWith('.xml')) throw damaged('it holds no workbook');
  const links = await readLinks(archive, main.path);
  const linksById = new Map(links.map((link) => [link.id, link]));
  const sheets: Sheet[] = [];
  let since1904 = false;
  await archive.visit(main.path, {
    open(element, attributes) {
      if (element === 'workbookPr') since1904 ||= isTrue(attributes.date1904);
      if (element !== 'sheet') return;
      const id = Object.entries(attributes).find(([key]) => key.endsWith(':id'))?.[1];
      const link = linksById.get(id);
      if (link?.type !== 'worksheet') return;
      const { name = '', state = 'visible' } = attributes;
      sheets.push({ name, path: link.path, isHidden: state !== 'visible' });
      requireWithin(sheets.length, 1000, 'sheets');
    },
  });
  const pathOf = (wanted: string) => links.find(({ type }) => type === wanted)?.path;
  const [stringsPath, stylesPath] = [pathOf('sharedStrings'), pathOf('styles')];
  const strings = stringsPath ? await readStrings(archive, stringsPath) : [];
  const styles = stylesPath ? await readStyles(archive, stylesPath) : [];
  return { sheets, strings, styles, since1904 };
}

async function readLinks(archive: XlsxArchive, part: string) {
  const folder = posix.dirname(part);
  const links: { id?: string; type: string; path: string }[] = [];
  await archive.visit(posix.join(folder, '_rels', `${posix.basename(part)}.rels`), {
    open(element, { Id: id, Type: type = '', Target: target = '' }) {
      if (element !== 'Relationship') return;
      const path = posix.resolve('/', folder, target).slice(1);
      links.push({ id, type: posix.basename(type), path });
      requireWithin(links.length, listedMax, 'links in the workbook');
    },
  });
  return links;
}

/** Gathers the runs of a formatted text, without the phonetic hints that Japanese Excel adds. */
export class RichText {
  private text = '';
  private isPhonetic = false;

  open(element: string): void {
    if (element === 'rPh') this.isPhonetic = true;
  }

  close(element: string, text: string): void {
    if (element === 'rPh') this.isPhonetic = false;
    else if (element === 't' && !this.isPhonetic) this.text += text;
  }

  take(): string {
    const text = unescapeText(this.text);
    this.text = '';
    return text;
  }
}

async function readStrings(archive: XlsxArchive, path: string): Promise<string[]> {
  const strings: string[] = [];
  const rich = new RichText();
  await archive.visit(path, {
    open: (element) => rich.open(element),
    close(element, text) {
      if (element !== 'si') return rich.close(element, text);
      requireWithin(strings.push(rich.take()), tableLimits.cells, 'texts in the workbook');
    },
  });
  return strings;
}

async function readStyles(archive: XlsxArchive, path: string): Promise<CellStyle[]> {
  const formats = new Map<number, string | undefined>();
  const styles: CellStyle[] = [];
  let isInCellStyles = false;
  await archive.visit(path, {
    open(element, { numFmtId = '0', formatCode, quotePrefix }) {
      const id = Number(numFmtId);
      if (element === 'numFmt') formats.set(id, formatCode);
      else if (element === 'cellXfs') isInCellStyles = true;
      else if (element === 'xf' && isInCellStyles) {
        styles.push(styleOf(id, formats.get(id), isTrue(quotePrefix)));
      }
      requireWithin(styles.length + formats.size, listedMax, 'styles in the workbook');
    },
    close(element) {
      if (element === 'cellXfs') isInCellStyles = false;
    },
  });
  return styles;
}
