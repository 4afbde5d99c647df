import { signal } from '@preact/signals';
import { render } from 'preact';
import * as tabulator from 'tabulator-tables';
import { asProblem } from '../core/api.js';
import { number } from '../core/format.js';
import { tell } from '../ui/toasts.js';
import { type Area, fillArea } from './commands.js';
import { createEditor } from './editor.js';
import { Heading } from './heading.js';
import { paintCell, paintRowHeader, shownText } from './paint.js';
import type { Column } from './rows.js';
import { deferJumps } from './scroll-jumps.js';
import { type Entered, type Sheet, typeInto } from './sheet.js';

declare module 'tabulator-tables' {
  interface Options {
    /** Its published types lack this one. */
    selectableRangeAutoFocus?: boolean;
  }
}

type RowComponent = tabulator.RowComponent;

tabulator.Tabulator.registerModule([
  tabulator.EditModule,
  tabulator.FormatModule,
  tabulator.FrozenColumnsModule,
  tabulator.InteractionModule,
  tabulator.KeybindingsModule,
  tabulator.ResizeColumnsModule,
  tabulator.ResizeTableModule,
  tabulator.SelectRangeModule,
]);

const rowHeight = 28;
const rowHeaderWidth = 64;
/** Rows above and below the screen that are fetched ahead. */
const margin = 60;
/** Up to this many rows are added or removed one by one, which keeps the selection. */
const fewRows = 20;

const lineOf = (row: RowComponent) => row.getIndex() as number;
const lines = (from: number, to: number) =>
  Array.from({ length: to - from }, (_, step) => ({ id: from + step }));

/**
 * Shows a sheet through Tabulator. Its rows hold only their line number, and are painted from the
 * sheet when they come into view, so the scroll bar spans rows that have not been fetched.
 */
export class SheetTable {
  readonly selection = signal<Area>();
  isEditing = false;
  private readonly grid: tabulator.Tabulator;
  private readonly headings: HTMLElement[] = [];
  private readonly rowsByElement = new WeakMap<Element, RowComponent>();
  private painted = new WeakSet<Element>();
  private scrollTop = 0;
  private length: number;
  private isReady = false;
  private isFetching = false;
  /** The key that opens the editor, and the selection, which Tabulator then shrinks to one cell. */
  private opening?: { readonly typed?: string; readonly area?: Area };
  /** A sheet that arrived during an edit, and might move the edited row. */
  private waiting?: Sheet;

  constructor(
    private readonly element: HTMLElement,
    public sheet: Sheet,
  ) {
    this.length = sheet.length;
    const widths = this.widths();
    this.grid = new tabulator.Tabulator(element, {
      data: lines(0, this.length),
      columns: sheet.columns.map((column, place) => this.define(column, place, widths[place])),
      rowHeader: { field: 'id', frozen: true, resizable: false, width: rowHeaderWidth },
      // A handle in every cell, and Tabulator's own filling of it, would slow down scrolling.
      columnDefaults: { resizable: 'header', formatter: () => document.createElement('div') },
      height: '100%',
      rowHeight,
      renderVerticalBuffer: 2 * rowHeight,
      selectableRange: 1,
      selectableRangeRows: true,
      // Or the rows that a filter brings would take the focus from its box.
      selectableRangeAutoFocus: false,
      editTriggerEvent: 'dblclick',
      rowFormatter: (row) => this.paint(row),
    });
    const { grid } = this;
    grid.on('tableBuilt', () => {
      this.isReady = true;
      this.describe();
      this.smoothJumps();
      this.show(this.sheet);
    });
    grid.on('scrollVertical', (top) => {
      this.scrollTop = top;
      this.refresh();
    });
    grid.on('rangeAdded', (range) => this.select(range));
    grid.on('rangeChanged', (range) => this.select(range));
  }

  /** The first and last line on the screen, with a margin. */
  get window(): [number, number] {
    const [top, height] = [this.scrollTop / rowHeight, screen.height / rowHeight];
    return [Math.max(0, Math.floor(top) - margin), Math.ceil(top + height) + margin];
  }

  get hasFocus(): boolean {
    return !this.isEditing && !!this.holder?.contains(document.activeElement);
  }

  /** The sheet must have the same columns as the first. */
  show(sheet = this.sheet): void {
    this.waiting = this.isEditing ? sheet : undefined;
    if (this.waiting) return;
    this.sheet = sheet;
    if (!this.isReady) return;
    this.painted = new WeakSet();
    const [before, after] = [this.length, (this.length = sheet.length)];
    if (Math.abs(after - before) > fewRows || (after !== before && after * before === 0))
      void this.grid.replaceData(lines(0, after)).then(() => this.refresh());
    else if (after > before) void this.grid.addData(lines(before, after));
    else for (let line = before - 1; line >= after; line--) void this.grid.getRow(line).delete();
    this.refresh();
  }

  /** Opens the editor of the selected cell, or says why there is none. */
  edit(typed?: string): void {
    const { top = 0, left = 0 } = this.selection.peek() ?? {};
    const cell = this.sheet.cell(top, left);
    if (!cell?.editable) return cell?.reason ? tell(cell.reason) : undefined;
    this.opening = { typed, area: this.selection.peek() };
    this.cellAt(top, left)?.edit();
  }

  moveTo(line: number, place: number): void {
    this.scrollTo(line);
    const cell = this.cellAt(line, place);
    if (cell) this.grid.addRange(cell, cell);
    this.focus();
  }

  scrollTo(line: number): void {
    this.holder?.scrollTo({ top: Math.max(0, line - 3) * rowHeight });
  }

  focus(): void {
    this.holder?.focus();
  }

  destroy(): void {
    this.isReady = false;
    for (const heading of this.headings) render(null, heading);
    this.grid.destroy();
  }

  private get holder(): HTMLElement | null {
    return this.element.querySelector('.tabulator-tableholder');
  }

  /** Tabulator nests groups of rows, and puts an element without a role between them and the grid. */
  private describe(): void {
    const { element, holder } = this;
    element.ariaLabel = 'Rows';
    element.removeAttribute('aria-owns');
    // With the focus on it, Tabulator would keep every Tab for itself.
    element.querySelector('.tabulator-header')?.removeAttribute('tabindex');
    for (const inner of element.querySelectorAll('.tabulator-header-contents, .tabulator-table'))
      inner.role = 'presentation';
    element.querySelector('.tabulator-col')?.setAttribute('aria-label', 'Row');
    if (!holder) return;
    holder.role = 'rowgroup';
    holder.ariaLabel = 'Cells. Arrows move, Enter edits, Control S saves, and Escape leaves.';
  }

  private smoothJumps(): void {
    const note = document.createElement('div');
    note.className = 'card passing-row';
    note.hidden = true;
    this.element.after(note);
    if (!this.holder) return;
    deferJumps(this.holder, (top) => {
      note.hidden = top === undefined;
      if (top === undefined) return;
      note.textContent = `Row ${number(this.sheet.indexOf(Math.floor(top / rowHeight)) + 1)}`;
    });
  }

  private cellAt(line: number, place: number): tabulator.CellComponent | undefined {
    return line < this.length ? this.grid.getRow(line).getCells()[place + 1] : undefined;
  }

  private select(range: tabulator.RangeComponent): void {
    this.selection.value = {
      top: range.getTopEdge(),
      bottom: range.getBottomEdge(),
      left: Math.max(0, range.getLeftEdge() - 1),
      right: Math.max(0, range.getRightEdge() - 1),
    };
  }

  private define(column: Column, place: number, width?: number): tabulator.ColumnDefinition {
    const heading = document.createElement('div');
    render(<Heading column={column} />, heading);
    this.headings.push(heading);
    return {
      title: '',
      field: `column${place}`,
      width,
      titleFormatter: () => heading,
      editable: (cell) => this.sheet.cell(lineOf(cell.getRow()), place)?.editable ?? false,
      editor: (cell, onRendered, _success, cancel) => {
        const editor = this.openEditor(lineOf(cell.getRow()), place, () => cancel(undefined));
        onRendered(() => editor?.input.focus());
        return editor?.element ?? false;
      },
    };
  }

  private openEditor(line: number, place: number, remove: () => void) {
    const { sheet, opening: { typed, area } = {} } = this;
    const cell = sheet.cell(line, place);
    if (!cell) return undefined;
    this.isEditing = true;
    this.opening = undefined;
    const isMany = area && (area.top !== area.bottom || area.left !== area.right);
    const close = (entered?: Entered) => {
      if (entered !== undefined && isMany)
        fillArea(sheet, area, entered).catch((error: unknown) => tell(asProblem(error).message));
      else if (entered !== undefined) sheet.apply([typeInto(cell, entered)]);
      if (!this.isReady) return;
      remove();
      this.isEditing = false;
      this.show(this.waiting);
    };
    return createEditor(cell, close, typed);
  }

  private paint(row: RowComponent): void {
    const line = lineOf(row);
    this.rowsByElement.set(row.getElement(), row);
    for (const [place, cell] of row.getCells().entries()) {
      const element = cell.getElement();
      element.tabIndex = -1;
      if (place === 0) paintRowHeader(element, this.sheet, line);
      else if (!element.classList.contains('tabulator-editing'))
        paintCell(element, this.sheet.cell(line, place - 1));
    }
    if (this.sheet.ciid(line)) this.painted.add(row.getElement());
  }

  /** Paints what is out of date on the screen, and fetches what is missing there. */
  private refresh(): void {
    if (!this.isReady) return;
    // Asking Tabulator for its visible rows would force a layout on every step of scrolling.
    for (const element of this.element.getElementsByClassName('tabulator-row')) {
      const row = this.rowsByElement.get(element);
      if (row && !this.painted.has(element)) this.paint(row);
    }
    const { sheet } = this;
    const [first = 0, last = 0] = this.window.map((line) => sheet.indexOf(line));
    if (this.isFetching || sheet.rows.has(first, last)) return;
    // One request at a time: a dragged scroll bar skips the blocks that it only passes.
    this.isFetching = true;
    void sheet.rows
      .fetch(first, last)
      .finally(() => (this.isFetching = false))
      .then(
        () => this.refresh(),
        (error: unknown) => tell(asProblem(error).message),
      );
  }

  /** Wide enough for the first rows, and together at least as wide as the table. */
  private widths(): number[] {
    const { sheet, element } = this;
    const needed = sheet.columns.map(({ title }, place) => {
      const cells = lines(0, 100).flatMap(({ id }) => sheet.cell(id, place) ?? []);
      const longest = Math.max(title.length + 1, ...cells.map((cell) => shownText(cell).length));
      return Math.min(300, Math.max(72, 34 + longest * 7));
    });
    const room = element.clientWidth - rowHeaderWidth - 18;
    const stretch = Math.max(1, room / needed.reduce((sum, width) => sum + width, 0));
    return needed.map((width) => Math.floor(width * stretch));
  }
}
