import { type History, seriesOf } from '../history/history.js';
import { PagedTable } from '../history/paged-table.js';
import type { VersionColumn } from './version-column.js';

/** What versions are counted by: a column, and in a column of relations a predicate too. */
export interface Group {
  readonly number: number;
  readonly column: VersionColumn;
  /** 0 in other columns. */
  readonly predicate: number;
  /** The last position that wrote it. */
  newest: number;
  /** In the changeset that is being applied. */
  pending: number;
  /** Its cells that a purge has erased. The tallies still count their versions. */
  readonly erased: number[];
}

const [GROUP, COUNT] = [0, 1];
const bytesPerTally = 16;

/** How many versions each changeset added to each group, so that audit need not read its events. */
export class Tallies {
  readonly table: PagedTable;
  readonly groups: Group[] = [];
  /** By column: the group of its predicate 0, and those of its other predicates. */
  private readonly plain: (Group | undefined)[] = [];
  private readonly others = new Map<VersionColumn, Map<number, Group>>();
  private touched: Group[] = [];

  constructor(private readonly history: History) {
    this.table = new PagedTable(history, seriesOf.tallies, 2);
  }

  find(column: VersionColumn, predicate = 0): Group | undefined {
    return predicate === 0 ? this.plain[column.number] : this.others.get(column)?.get(predicate);
  }

  add(column: VersionColumn, predicate: number): Group {
    const number = this.groups.length;
    const group: Group = { number, column, predicate, newest: 0, pending: 0, erased: [] };
    this.groups.push(group);
    if (predicate === 0) this.plain[column.number] = group;
    else
      this.others.set(
        column,
        (this.others.get(column) ?? new Map<number, Group>()).set(predicate, group),
      );
    return group;
  }

  count(column: VersionColumn, predicate = 0): void {
    const group = this.find(column, predicate) ?? this.add(column, predicate);
    if (group.pending++ === 0) this.touched.push(group);
  }

  /** Records what has been counted for a changeset. Gives the number of tallies up to it. */
  close(position: number): number {
    const { table } = this;
    for (const group of this.touched) {
      const tally = table.add();
      table.set(tally, GROUP, group.number);
      table.set(tally, COUNT, group.pending);
      group.pending = 0;
      group.newest = position;
    }
    this.history.unwrittenBytes += this.touched.length * bytesPerTally;
    this.touched = [];
    return table.end;
  }

  groupAt(tally: number): Group {
    return this.groups[this.table.get(tally, GROUP)] as Group;
  }

  countAt(tally: number): number {
    return this.table.get(tally, COUNT);
  }
}
