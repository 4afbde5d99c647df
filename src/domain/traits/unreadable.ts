import { isDeepStrictEqual } from 'node:util';
import type { TraitAttribute } from '../definitions/types.js';
import { type TraitFailure, entitiesOf } from '../entities/entities.js';
import type { Lens } from '../layers/lens.js';
import { quote } from '../refusal.js';
import { type Row, allRows } from '../snapshot/snapshot.js';
import { type Entry, MASK, type Value } from '../values/value.js';
import { type Work, forEach } from '../work.js';
import { checkOf } from './constraints.js';
import type { Trait } from './trait.js';

/** Why a trait reads a stored entry as unset. Undefined if it reads it, or if there is no value. */
export function whyUnreadable(
  attribute: TraitAttribute,
  entry: Entry | undefined,
): string | undefined {
  const reason = isValue(entry) ? checkOf(attribute)(entry) : undefined;
  return reason && `The attribute ${quote(attribute.name)} ${reason}.`;
}

/** The values that a CI shows in the lens and that the trait cannot read, be it an entity or not. */
export function unreadableValues(lens: Lens, trait: Trait, row: Row): TraitFailure[] {
  return trait.attributes.flatMap((attribute) => {
    const reason = whyUnreadable(attribute, lens.reader(attribute.name)(row));
    return reason ? { identifier: attribute.identifier, reason } : [];
  });
}

/** The stored values under one name that a change of a trait makes unreadable. */
export interface Unreadable {
  readonly identifier: string;
  readonly name: string;
  /** What the trait asks for now. It may have another name, and is absent if it was dropped. */
  readonly wanted?: TraitAttribute;
  readonly layers: Set<string>;
  count: number;
  /** Why, for the first value that is still read under its name. */
  reason?: string;
}

interface Change {
  readonly found: Unreadable;
  readonly loses: (value: Value, row: Row) => boolean;
}

/**
 * Compares two lenses that differ in their definitions. It counts the values of every layer, since
 * one that is hidden in this layerset shows in another.
 */
export function* madeUnreadable(before: Lens, after: Lens, id: string): Work<Unreadable[]> {
  const [was, is] = [before.definitions.trait(id), after.definitions.trait(id)];
  if (!is) return [];
  const { snapshot, layers } = after;
  const checks = changesOf(was, is, after).flatMap((change) =>
    layers.flatMap((layer) => {
      const column = snapshot.column(layer, change.found.name);
      return column ? { ...change, layer, column } : [];
    }),
  );
  if (checks.length === 0) return [];
  const [had, has] = [was && entitiesOf(before, was).has, entitiesOf(after, is).has];
  yield* forEach(allRows(snapshot.rowCount), (row) => {
    if (snapshot.status(row) === 'purged' || !(had?.(row) || has(row))) return;
    for (const { found, loses, layer, column } of checks) {
      const entry = column.get(row);
      if (!isValue(entry) || !loses(entry, row)) continue;
      found.count++;
      found.layers.add(layer);
      if (found.wanted?.name === found.name) found.reason ??= whyUnreadable(found.wanted, entry);
    }
  });
  return [...new Set(checks.map(({ found }) => found))].filter(({ count }) => count > 0);
}

function changesOf(was: Trait | undefined, is: Trait, after: Lens): Change[] {
  const reads = (attribute: TraitAttribute, value: Value) => !checkOf(attribute)(value);
  const start = ({ identifier, name }: TraitAttribute, wanted?: TraitAttribute): Unreadable => ({
    identifier,
    name,
    wanted,
    layers: new Set(),
    count: 0,
  });
  const earlier = was?.attributes ?? [];
  const oldByName = new Map(earlier.map((each) => [each.name, each]));
  const oldById = new Map(earlier.map((each) => [each.identifier, each]));
  const newById = new Map(is.attributes.map((each) => [each.identifier, each]));
  const names = new Set(is.attributes.map(({ name }) => name));
  const changes: Change[] = [];
  for (const attribute of is.attributes) {
    const same = oldById.get(attribute.identifier);
    const old = same?.name === attribute.name ? same : oldByName.get(attribute.name);
    if (old && isDeepStrictEqual(old, attribute)) continue;
    changes.push({
      found: start(attribute, attribute),
      loses: (value) => !reads(attribute, value) && (!old || reads(old, value)),
    });
  }
  for (const old of earlier.filter(({ name }) => !names.has(name))) {
    const renamed = newById.get(old.identifier);
    const successor = renamed && after.reader(renamed.name);
    changes.push({
      found: start(old, renamed),
      loses: (value, row) => reads(old, value) && successor?.(row) === undefined,
    });
  }
  return changes;
}

const isValue = (entry: Entry | undefined): entry is Value => entry !== undefined && entry !== MASK;
