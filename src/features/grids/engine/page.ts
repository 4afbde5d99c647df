import { setImmediate } from 'node:timers/promises';
import type { InactiveStatus } from '../../../domain/entities/labels.js';
import { type CellEntry, fieldTypeOf, shapeOf } from '../../../domain/grids/advanced.js';
import { originOf, relatedStatus, whyReadOnly } from '../../../domain/grids/cells.js';
import { type Column, configOf } from '../../../domain/grids/columns.js';
import type { Grid } from '../../../domain/grids/grid.js';
import { readerOf } from '../../../domain/grids/sources.js';
import { type Json, stringifyJson } from '../../../domain/json.js';
import { Violations } from '../../../domain/refusal.js';
import type { Row } from '../../../domain/snapshot/snapshot.js';
import { whyUnreadable } from '../../../domain/traits/unreadable.js';
import { toPlain } from '../../../domain/values/convert.js';
import type { ValueType } from '../../../domain/values/value.js';
import { type Work, mayPause } from '../../../domain/work.js';
import { type Interruption, cooperate } from '../../../platform/cooperate.js';
import type { Transformers } from '../transformers/index.js';

/** Pimcore's ColumnData, and what layers add to it. */
export interface Cell {
  readonly key: string;
  readonly locale: string | null;
  value: Json | readonly CellEntry[];
  readonly fieldType: string;
  readonly inheritance: null;
  readonly isSet: boolean;
  readonly editable: boolean;
  readonly reason?: string;
  readonly layer: string | null;
  readonly generator?: string;
  readonly valueType?: ValueType;
  readonly isArray?: boolean;
  /** Why the trait reads the stored value as unset. */
  readonly unreadable?: string;
  /** Of a related CI that the cell shows. */
  readonly status?: InactiveStatus;
}

export interface PageItem {
  readonly id: string;
  readonly isLocked: false;
  readonly permissions: object;
  readonly columns: readonly Cell[];
}

export type Computed = (row: Row) => Promise<readonly CellEntry[]>;

/** An advanced cell as one text. */
export const joinedText = (entries: readonly CellEntry[]): string =>
  entries
    .map(({ value }) =>
      typeof value === 'string' ? value : value === null ? '' : stringifyJson(value),
    )
    .join('|');

/** For each advanced column, what gives its cells. An unknown transformer is refused at once. */
export function computedColumns(
  columns: readonly Column[],
  transformers: Transformers,
): (Computed | undefined)[] {
  const violations = new Violations();
  const computed = columns.map(({ entries, definition }, index) =>
    violations.attempt(`columns[${index}].config`, () => {
      if (!entries) return undefined;
      const transform = transformers.compile(configOf(definition).transformers, definition.locale);
      return (row: Row) => transform(entries(row));
    }),
  );
  violations.refuseIfAny();
  return computed;
}

export async function pageItems(
  grid: Grid,
  columns: readonly Column[],
  computed: readonly (Computed | undefined)[],
  rows: readonly Row[],
  signal?: Interruption,
): Promise<PageItem[]> {
  const items = await cooperate(plainItems(grid, columns, rows), signal);
  for (const [place, compute] of computed.entries()) {
    for (const [index, row] of compute ? rows.entries() : []) {
      const cell = items[index]?.columns[place];
      if (cell && compute) cell.value = await compute(row);
      if (!mayPause(index)) continue;
      await setImmediate();
      signal?.throwIfAborted();
    }
  }
  return items;
}

function* plainItems(
  grid: Grid,
  columns: readonly Column[],
  rows: readonly Row[],
): Work<PageItem[]> {
  const readers = columns.map((column) => cellReader(grid, column));
  const items: PageItem[] = [];
  for (const row of rows) {
    const cells = readers.map((read) => read(row));
    const id = grid.lens.snapshot.ciidOf(row);
    items.push({ id, isLocked: false, permissions: {}, columns: cells });
    yield;
  }
  return items;
}

function cellReader({ lens, actor }: Grid, column: Column): (row: Row) => Cell {
  const { key, source, attribute, definition } = column;
  const read = source && readerOf(source, lens);
  const declared = { type: attribute?.type ?? column.valueType, isArray: attribute?.isArray };
  return (row) => {
    const value = read?.(row);
    const shape = value === undefined ? declared : shapeOf(value);
    const origin = value === undefined ? undefined : originOf(column, lens, row);
    const reason = whyReadOnly(column, actor, lens, row);
    return {
      key,
      locale: definition.locale ?? null,
      value: value === undefined ? null : toPlain(value),
      fieldType: read ? fieldTypeOf(shape) : 'advanced',
      inheritance: null,
      isSet: !read || value !== undefined,
      editable: reason === undefined,
      reason,
      layer: origin?.layer ?? null,
      generator: origin?.generator,
      valueType: shape.type,
      isArray: shape.isArray,
      unreadable:
        value === undefined && attribute
          ? whyUnreadable(attribute, lens.reader(attribute.name)(row))
          : undefined,
      status: relatedStatus(column, lens, row, value),
    };
  };
}
