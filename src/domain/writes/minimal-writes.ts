import type { Event } from '../events.js';
import type { Lens } from '../layers/lens.js';
import { type Row, attributeEvent, entryAt, linkAt, relationEvent } from '../snapshot/snapshot.js';
import { sameEntry } from '../values/compare.js';
import { MASK, type Value } from '../values/value.js';

// Writes that know the rest of the layerset, and never copy what another layer supplies.
// Each gives the event that is needed, if any.

export function setUnlessSupplied(
  lens: Lens,
  layer: string,
  ci: string,
  name: string,
  value: Value,
): Event | undefined {
  const { snapshot } = lens;
  const row = snapshot.rowOf(ci);
  if (row === undefined) return attributeEvent(layer, ci, name, value);
  const held = snapshot.column(layer, name)?.get(row);
  if (sameEntry(held, value)) return undefined;
  // A stored value that a lower generator covers would not show, so it is not supplied.
  const supplied = topOfOthers(lens, layer, (other) =>
    isGeneratedBelow(lens, layer, other, name, row) ? MASK : snapshot.column(other, name)?.get(row),
  );
  if (sameEntry(supplied, value)) {
    return held === undefined ? undefined : attributeEvent(layer, ci, name, undefined);
  }
  const isGenerated = lens.plan.byName.has(name) && sameEntry(lens.reader(name)(row), value);
  return isGenerated ? undefined : attributeEvent(layer, ci, name, value);
}

export function unset(
  { snapshot }: Lens,
  layer: string,
  ci: string,
  name: string,
): Event | undefined {
  return entryAt(snapshot, layer, ci, name) === undefined
    ? undefined
    : attributeEvent(layer, ci, name, undefined);
}

export function relateUnlessSupplied(
  lens: Lens,
  layer: string,
  from: string,
  predicate: string,
  to: string,
): Event | undefined {
  const linkIn = (each: string) => linkAt(lens.snapshot, each, from, predicate, to);
  const held = linkIn(layer);
  const wanted = topOfOthers(lens, layer, linkIn) === true ? undefined : true;
  return held === true || held === wanted
    ? undefined
    : relationEvent(layer, from, predicate, to, wanted);
}

/** A mask stays: removing it would bring the relation back. */
export function unrelate(
  { snapshot }: Lens,
  layer: string,
  from: string,
  predicate: string,
  to: string,
): Event | undefined {
  const isHeld = linkAt(snapshot, layer, from, predicate, to) === true;
  return isHeld ? relationEvent(layer, from, predicate, to, undefined) : undefined;
}

function isGeneratedBelow(lens: Lens, layer: string, other: string, name: string, row: Row) {
  const isBelow = lens.layers.indexOf(other) >= lens.layers.indexOf(layer);
  return isBelow && lens.generatorIn(other, name, row) !== undefined;
}

function topOfOthers<T>(
  { layers }: Lens,
  layer: string,
  entryIn: (layer: string) => T | undefined,
): T | undefined {
  for (const other of layers) {
    const entry = other === layer ? undefined : entryIn(other);
    if (entry !== undefined) return entry;
  }
  return undefined;
}
