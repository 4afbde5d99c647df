import { type SortKey, allOf } from '../../../domain/filters/filter.js';
import { parseFilter } from '../../../domain/filters/pql.js';
import { ciidField, parseSort } from '../../../domain/filters/scope.js';
import type { Grid } from '../../../domain/grids/grid.js';
import { fieldOf } from '../../../domain/grids/sources.js';
import { type Selection, type Window, select } from '../../../domain/scan/planner.js';
import type { Work } from '../../../domain/work.js';
import { type ColumnFilter, columnFilters, folderFilter } from './filters.js';
import { gridScope, keySource } from './scope.js';

export interface SortFilter {
  readonly key?: string;
  readonly direction?: string;
  readonly locale?: string;
}

/** Which rows, in which order: Pimcore's way of saying it, and the entity list's. */
export interface RowChoice {
  readonly folderId?: unknown;
  readonly includeDescendants?: boolean;
  readonly columnFilters?: readonly ColumnFilter[];
  readonly sortFilter?: SortFilter;
  readonly additionalSortFilters?: readonly SortFilter[];
  readonly filter?: string;
  readonly sort?: string;
}

export function* selectRows(grid: Grid, choice: RowChoice, window: Window): Work<Selection> {
  const { folderId, includeDescendants = true, sortFilter, additionalSortFilters = [] } = choice;
  const scope = gridScope(grid);
  const filter = allOf(
    folderId === undefined ? undefined : yield* folderFilter(grid, folderId, includeDescendants),
    choice.columnFilters?.length ? yield* columnFilters(grid, choice.columnFilters) : undefined,
    parseFilter(choice.filter, scope),
  );
  const keys = [
    ...[...(sortFilter ? [sortFilter] : []), ...additionalSortFilters].map((each) =>
      sortKey(grid, each),
    ),
    ...parseSort(choice.sort, scope),
  ];
  return yield* select(grid.lens, { trait: grid.trait.id, filter }, withCiidOrder(keys), window);
}

function sortKey(grid: Grid, { key = 'id', direction, locale }: SortFilter): SortKey {
  const isCiid = (key === 'id' || key === 'ciid') && !grid.lens.knows(key);
  return {
    field: isCiid ? ciidField : fieldOf(key, keySource(grid, key, locale, 'filters.sortFilter')),
    descending: direction?.toUpperCase() === 'DESC',
  };
}

/** CIIDs have the order in which they break ties, which is not the natural order of texts. */
function withCiidOrder(keys: readonly SortKey[]): readonly SortKey[] {
  const index = keys.findIndex(({ field }) => field === ciidField);
  if (index < 0) return keys;
  const before = keys.slice(0, index);
  if (!keys[index]?.descending) return before;
  const field: SortKey['field'] = {
    label: 'id',
    reader: (lens) => (row) => BigInt(`0x${lens.snapshot.ciidOf(row).replaceAll('-', '')}`),
  };
  return [...before, { field, descending: true }];
}
