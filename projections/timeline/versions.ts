import { type History, seriesOf } from '../history/history.js';
import { IntTable, scramble } from '../history/int-table.js';
import { PagedTable } from '../history/paged-table.js';
import { type Version, pageBits } from './chain-block.js';
import type { Dictionary } from './dictionary.js';
import { CELL, CODE, COUNT, VERSION } from './heads.js';
import { type ColumnKind, VersionColumn } from './version-column.js';

const [CODE_BEFORE, COUNT_BEFORE, JUMP, PREVIOUS] = [0, 1, 2, 3];
const [COLUMN, KEY, NEXT_CELL] = [0, 1, 2];

/**
 * Every value that anything ever had, numbered in the order of the log. A cell is one key of one
 * column, and its versions form a chain from newest to oldest. A position is a limit on version
 * numbers. The heads and the recent links of the chains are in memory, and the rest in the file.
 * The numbers outgrow 32 bits within a year or two of hourly discovery.
 */
export class Versions {
  /** The cell of each version. */
  readonly order: PagedTable;
  /** For each version from `base` on, what it replaced. */
  readonly links = new IntTable(5, 0);
  readonly cells = new IntTable(3);
  readonly columns: VersionColumn[] = [];
  /** Each search gives this one object, as a scan must not allocate for each row. */
  private readonly found: Version = { version: 0, code: 0, count: 0 };

  constructor(
    private readonly history: History,
    first: number,
  ) {
    this.order = new PagedTable(history, seriesOf.cells, 1, first);
  }

  /** The versions below it are in the file. */
  get base(): number {
    return this.order.base;
  }

  /** The number that the next version gets. */
  get end(): number {
    return this.order.end;
  }

  addColumn(kind: ColumnKind, layer: string, name: string, values: Dictionary): VersionColumn {
    const { history, columns } = this;
    const column = new VersionColumn(history, columns.length, kind, layer, name, values);
    columns.push(column);
    return column;
  }

  /**
   * Gives the cell if it is new, linked ahead of `firstCell` of the same owner. Else `firstCell`.
   * It reads no file, so that a changeset cannot fail half way.
   */
  append(column: VersionColumn, key: number, code: number, firstCell = 0): number {
    const { order, links, base } = this;
    const { heads } = column;
    const { slots } = heads;
    const slot = heads.slotOf(key) || heads.admit(key, this.addCell(column, key, firstCell));
    const previous = slots.getWide(slot, VERSION);
    const count = slots.get(slot, COUNT);
    const cell = slots.get(slot, CELL);
    const version = order.add();
    order.set(version, 0, cell);
    // The nearest older version of a higher random rank: a skip list that needs one field.
    const rank = scramble(version);
    let jump = previous;
    while (jump >= base && scramble(jump) < rank) jump -= links.get(jump - base, JUMP) || jump;
    const link = links.add();
    links.set(link, CODE_BEFORE, slots.get(slot, CODE));
    links.set(link, COUNT_BEFORE, count);
    links.set(link, JUMP, jump >= base ? version - jump : 0);
    links.setWide(link, PREVIOUS, previous);
    slots.set(slot, COUNT, count + 1);
    slots.setWide(slot, VERSION, (heads.newest = version));
    heads.setCode(key, slot, code);
    return previous ? firstCell : cell;
  }

  /** The newest version of a key below a limit. The next search overwrites the answer. */
  below(column: VersionColumn, key: number, limit: number): Readonly<Version> {
    const slot = column.heads.slotOf(key);
    const found = this.walkBack(column, slot, limit);
    if (found.version < limit) return found;
    column
      .chains(slot >> pageBits)
      .blockOf(limit - 1)
      .findBelow(slot, limit, found);
    if (column.erased?.has(slot)) found.code = 0;
    return found;
  }

  ofCell(cell: number, limit: number): Readonly<Version> {
    return this.below(this.columnOf(cell), this.keyOf(cell), limit);
  }

  /** The same as far as memory goes: it may end at a version that is still too new. */
  walkBack({ heads: { slots } }: VersionColumn, slot: number, limit: number): Version {
    const { found } = this;
    found.version = slots.getWide(slot, VERSION);
    found.code = slots.get(slot, CODE);
    found.count = slots.get(slot, COUNT);
    if (found.version < limit) return found;
    const least = Math.max(limit, this.base);
    while (found.version >= least) {
      const jump = this.links.get(found.version - this.base, JUMP);
      if (jump > 0 && found.version - jump >= least) found.version -= jump;
      else this.stepBack(found);
    }
    return found;
  }

  /** From a version that is in memory to the one before it. */
  stepBack(found: Version): void {
    const { links } = this;
    const link = found.version - this.base;
    found.version = links.getWide(link, PREVIOUS);
    found.code = links.get(link, CODE_BEFORE);
    found.count = links.get(link, COUNT_BEFORE);
  }

  /** The code that a version gave its cell. */
  code(version: number): number {
    return this.ofCell(this.cellOf(version), version + 1).code;
  }

  cellOf(version: number): number {
    return this.order.get(version, 0);
  }

  columnOf(cell: number): VersionColumn {
    return this.columns[this.cells.get(cell, COLUMN)] as VersionColumn;
  }

  keyOf(cell: number): number {
    return this.cells.get(cell, KEY);
  }

  nextCell(cell: number): number {
    return this.cells.get(cell, NEXT_CELL);
  }

  /** Makes every version of a cell read as a removal. Gives the codes that memory held for it. */
  erase(cell: number): number[] {
    const column = this.columnOf(cell);
    const key = this.keyOf(cell);
    const slot = column.heads.slotOf(key);
    (column.erased ??= new Set()).add(slot);
    const found = this.walkBack(column, slot, Infinity);
    const codes = [found.code];
    column.heads.setCode(key, slot, 0);
    while (found.version >= this.base) {
      const link = found.version - this.base;
      this.stepBack(found);
      codes.push(found.code);
      this.links.set(link, CODE_BEFORE, 0);
    }
    return codes;
  }

  private addCell(column: VersionColumn, key: number, next: number): number {
    const { cells } = this;
    const cell = cells.add();
    cells.set(cell, COLUMN, column.number);
    cells.set(cell, KEY, key);
    cells.set(cell, NEXT_CELL, next);
    return cell;
  }
}
