import { configLayer } from '../ids.js';
import { canonicalJson } from '../json.js';
import type { Lens } from '../layers/lens.js';
import { type Row, allRows } from '../snapshot/snapshot.js';
import { type Work, forEach } from '../work.js';
import type { Comparison } from './diff.js';

export interface Writes {
  /** The CIs that the changesets after one position, up to another, touch. */
  touchedRows(after: number, until: number): Iterable<Row>;
  /** At least the CIs of which a layer held anything up to a position. */
  rowsOf(layer: string, until: number): Work<Set<Row>>;
}

/**
 * The rows that may differ: those written between the two moments or in a layer that only one side
 * has, and those whose generators read them. Where the rules themselves differ, every row may.
 */
export function* candidatesOf(comparison: Comparison, writes: Writes): Work<Iterable<Row>> {
  const { before, after, newer } = comparison;
  const { rowCount } = newer.snapshot;
  const unshared = [...before.layers, ...after.layers].filter(
    (layer) => !before.includes(layer) || !after.includes(layer),
  );
  if (!hasSameRules(comparison) || unshared.includes(configLayer)) return allRows(rowCount);

  const positions = [before.snapshot.position, after.snapshot.position];
  const [first, last] = [Math.min(...positions), Math.max(...positions)];
  const rows = new Set<Row>();
  yield* forEach(writes.touchedRows(first, last), (row) => rows.add(row));
  for (const layer of unshared)
    yield* forEach(yield* writes.rowsOf(layer, last), (row) => rows.add(row));
  if (!newer.plan.followsRelations) return rows;

  // One side's relations suffice: one that the other side lacks has both its ends in `rows`.
  const dependants = new Set<Row>();
  const touched = [...rows];
  if (touched.length * 2 > rowCount) return allRows(rowCount);
  for (let start = 0; start < touched.length; start += rowsPerStep) {
    const step = newer.runs.withDependants(touched.slice(start, start + rowsPerStep));
    yield* forEach(step, (row) => dependants.add(row));
    yield;
  }
  return dependants;
}

const rowsPerStep = 4096;

function hasSameRules({ before, after, trait }: Comparison): boolean {
  const sharedOrder = (one: Lens, other: Lens) =>
    one.layers.filter((layer) => other.includes(layer)).join();
  const fieldsOf = ({ definitions }: Lens) => {
    const found = trait === undefined ? undefined : definitions.trait(trait);
    return canonicalJson(found ? [found.attributes, found.relations] : null);
  };
  const [left, right] = [before.plan.stages, after.plan.stages];
  return (
    sharedOrder(before, after) === sharedOrder(after, before) &&
    fieldsOf(before) === fieldsOf(after) &&
    left.length === right.length &&
    left.every(
      ({ layer, program }, index) =>
        layer === right[index]?.layer && program === right[index].program,
    )
  );
}
