import type { Direction } from '../definitions/types.js';
import type { Stage } from '../generators/plan.js';
import { GeneratorFailure } from '../generators/program.js';
import { compareIds } from '../ids.js';
import { ensure } from '../maps.js';
import type { Row, StoredRelation } from '../snapshot/snapshot.js';
import type { Entry } from '../values/value.js';
import type { Lens } from './lens.js';

/** A stored entry has a position, and a generated one a generator. */
export interface StackedEntry {
  readonly layer: string;
  readonly entry: Entry;
  readonly position?: number;
  readonly generator?: string;
}

/** The entries for one thing, top first. The first wins, and hides the others. */
export type Stack<T> = readonly [T, ...T[]];

export interface AttributeStacks {
  /** In the order of the names. */
  readonly stacks: ReadonlyMap<string, Stack<StackedEntry>>;
  readonly failures: readonly { readonly stage: Stage; readonly failure: GeneratorFailure }[];
}

/** All that the layerset has for a CI's attributes, masks and hidden values included. */
export function attributeStacks(lens: Lens, row: Row): AttributeStacks {
  const byName = new Map<string, StackedEntry[]>();
  const failures = [];
  for (const { layer, name, entry, position } of lens.snapshot.attributes(row)) {
    if (lens.includes(layer)) ensure(byName, name, () => []).push({ layer, entry, position });
  }
  for (const stage of lens.plan.stages) {
    const result = lens.runs.of(stage)(row);
    if (result instanceof GeneratorFailure) failures.push({ stage, failure: result });
    else if (result !== undefined) {
      ensure(byName, stage.name, () => []).unshift({
        layer: stage.layer,
        entry: result,
        generator: stage.id,
      });
    }
  }
  const named = [...byName].sort(([a], [b]) => compareIds(a, b));
  return {
    stacks: new Map(named.map(([name, entries]) => [name, topFirst(lens, entries)])),
    failures,
  };
}

/** All that the layerset has for a CI's relations, masks included, by predicate and then CIID. */
export function relationStacks(
  lens: Lens,
  row: Row,
  direction: Direction,
  predicate?: string,
): Stack<StoredRelation>[] {
  const byEnd = new Map<string, StoredRelation[]>();
  for (const relation of lens.snapshot.relations(row, direction, predicate)) {
    if (!lens.includes(relation.layer)) continue;
    ensure(byEnd, `${relation.predicate} ${relation.other}`, () => []).push(relation);
  }
  return Array.from(byEnd.values(), (entries) => topFirst(lens, entries)).sort(
    ([a], [b]) => compareIds(a.predicate, b.predicate) || lens.byCiid(a.other, b.other),
  );
}

function topFirst<T extends { readonly layer: string }>({ layers }: Lens, entries: T[]): Stack<T> {
  return entries.sort((a, b) => layers.indexOf(a.layer) - layers.indexOf(b.layer)) as [T, ...T[]];
}
