import type { FieldPath } from '../../domain/filters/paths.js';
import { ciidField } from '../../domain/filters/scope.js';
import { type Element, elementsOf } from '../../domain/questions/elements.js';
import { quote } from '../../domain/refusal.js';
import type { Trait } from '../../domain/traits/trait.js';
import type { PinnedView } from './pinned-view.js';
import { askFullNode } from './refusals.js';
import { type Candidate, indexOfField } from './translate.js';

/** Gives the values of one field for each of some entities. */
export type PathValues = (page: readonly Candidate[]) => Promise<Element[][]>;

const idsInQuery = 10_000;
/** @limit Cluster mode | Related CIs that a reader's summary follows from 500 entities */
const reachedMax = 200_000;

/** Refuses a path that leaves the pinned traits, whether or not an entity happens to lead there. */
export function pathValues(
  view: PinnedView,
  trait: Trait,
  { steps, field }: FieldPath,
): PathValues {
  let near: Trait | undefined = trait;
  const hops = steps.map(({ direction, predicate, where }) => {
    const index = near?.relations.findIndex(
      (each) => each.direction === direction && each.predicate === predicate,
    );
    if (index === undefined || index < 0)
      throw askFullNode(`follow the predicate ${quote(predicate)}`);
    near = where.kind === 'trait' ? view.projection.definitions.requireTrait(where.id) : undefined;
    if (near) view.collection(near);
    return { index, far: near };
  });
  if (!near && field !== ciidField)
    throw askFullNode(`read ${quote(field.label)} of a related CI without a trait for it`);
  const place = near ? indexOfField(near, field) : 0;
  const valuesOf = ({ ciid, values }: Candidate) =>
    elementsOf(field === ciidField ? ciid : values[place], field.format);
  return async (page) => {
    let reached = page.map((entity) => [entity]);
    for (const { index, far } of hops) {
      const ciids = reached.map(
        (some) => new Set(some.flatMap((each) => each.related[index] ?? [])),
      );
      const found = await fetched(view, far, ciids);
      reached = ciids.map((some) => [...some].flatMap((ciid) => found.get(ciid) ?? []));
    }
    return reached.map((some) => some.flatMap(valuesOf));
  };
}

/** Without a trait, only their CIIDs are wanted. */
async function fetched(view: PinnedView, trait: Trait | undefined, sets: readonly Set<string>[]) {
  const ciids = [...new Set(sets.flatMap((some) => [...some]))];
  if (ciids.length > reachedMax)
    throw askFullNode(`follow more than ${reachedMax.toLocaleString('en')} relations at once`);
  const found = new Map<string, Candidate>();
  if (!trait) for (const ciid of ciids) found.set(ciid, { ciid, values: [], related: [] });
  for (let start = 0; trait && start < ciids.length; start += idsInQuery) {
    const query = { _id: { $in: ciids.slice(start, start + idsInQuery) } };
    for await (const entity of view.find(trait, query)) found.set(entity.ciid, entity);
  }
  return found;
}
