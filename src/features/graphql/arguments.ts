import { requireCiid } from '../../domain/ids.js';
import { ensure } from '../../domain/maps.js';
import { type Refusal, badRequest } from '../../domain/refusal.js';
import type { Maybe, MaybeList } from './session.js';

// omnikeeper's schema allows a null in many places where none makes sense.

export const invalid = (path: string, message: string): Refusal =>
  badRequest(path, path ? `${path}: ${message}` : message);

export function required<T>(value: Maybe<T>, path: string): T {
  if (value === null || value === undefined) throw invalid(path, 'A value is needed here.');
  return value;
}

/** The items of a list that may be left out, but may hold no null. */
export function itemsIn<T>(list: MaybeList<T>, path: string): readonly T[] {
  const index = list?.indexOf(null) ?? -1;
  if (index >= 0) throw invalid(`${path}[${index}]`, 'This list may not hold a null.');
  return (list ?? []) as readonly T[];
}

const sets = new WeakMap<object, ReadonlySet<unknown>>();

/** Whether a list that narrows a result lets an item through. The same list comes again for each CI. */
export function lets(list: MaybeList<string>, item: string): boolean {
  return !list || ensure(sets, list, () => new Set(list)).has(item);
}

/** CIIDs in lower case, none of them twice. */
export function distinctCiids(list: MaybeList<string>, path: string): string[] {
  const ciids = new Set<string>();
  for (const given of itemsIn(list, path)) {
    const ciid = requireCiid(given, path);
    if (ciids.has(ciid)) throw invalid(path, `The CI ${ciid} is listed twice.`);
    ciids.add(ciid);
  }
  return [...ciids];
}
