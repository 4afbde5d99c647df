import { gridLimits } from '../../domain/definitions/grid.js';
import type { CellEdit } from '../../domain/grids/sheet.js';
import { type Json, setOwn } from '../../domain/json.js';
import type { Snapshot } from '../../domain/snapshot/snapshot.js';
import { toPlain } from '../../domain/values/convert.js';
import type { Value } from '../../domain/values/value.js';
import type { ColumnReport, TableReport } from '../../platform/tables/index.js';

export interface ChangedCi {
  readonly change: 'created' | 'updated' | 'removed';
  readonly ciid: string;
  /** Its row in the file. */
  readonly row?: number;
  readonly cells: Record<string, { readonly before: Json; readonly after: Json }>;
}

export interface ColumnUse extends ColumnReport {
  readonly use: 'key' | 'written' | 'read-only' | 'ignored';
  readonly writeLayer?: string;
  /** The relation that the column sets. */
  readonly relation?: string;
}

/** What an import adds to its receipt. */
export interface ImportResult {
  readonly summary: Readonly<Record<ChangedCi['change'] | 'unchanged', number>>;
  /** The entities that `createRelated` makes, counted by trait. */
  readonly related?: Readonly<Record<string, number>>;
  readonly table: TableReport;
  readonly columns: readonly ColumnUse[];
  readonly cis?: readonly ChangedCi[];
}

const plain = (value: Value | undefined) => (value === undefined ? null : toPlain(value));

/** Counts the CIs that an import changes, and for a dry run lists the first of them. */
export class ImportReport {
  private readonly counts = { created: 0, updated: 0, removed: 0 };
  private readonly changed = new Set<string>();
  private readonly listed = new Map<string, ChangedCi>();

  constructor(
    private readonly before: Snapshot,
    private readonly isDryRun = false,
  ) {}

  readonly edited = ({ place: { ciid, row }, column, before, after }: CellEdit): void => {
    if (!this.changed.has(ciid))
      this.note(this.before.rowOf(ciid) === undefined ? 'created' : 'updated', ciid, row);
    const listed = this.isDryRun && this.listed.get(ciid);
    if (listed) setOwn(listed.cells, column.id, { before: plain(before), after: plain(after) });
  };

  note(change: ChangedCi['change'], ciid: string, row?: number): void {
    this.changed.add(ciid);
    this.counts[change]++;
    if (this.isDryRun && this.listed.size < gridLimits.listedRows)
      this.listed.set(ciid, { change, ciid, row, cells: {} });
  }

  result(table: TableReport, columns: readonly ColumnUse[]): ImportResult {
    const { created, updated, removed } = this.counts;
    return {
      summary: { created, updated, unchanged: table.rows - created - updated, removed },
      table,
      columns,
      ...(this.isDryRun && { cis: [...this.listed.values()] }),
    };
  }
}
