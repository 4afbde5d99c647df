import { requireWithin } from '../../domain/limits.js';
import { quote, refuse } from '../../domain/refusal.js';
import type { HeaderFinder } from './header.js';
import { badOption } from './options.js';
import { type Cell, type Row, isEmpty, tableLimits } from './table.js';
import { type Attributes, XlsxArchive, type XmlVisitor, damaged } from './xlsx-archive.js';
import { numberCell, styleOf, unescapeText } from './xlsx-cells.js';
import { RichText, type Sheet, type Workbook, readWorkbook } from './xlsx-workbook.js';

/** The rows that hold something, of the sheet that is named or else of the one that fits. */
export async function readXlsx(
  bytes: Uint8Array,
  option: string | number | undefined,
  headers: HeaderFinder,
): Promise<{ rows: Row[]; sheet: string }> {
  const archive = await XlsxArchive.open(bytes);
  const workbook = await readWorkbook(archive);
  const read = async (sheet: Sheet, enough = Infinity) => {
    const visitor = new SheetVisitor(workbook, enough);
    await archive.visit(sheet.path, visitor);
    return visitor.rows;
  };
  const sheet = option
    ? namedSheet(workbook.sheets, String(option))
    : await fittingSheet(workbook.sheets, headers, read);
  return { rows: await read(sheet), sheet: sheet.name };
}

const listOf = (sheets: readonly Sheet[]) =>
  sheets
    .slice(0, 20)
    .map(({ name }) => quote(name))
    .join(', ');

function namedSheet(sheets: readonly Sheet[], option: string): Sheet {
  const wanted = option.trim().toLowerCase();
  const sheet =
    sheets.find(({ name }) => name.trim().toLowerCase() === wanted) ?? sheets[Number(option) - 1];
  if (!sheet) throw badOption('sheet', option, `one of ${listOf(sheets)}, or its number`);
  return sheet;
}

async function fittingSheet(
  sheets: readonly Sheet[],
  headers: HeaderFinder,
  read: (sheet: Sheet, enough: number) => Promise<Row[]>,
): Promise<Sheet> {
  const visible = sheets.filter(({ isHidden }) => !isHidden);
  const [first] = visible;
  if (!first) throw damaged('it has no visible sheet');
  if (visible.length === 1) return first;
  const trials = [];
  for (const sheet of new Map(visible.map((each) => [each.path, each])).values()) {
    const rows = await read(sheet, tableLimits.previewRows);
    const header = headers.find(rows);
    if (rows.length > 0) trials.push({ sheet, known: header ? headers.countKnown(header) : 0 });
  }
  const mostKnown = Math.max(...trials.map(({ known }) => known));
  const fitting = trials.filter(({ known }) => known === mostKnown).map(({ sheet }) => sheet);
  if (fitting.length <= 1) return fitting[0] ?? first;
  const message = `Several sheets may hold the table: ${listOf(fitting)}. Set the "sheet" option.`;
  throw refuse('malformed', 'table.ambiguous', 'sheet', message);
}

const plainStyle = styleOf(0, undefined, false);

class SheetVisitor implements XmlVisitor {
  readonly rows: Row[] = [];
  private readonly inline = new RichText();
  private cells: Cell[] = [];
  private cellCount = 0;
  private number = 0;
  private column = -1;
  private attributes: Attributes = {};
  private value?: string;
  private hasFormula = false;

  constructor(
    private readonly workbook: Workbook,
    private readonly enough: number,
  ) {}

  isDone(): boolean {
    return this.rows.length >= this.enough;
  }

  open(element: string, attributes: Attributes): void {
    if (element === 'c') {
      this.column = attributes.r ? columnIndex(attributes.r) : this.column + 1;
      requireWithin(this.column + 1, tableLimits.columns, 'columns');
      this.attributes = attributes;
      this.value = undefined;
      this.hasFormula = false;
    } else if (element === 'row') {
      const number = Number(attributes.r ?? this.number + 1);
      if (!(number > this.number)) throw damaged(`its rows are out of order after ${this.number}`);
      requireWithin(number, tableLimits.rows, 'rows');
      [this.number, this.column, this.cells] = [number, -1, []];
    } else this.inline.open(element);
  }

  close(element: string, text: string): void {
    if (element === 'v') this.value = text;
    else if (element === 'f') this.hasFormula = true;
    else if (element === 'c') this.place(this.cell());
    else if (element !== 'row') this.inline.close(element, text);
    else if (!this.cells.every(isEmpty)) this.rows.push({ number: this.number, cells: this.cells });
  }

  private place(cell: Cell): void {
    if (cell === '') return;
    for (; this.cells.length <= this.column; this.cellCount++) this.cells.push('');
    requireWithin(this.cellCount, tableLimits.cells, 'cells');
    this.cells[this.column] = cell;
  }

  private cell(): Cell {
    const { value, workbook } = this;
    const { t: type, s: styleIndex = '0' } = this.attributes;
    const style = workbook.styles[Number(styleIndex)] ?? plainStyle;
    const textCell = (text: string): Cell => (style.isQuoted ? { kind: 'exact', text } : text);
    if (type === 'inlineStr') return textCell(this.inline.take());
    if (type === 'str' && value !== undefined) return textCell(unescapeText(value));
    if (!value) return this.hasFormula ? { kind: 'error', text: 'a formula without a result' } : '';
    if (type === 'b') return { kind: 'boolean', text: String(value === '1' || value === 'true') };
    if (type === 'e') return { kind: 'error', text: value };
    if (type === 'd') return { kind: 'date', text: value };
    if (type !== 's') return numberCell(value, style, workbook.since1904);
    const shared = workbook.strings[Number(value)];
    if (shared === undefined) throw damaged(`a text in row ${this.number} is missing`);
    return textCell(shared);
  }
}

function columnIndex(reference: string): number {
  let index = 0;
  for (let at = 0; reference.charCodeAt(at) >= 65; at++) {
    index = index * 26 + (reference.charCodeAt(at) & 31);
  }
  if (index === 0) throw damaged(`${quote(reference)} names no cell`);
  return index - 1;
}
