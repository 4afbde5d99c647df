import type { Direction } from '../definitions/types.js';
import { type Entities, entitiesOf } from '../entities/entities.js';
import { type Marks, firstLabel, inactiveStatus } from '../entities/labels.js';
import { compareIds } from '../ids.js';
import { type Json, setOwn } from '../json.js';
import type { Lens } from '../layers/lens.js';
import type { CiStatus, Row } from '../snapshot/snapshot.js';
import { sorted } from '../sorting.js';
import { sameEntry } from '../values/compare.js';
import { toPlain, toSelfDescribing } from '../values/convert.js';
import type { Value } from '../values/value.js';
import { type Work, forEach } from '../work.js';

export const ciChanges = ['added', 'removed', 'changed'] as const;
export type CiChange = (typeof ciChanges)[number];

interface RelationKind {
  readonly predicate: string;
  readonly direction: Direction;
  /** In a trait's terms. */
  readonly identifier?: string;
}

export interface RelationDifference extends RelationKind, Marks {
  readonly change: 'added' | 'removed';
  /** The other end. */
  readonly ciid: string;
}

export interface Difference {
  readonly ciid: string;
  readonly name: string | null;
  readonly label?: string | null;
  readonly change: CiChange;
  readonly attributes: Record<string, { readonly before: Json; readonly after: Json }>;
  readonly relations: RelationDifference[];
  readonly status?: { readonly before: CiStatus; readonly after: CiStatus };
}

/** What one side shows of a CI. */
interface CiState {
  /** By name, or by identifier. A typed value reads as plain JSON, as in an entity. */
  readonly attributes: ReadonlyMap<string, { readonly value: Value; readonly isTyped?: boolean }>;
  readonly relations: ReadonlyMap<string, RelationKind & { readonly others: readonly Row[] }>;
}

const blank: CiState = { attributes: new Map(), relations: new Map() };

/** Two lenses side by side: two moments, two layersets, or both. */
export class Comparison {
  constructor(
    readonly before: Lens,
    readonly after: Lens,
    /** Compares its entities. A side that does not know the trait has none. */
    readonly trait?: string,
    /** A CI with another status counts as absent, as it does in a list. */
    private readonly statuses: readonly CiStatus[] = ['normal'],
  ) {}

  /** The lens that knows every row of both. */
  get newer(): Lens {
    return this.before.snapshot.rowCount > this.after.snapshot.rowCount ? this.before : this.after;
  }

  /** Those of the candidates that differ, in CIID order. */
  *rows(candidates: Iterable<Row>, changes: readonly CiChange[] = ciChanges): Work<Row[]> {
    const rows: Row[] = [];
    yield* forEach(candidates, (row) => {
      const change = this.difference(row)?.change;
      if (change && changes.includes(change)) rows.push(row);
    });
    return yield* sorted(rows, this.newer.byCiid);
  }

  difference(row: Row): Difference | undefined {
    const [before, after] = [this.state(this.before, row), this.state(this.after, row)];
    if (!before && !after) return undefined;
    const [was, is] = [before ?? blank, after ?? blank];
    const attributes = attributeDifferences(was, is);
    const relations = [
      ...this.relationsOnlyIn(was, is, 'removed'),
      ...this.relationsOnlyIn(is, was, 'added'),
    ];
    const status = {
      before: this.before.snapshot.status(row),
      after: this.after.snapshot.status(row),
    };
    const isSameStatus = status.before === status.after;
    const isSame = isSameStatus && relations.length + Object.keys(attributes).length === 0;
    if (before && after && isSame) return undefined;
    return {
      ciid: this.newer.snapshot.ciidOf(row),
      name: (after ? this.after : this.before).name(row),
      change: before && after ? 'changed' : after ? 'added' : 'removed',
      attributes,
      relations,
      ...(!isSameStatus && { status }),
    };
  }

  /** The difference as people see it. Finding the rows that differ does without labels. */
  labelled(row: Row): Difference | undefined {
    const difference = this.difference(row);
    if (!difference) return undefined;
    const { snapshot } = this.after;
    const sides = [this.after, this.before];
    const relations = difference.relations.map((relation) => {
      const label = firstLabel(sides, relation.ciid);
      const status = inactiveStatus(snapshot, snapshot.rowOf(relation.ciid));
      return { ...relation, ...(label && { label }), ...(status && { status }) };
    });
    return { ...difference, label: firstLabel(sides, difference.ciid) ?? null, relations };
  }

  private state(lens: Lens, row: Row): CiState | undefined {
    const { snapshot, definitions } = lens;
    if (row >= snapshot.rowCount || !this.statuses.includes(snapshot.status(row))) return undefined;
    if (this.trait === undefined) return stateOfCi(lens, row);
    const trait = definitions.trait(this.trait);
    return trait && stateOfEntity(entitiesOf(lens, trait), row);
  }

  private relationsOnlyIn(
    one: CiState,
    other: CiState,
    change: RelationDifference['change'],
  ): RelationDifference[] {
    const { snapshot, byCiid } = this.newer;
    const kinds = [...one.relations].sort(([a], [b]) => compareIds(a, b));
    return kinds.flatMap(([key, { others, ...kind }]) => {
      const shared = new Set(other.relations.get(key)?.others);
      return others
        .filter((row) => !shared.has(row))
        .sort(byCiid)
        .map((row) => ({ change, ...kind, ciid: snapshot.ciidOf(row) }));
    });
  }
}

function attributeDifferences(before: CiState, after: CiState): Difference['attributes'] {
  const differences: Difference['attributes'] = {};
  const shown = ({ attributes }: CiState, name: string): Json => {
    const held = attributes.get(name);
    return held ? (held.isTyped ? toPlain : toSelfDescribing)(held.value) : null;
  };
  for (const name of new Set([...after.attributes.keys(), ...before.attributes.keys()])) {
    if (sameEntry(before.attributes.get(name)?.value, after.attributes.get(name)?.value)) continue;
    setOwn(differences, name, { before: shown(before, name), after: shown(after, name) });
  }
  return differences;
}

/** A CI of which the layerset shows nothing, be it for masks, is absent. */
function stateOfCi(lens: Lens, row: Row): CiState | undefined {
  const attributes = new Map(
    lens.attributeNames(row).map((name) => [name, { value: lens.reader(name)(row) as Value }]),
  );
  const relations = new Map<string, RelationKind & { others: Row[] }>();
  for (const direction of ['out', 'in'] as const) {
    for (const predicate of predicatesOf(lens, row, direction)) {
      const others = lens.relatedInAnyOrder(row, direction, predicate);
      if (others.length > 0)
        relations.set(`${predicate} ${direction}`, { predicate, direction, others });
    }
  }
  return attributes.size + relations.size > 0 ? { attributes, relations } : undefined;
}

function stateOfEntity(entities: Entities, row: Row): CiState | undefined {
  if (!entities.has(row)) return undefined;
  const { trait, lens } = entities;
  const attributes = trait.attributes.flatMap((attribute) => {
    const value = entities.reader(attribute)(row);
    const isTyped = attribute.type !== undefined;
    return value === undefined ? [] : [[attribute.identifier, { value, isTyped }] as const];
  });
  const relations = trait.relations.map(({ identifier, predicate, direction }) => {
    const others = lens.relatedInAnyOrder(row, direction, predicate);
    return [identifier, { identifier, predicate, direction, others }] as const;
  });
  return { attributes: new Map(attributes), relations: new Map(relations) };
}

export function predicatesOf(lens: Lens, row: Row, direction: Direction): Set<string> {
  const predicates = new Set<string>();
  for (const { layer, predicate } of lens.snapshot.relations(row, direction))
    if (lens.includes(layer)) predicates.add(predicate);
  return predicates;
}
