import type { GridDefinition } from '../../domain/definitions/grid.js';
import { configOf } from '../../domain/grids/columns.js';
import { Grid, planGrid } from '../../domain/grids/grid.js';
import { Refusal, Violations, quote } from '../../domain/refusal.js';
import { flatten } from '../../domain/traits/trait.js';
import type { Draft } from '../../domain/writes/draft.js';
import { computedColumns } from './engine/page.js';
import type { Transformers } from './transformers/index.js';

/** Refuses a grid that could never be shown, and warns of what may yet be mended elsewhere. */
export function checkGrid(
  draft: Draft,
  id: string,
  { configuration }: GridDefinition,
  transformers: Transformers,
): void {
  const { actor, definitions } = draft;
  const plan = planGrid(actor, id, {}, definitions);
  const trait =
    definitions.trait(plan.traitId) ??
    flatten(plan.traitId, 'configuration', { attributes: [] }, []);
  const { columns } = new Grid(plan, actor, draft.lensOver(draft.base, []), trait);
  // Only for its refusal of an unknown transformer.
  computedColumns(columns, transformers);
  const violations = new Violations();
  const seen = new Set<string>();
  for (const [index, column] of columns.entries()) {
    if (seen.has(column.id)) {
      const message = `The grid ${quote(id)} has the column ${quote(column.id)} twice. Remove one.`;
      violations.add('invalid', 'grid.repeated-column', `configuration.columns[${index}]`, message);
    }
    seen.add(column.id);
    try {
      if (column.entries) transformers.validate(configOf(column.definition).transformers);
    } catch (error) {
      // The plugin that a transformer names may be installed later.
      if (!(error instanceof Refusal)) throw error;
      const message = `The column ${quote(column.id)} will show an error. ${error.message}`;
      draft.warn({ code: error.code, message, grid: id });
    }
  }
  violations.refuseIfAny();
  const writeLayers = new Set(columns.map(({ writeLayer }) => writeLayer));
  for (const layer of writeLayers) {
    if (layer === undefined || configuration.readLayerset.includes(layer)) continue;
    const message = `The grid ${quote(id)} does not read its write layer ${quote(layer)}, so edits will not show in it.`;
    draft.warn({ code: 'layer.not-in-layerset', message, grid: id });
  }
}
