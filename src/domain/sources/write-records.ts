import { ensure } from '../maps.js';
import type { Row, Snapshot } from '../snapshot/snapshot.js';
import { type Work, forEach } from '../work.js';
import type { Warning } from '../writes/draft.js';
import type { Placed } from './groups.js';
import { type Estate, lookUp } from './identify.js';
import { keyText } from './indexes.js';
import type { LayerWriter } from './layer-writer.js';
import { combined } from './records.js';

const noTargets = new Map<string, Set<string>>();

/** Makes the layer hold what the records say of their CIs. Gives the rows of those that existed. */
export function* writeRecords(
  writer: LayerWriter,
  placed: readonly Placed[],
  estate: Estate,
  snapshot: Snapshot,
  warnings: Warning[],
): Work<Set<Row>> {
  const byKey = new Map<string, string>();
  const byRow = new Map<Row, Placed[]>();
  const hasRelations = placed.some(({ placement }) => placement.record.relations.length > 0);
  yield* forEach(placed, (each) => {
    const { placement, ci } = each;
    if (hasRelations && placement.key !== undefined) byKey.set(keyText(placement), ci);
    if (placement.row === undefined) return;
    const together = ensure(byRow, placement.row, (): Placed[] => []);
    // The CI's own record wins over those that were merged into it.
    together[placement.matchedRow === placement.row ? 'unshift' : 'push'](each);
  });
  let dangling = 0;
  yield* forEach(placed, (each) => {
    const { ci, placement } = each;
    const { row } = placement;
    const together = row === undefined ? undefined : byRow.get(row);
    if (together && together[0] !== each) return;
    const record = together
      ? combined(together.map((one) => one.placement.record))
      : placement.record;
    writer.setAttributes(ci, row, record, record.partial);
    if (row === undefined && record.relations.length === 0) return;
    const wanted = record.relations.length > 0 ? new Map<string, Set<string>>() : noTargets;
    const unresolved: string[] = [];
    for (const { predicate, to } of record.relations) {
      const inRun = to.key === undefined ? undefined : byKey.get(keyText(to));
      const other = inRun ? undefined : lookUp(to, estate);
      const target = other === undefined ? inRun : snapshot.ciidOf(other);
      if (target === undefined) unresolved.push(predicate);
      else if (target !== ci) ensure(wanted, predicate, () => new Set<string>()).add(target);
    }
    dangling += unresolved.length;
    const stays = (predicate: string) =>
      unresolved.includes(predicate) || (record.partial && !wanted.has(predicate));
    writer.setRelations(ci, row, wanted, stays);
  });
  if (dangling > 0) {
    const message = `Relations that were left out, because no one CI is known as their other end: ${dangling}.`;
    warnings.push({ code: 'source.unknown-target', message });
  }
  return new Set(byRow.keys());
}
