import type { Lens } from '../layers/lens.js';
import { ensure } from '../maps.js';
import type { CiStatus, Row, Snapshot } from '../snapshot/snapshot.js';
import { cellText } from '../values/cell-text.js';
import { type Entities, entitiesOf } from './entities.js';

export type InactiveStatus = Extract<CiStatus, 'archived' | 'deleted'>;

/** What an answer adds to the CIID of another CI. Each is left out where there is nothing to say. */
export interface Marks {
  readonly label?: string;
  readonly status?: InactiveStatus;
}

const identified = new WeakMap<Lens, readonly Entities[]>();

/** What people call a CI: its name, else its data ID in the first trait that gives it one. */
export function labelOf(lens: Lens, row: Row): string | null {
  if (row >= lens.snapshot.rowCount) return null;
  const name = lens.name(row);
  if (name?.trim()) return name;
  for (const entities of ensure(identified, lens, () => withDataId(lens))) {
    const dataId = entities.has(row) ? entities.dataIdOf(row) : undefined;
    if (dataId) return dataId.map(cellText).join(' / ');
  }
  return null;
}

function withDataId(lens: Lens): Entities[] {
  return lens.definitions
    .traits()
    .filter(({ dataId }) => dataId.length > 0 && dataId.every(({ name }) => lens.knows(name)))
    .map((trait) => entitiesOf(lens, trait));
}

/** The label in the first of the lenses that gives one. */
export function firstLabel(lenses: Iterable<Lens>, ciid: string): string | undefined {
  for (const lens of lenses) {
    const row = lens.snapshot.rowOf(ciid);
    const label = row === undefined ? null : labelOf(lens, row);
    if (label !== null) return label;
  }
  return undefined;
}

export function inactiveStatus(
  snapshot: Snapshot,
  row: Row | undefined,
): InactiveStatus | undefined {
  const status = row === undefined ? undefined : snapshot.status(row);
  return status === 'archived' || status === 'deleted' ? status : undefined;
}

export function marksOf(lens: Lens, row: Row): Marks {
  const [label, status] = [labelOf(lens, row), inactiveStatus(lens.snapshot, row)];
  return { ...(label !== null && { label }), ...(status && { status }) };
}
