import { Heads } from './heads.js';
import { IntTable, scramble } from './int-table.js';

/** What a column's keys are: rows for `attribute` and `status`, edges, or definition slots. */
export type ColumnKind = 'attribute' | 'relation' | 'status' | 'definition';

export interface VersionColumn {
  readonly number: number;
  readonly kind: ColumnKind;
  readonly layer: string;
  readonly name: string;
  readonly heads: Heads;
}

const [CODE, PREVIOUS, JUMP, CELL] = [0, 1, 2, 3];
const [COLUMN, KEY, NEXT_CELL] = [0, 1, 2];

/**
 * Every value that anything ever had, numbered in the order of the log. A cell is one key of one
 * column, and its versions form a chain from newest to oldest. A position is a limit on version
 * numbers, so reading the past copies nothing.
 */
export class Versions {
  readonly versions = new IntTable(4);
  readonly cells = new IntTable(3);
  readonly columns: VersionColumn[] = [];
  private readonly codeOf = (version: number) => this.code(version);

  /** The number that the next version gets. */
  get end(): number {
    return this.versions.count;
  }

  addColumn(kind: ColumnKind, layer: string, name: string): VersionColumn {
    const column = { number: this.columns.length, kind, layer, name, heads: new Heads() };
    this.columns.push(column);
    return column;
  }

  /** Gives the cell if it is new, linked ahead of `firstCell` of the same owner. Else `firstCell`. */
  append(column: VersionColumn, key: number, code: number, firstCell = 0): number {
    const { versions, cells } = this;
    const previous = column.heads.get(key);
    const cell = previous ? versions.get(previous, CELL) : cells.add();
    if (!previous) {
      column.heads.admit(key, this.codeOf);
      cells.set(cell, COLUMN, column.number);
      cells.set(cell, KEY, key);
      cells.set(cell, NEXT_CELL, firstCell);
    }
    const version = versions.add();
    // The nearest older version of a higher random rank: a skip list that needs one field.
    const rank = scramble(version);
    let jump = previous;
    while (jump && scramble(jump) < rank) jump = versions.get(jump, JUMP);
    versions.set(version, CODE, code);
    versions.set(version, PREVIOUS, previous);
    versions.set(version, JUMP, jump);
    versions.set(version, CELL, cell);
    column.heads.set(key, version, code);
    return previous ? firstCell : cell;
  }

  /** The newest version of a chain below the limit, or 0. */
  below(head: number, limit: number): number {
    const { data } = this.versions;
    let version = head;
    while (version >= limit) {
      const jump = data[version * 4 + JUMP] as number;
      version = jump >= limit ? jump : (data[version * 4 + PREVIOUS] as number);
    }
    return version;
  }

  code(version: number): number {
    return this.versions.data[version * 4 + CODE] as number;
  }

  previous(version: number): number {
    return this.versions.data[version * 4 + PREVIOUS] as number;
  }

  cellOf(version: number): number {
    return this.versions.get(version, CELL);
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

  headOf(cell: number): number {
    return this.columnOf(cell).heads.get(this.keyOf(cell));
  }

  /** Makes every version of a cell read as a removal. */
  erase(cell: number): void {
    this.columnOf(cell).heads.set(this.keyOf(cell), this.headOf(cell), 0);
    for (let version = this.headOf(cell); version; version = this.previous(version)) {
      this.versions.set(version, CODE, 0);
    }
  }
}
