import { gridLimits } from '../../../domain/definitions/grid.js';
import { whyReadOnly } from '../../../domain/grids/cells.js';
import type { Column } from '../../../domain/grids/columns.js';
import type { RowEdit } from '../../../domain/grids/edit.js';
import type { Grid } from '../../../domain/grids/grid.js';
import { RawInput } from '../../../domain/grids/raw-input.js';
import { requireCiid } from '../../../domain/ids.js';
import { stringifyJson } from '../../../domain/json.js';
import { Violations } from '../../../domain/refusal.js';
import type { Row } from '../../../domain/snapshot/snapshot.js';
import {
  fromOmnikeeper,
  omnikeeperTypes,
  toOmnikeeper,
} from '../../../domain/values/omnikeeper.js';
import { MASK, type Value } from '../../../domain/values/value.js';
import { type Work, forEach } from '../../../domain/work.js';
import { type ValueRow, chunksOf } from '../../../platform/tables/chunks.js';
import type { Computed } from '../engine/page.js';
import { valueRows } from '../export-rows.js';

const columnId = ({ id, source }: Column) =>
  `columnID_${source?.path ? id.replace(/^(.)([^:]+):/, '$1,$2_') : id}`;

const typeName = ({ valueType = 'text' }: Column) => omnikeeperTypes[valueType];

export const schemaOf = ({ plan, columns }: Grid): object => ({
  showCIIDColumn: plan.configuration?.showCIIDColumn ?? false,
  columns: columns.map((column) => ({
    id: columnId(column),
    description: column.definition.columnDescription ?? column.id,
    valueType: typeName(column),
    writable: !column.entries && Boolean(column.definition.writeLayer ?? plan.writeLayer),
  })),
});

/** The text of `{rows: [...]}`. It has no pages, so it is made as it is sent. */
export function rowsText(
  grid: Grid,
  computed: readonly (Computed | undefined)[],
  rows: readonly Row[],
): AsyncIterable<Buffer> {
  const { lens, actor, columns } = grid;
  const ids = columns.map(columnId);
  let count = 0;
  const rowText = (values: ValueRow) => {
    const row = rows[count] as Row;
    const cells = columns.map((column, index) => {
      const value = values[index];
      const unset = { type: typeName(column), isArray: false, values: [] };
      return {
        columnID: ids[index],
        value: value === undefined ? unset : toOmnikeeper(value),
        changeable: !column.link && whyReadOnly(column, actor, lens, row) === undefined,
      };
    });
    return (count++ > 0 ? ',' : '') + stringifyJson({ ciid: lens.snapshot.ciidOf(row), cells });
  };
  return chunksOf('{"rows":[', valueRows(grid, columns, computed, rows), rowText, ']}');
}

export function* editsIn({ columns }: Grid, body: unknown): Work<RowEdit[]> {
  const keys = new Map(columns.map((column) => [columnId(column), column.id]));
  const sparseRows = new RawInput(body ?? {}, '').at('sparseRows').list(gridLimits.rowsInEdit);
  const violations = new Violations();
  const edits: RowEdit[] = [];
  yield* forEach(sparseRows, (given, row) => {
    const ciid = requireCiid(given.at('ciid').value, given.at('ciid').path);
    const pathOf = (column?: string) => (column ? `${given.path}, column ${column}` : given.path);
    const cells = given.at('cells').list(gridLimits.columns);
    edits.push({
      place: { ciid, row, pathOf },
      cells: cells.map((cell) => {
        const id = cell.at(cell.at('id').isAbsent ? 'columnID' : 'id').text();
        const key = keys.get(id) ?? id;
        const form = new RawInput(cell.at('value').value, 'value');
        return [key, { typed: violations.attempt(pathOf(key), () => valueIn(form)) }];
      }),
    });
  });
  violations.refuseIfAny();
  return edits;
}

function valueIn(form: RawInput): Value | undefined {
  if (form.isAbsent || form.at('values').list(Infinity).length === 0) return undefined;
  const entry = fromOmnikeeper(form.value);
  if (entry === MASK) throw form.mustBe('a value, and not a mask');
  return entry;
}
