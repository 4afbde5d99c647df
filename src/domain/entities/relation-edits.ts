import type { TraitRelation } from '../definitions/types.js';
import type { Event } from '../events.js';
import type { Lens } from '../layers/lens.js';
import { linkAt, relationEvent } from '../snapshot/snapshot.js';
import { MASK } from '../values/value.js';
import { unrelate } from '../writes/minimal-writes.js';

export type Ends = readonly [from: string, predicate: string, to: string];

export const endsOf = (
  ciid: string,
  { direction, predicate }: TraitRelation,
  other: string,
): Ends => (direction === 'out' ? [ciid, predicate, other] : [other, predicate, ciid]);

/** The first of some layers that holds or masks a relation, if it holds it. */
export function supplierOf({ snapshot }: Lens, layers: readonly string[], ends: Ends) {
  const top = layers.find((each) => linkAt(snapshot, each, ...ends) !== undefined);
  return top !== undefined && linkAt(snapshot, top, ...ends) === true ? top : undefined;
}

/** Takes a relation out of the layer. One that gives way to another must not show through from below. */
export function dropRelation(
  lens: Lens,
  layer: string,
  ends: Ends,
  givesWay: boolean,
): Event | undefined {
  const below =
    givesWay && lens.includes(layer) ? lens.layers.slice(lens.layers.indexOf(layer) + 1) : [];
  return supplierOf(lens, below, ends) === undefined
    ? unrelate(lens, layer, ...ends)
    : relationEvent(layer, ...ends, MASK);
}
