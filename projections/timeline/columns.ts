import type { Column, Row } from '../../src/domain/snapshot/snapshot.js';
import type { Entry } from '../../src/domain/values/value.js';
import type { VersionColumn } from './version-column.js';
import type { Versions } from './versions.js';

/** One column with every version from a limit on left out. */
export class LimitedColumn implements Column {
  constructor(
    private readonly versions: Versions,
    private readonly column: VersionColumn,
    private readonly limit: number,
  ) {}

  get(row: Row): Entry | undefined {
    const { column, limit } = this;
    const { dense, newest } = column.heads;
    return column.values.decode(
      newest < limit && row * 2 < dense.length
        ? (dense[row * 2 + 1] as number)
        : this.versions.below(column, row, limit).code,
    );
  }
}
