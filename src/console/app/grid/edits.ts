import { signal } from '@preact/signals';
import type { Call } from '../core/api.js';
import type { Json } from '../core/json.js';
import type { Violation } from '../core/types.js';

export interface Edit {
  /** Null unsets the cell. */
  readonly value: Json;
  /** The CI that was picked for a link. The value is then its label. */
  readonly target?: string;
  /** Why the text that was typed, which is then the value, is not of the cell's type. */
  readonly typo?: string;
}

export interface CellEdit {
  readonly ciid: string;
  readonly column: string;
  /** Absent, it takes the cell's edit back. */
  readonly edit?: Edit;
}

/** What the editor saw, and where the edits will go. */
export interface Basis {
  readonly position: number;
  readonly writeLayer?: string;
}

interface State {
  readonly basis?: Basis;
  readonly newRows: readonly string[];
  readonly cells: ReadonlyMap<string, Required<CellEdit>>;
}

/** A request that saves edits. */
export interface Sent extends Pick<Call, 'query' | 'body'> {
  readonly cells: State['cells'];
}

const nothing: State = { newRows: [], cells: new Map() };
/** @limit The console | Steps of undo */
const undoneAtMost = 100;
const keyOf = (ciid: string, column = '') => ciid + column;
const byGrid = new Map<string, Edits>();

addEventListener('beforeunload', (event) => {
  if ([...byGrid.values()].some((edits) => edits.count > 0)) event.preventDefault();
});

/** The unsaved edits of one grid. They outlive its page, so that a look at a CI loses nothing. */
export class Edits {
  readonly state = signal(nothing);
  /** What the server said of the last attempt to save. */
  private readonly refusals = signal<ReadonlyMap<string, string>>(new Map());
  /** The last attempt to save, if its outcome is unknown. */
  unanswered?: Sent;
  private earlier: State[] = [];

  static of(grid: string): Edits {
    const edits = byGrid.get(grid) ?? new Edits();
    byGrid.set(grid, edits);
    return edits;
  }

  get count(): number {
    return this.state.value.cells.size;
  }

  get typos(): number {
    return [...this.state.value.cells.values()].filter(({ edit }) => edit.typo).length;
  }

  get(ciid: string, column: string): Edit | undefined {
    return this.state.value.cells.get(keyOf(ciid, column))?.edit;
  }

  /** Without a column, what is wrong with the row as a whole. */
  error(ciid: string, column = ''): string | undefined {
    return this.refusals.value.get(keyOf(ciid, column)) ?? this.get(ciid, column)?.typo;
  }

  /** One step of `undo`. */
  apply(basis: Basis, changes: readonly CellEdit[], addedRows: readonly string[] = []): void {
    if (changes.length + addedRows.length === 0) return;
    const state = this.state.value;
    const cells = new Map(state.cells);
    const refusals = new Map(this.refusals.value);
    for (const { ciid, column, edit } of changes) {
      if (edit) cells.set(keyOf(ciid, column), { ciid, column, edit });
      else cells.delete(keyOf(ciid, column));
      refusals.delete(keyOf(ciid, column));
      refusals.delete(keyOf(ciid));
    }
    const newRows = [...state.newRows, ...addedRows];
    this.earlier = [...this.earlier.slice(-undoneAtMost), state];
    this.refusals.value = refusals;
    this.state.value =
      cells.size + newRows.length === 0 ? nothing : { basis: state.basis ?? basis, cells, newRows };
  }

  undo(): void {
    this.refusals.value = new Map();
    this.state.value = this.earlier.pop() ?? this.state.value;
  }

  clear(): void {
    this.earlier = [];
    this.unanswered = undefined;
    this.undo();
    this.state.value = nothing;
  }

  /** Drops what was saved, and keeps what was typed while the request was on its way. */
  forget(saved: State['cells'], position: number): void {
    const { basis, cells, newRows } = this.state.value;
    const later = [...cells]
      .filter(([key, cell]) => saved.get(key) !== cell)
      .map(([, cell]) => cell);
    const stored = new Set([...saved.values()].map(({ ciid }) => ciid));
    this.clear();
    if (later.length > 0)
      this.apply(
        { ...basis, position },
        later,
        newRows.filter((ciid) => !stored.has(ciid)),
      );
  }

  refuse(violations: readonly Violation[]): void {
    const placed = violations.flatMap(({ ciid, column, message }) =>
      ciid ? [[keyOf(ciid, column), message] as const] : [],
    );
    this.refusals.value = new Map(placed);
  }

  /** The `rows` of the request that saves them. */
  rows(): object[] {
    const byRow = new Map<string, [string, Json][]>();
    for (const { ciid, column, edit } of this.state.value.cells.values())
      byRow.set(ciid, [
        ...(byRow.get(ciid) ?? []),
        [column, edit.target ? { ciid: edit.target } : edit.value],
      ]);
    return [...byRow].map(([ciid, cells]) => ({ ciid, cells: Object.fromEntries(cells) }));
  }

  /** Calls `react` after every change, until the function that it returns is called. */
  watch(react: () => void): () => void {
    const stops = [this.state.subscribe(react), this.refusals.subscribe(react)];
    return () => stops.forEach((stop) => stop());
  }
}
