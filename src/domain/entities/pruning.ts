import { matchingRows } from '../scan/planner.js';
import type { Row } from '../snapshot/snapshot.js';
import { type Work, forEach } from '../work.js';
import { type RemovalLimit, checkRemoval } from '../writes/mass-removal.js';
import type { EntityWriter } from './writer.js';

/** Announces or refuses a mass removal. An entity that only other layers supply does not count. */
export function* checkPruning(
  { draft, entities, lens, layer }: EntityWriter,
  pruned: ReadonlySet<string>,
  limit: RemovalLimit | undefined,
): Work<void> {
  if (pruned.size === 0) return;
  const { snapshot } = lens;
  const { id, attributes, relations } = entities.trait;
  const columns = attributes.flatMap(({ name }) => snapshot.column(layer, name) ?? []);
  const isHeld = (row: Row) =>
    columns.some((column) => column.get(row) !== undefined) ||
    relations.some(({ direction, predicate }) =>
      snapshot.relations(row, direction, predicate).some((each) => each.layer === layer),
    );
  const removal = { layer, trait: id, removed: 0, total: 0 };
  yield* forEach<Row>(yield* matchingRows(lens, { trait: id }), (row) => {
    if (!isHeld(row)) return;
    removal.total++;
    if (pruned.has(snapshot.ciidOf(row))) removal.removed++;
  });
  checkRemoval(draft, removal, limit);
}
