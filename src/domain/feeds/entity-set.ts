import type { Definitions } from '../definitions/definitions.js';
import { type Entity, entitiesOf } from '../entities/entities.js';
import { compileCriteria } from '../filters/criteria.js';
import { type Filter, type RelationPath, everything } from '../filters/filter.js';
import { parseFilter } from '../filters/pql.js';
import { traitScope } from '../filters/scope.js';
import { stringifyJson } from '../json.js';
import type { Lens } from '../layers/lens.js';
import { Refusal } from '../refusal.js';
import { Scan } from '../scan/planner.js';
import { type Rows, noRows } from '../scan/rows.js';
import { type Row, opposite } from '../snapshot/snapshot.js';
import { type Trait, isRequiredRelation } from '../traits/trait.js';
import { type Work, forEach } from '../work.js';

/** The entities that a subscriber follows. */
export interface EntitySelection {
  readonly trait: string;
  readonly layers: readonly string[];
  /** PQL. */
  readonly filter?: string;
}

/** What a selection means under the definitions of one position. */
export interface BoundSelection {
  readonly trait: Trait;
  readonly filter: Filter;
}

/** Throws the refusal that a read of the selection would get. */
export function bindSelection(
  selection: Omit<EntitySelection, 'layers'>,
  definitions: Definitions,
): BoundSelection {
  const trait = definitions.requireTrait(selection.trait);
  const filter = parseFilter(selection.filter, traitScope(definitions, trait)) ?? everything;
  return { trait, filter };
}

/** Where a read would be refused, as before the trait had an identifier, nothing is selected. */
export function bindIfPossible(
  selection: EntitySelection,
  definitions: Definitions,
): BoundSelection | null {
  try {
    return bindSelection(selection, definitions);
  } catch (error) {
    if (error instanceof Refusal) return null;
    throw error;
  }
}

/** Without a predicate, every relation in that direction. */
type Path = Pick<RelationPath, 'direction'> & Partial<RelationPath>;

/** The selected entities at one position. */
export class EntitySet {
  /** Null for a CI that is not in the set. */
  readonly read: (row: Row) => Entity | null = () => null;

  constructor(
    readonly lens: Lens,
    private readonly bound: BoundSelection | null,
  ) {
    if (!bound) return;
    const entities = entitiesOf(lens, bound.trait);
    const matches = compileCriteria(lens, { trait: bound.trait.id, filter: bound.filter });
    this.read = (row) => (row < lens.snapshot.rowCount && matches(row) ? entities.read(row) : null);
  }

  /** Those of some rows, or of all, that are in the set. */
  *members(among?: Rows): Work<Rows> {
    const { lens, bound } = this;
    if (!bound) return noRows;
    const present = among?.filter((row) => row < lens.snapshot.rowCount);
    return yield* new Scan(lens).rows({ trait: bound.trait.id, filter: bound.filter }, present);
  }

  /** Whether the same data gives the same entities in both, though other definitions may differ. */
  isDefinedAs(other: EntitySet): boolean {
    const isSameModel = this.lens.definitions.model === other.lens.definitions.model;
    return isSameModel || this.meaning === other.meaning;
  }

  private get meaning(): string {
    if (!this.bound) return '';
    const { trait, filter } = this.bound;
    const { definitions, plan } = this.lens;
    return stringifyJson([
      filter,
      [trait.id, ...traitsIn(filter)].map((id) => definitions.trait(id)),
      plan.stages.map(({ layer, id }) => [layer, definitions.get('generator', id)]),
    ]);
  }

  /** The relations that can decide whether a CI is in the set. */
  get decidingPaths(): Path[] {
    if (!this.bound) return [];
    return [
      ...this.bound.trait.relations.filter(isRequiredRelation),
      ...this.lens.plan.stages.flatMap(({ program }) => program.follows),
      ...pathsOf(this.bound.filter),
    ];
  }

  /** Those, and the relations that an entity shows. */
  get paths(): Path[] {
    return [...this.decidingPaths, ...(this.bound?.trait.relations ?? [])];
  }

  /** The given rows, and those that a generator or the filter lets depend on them. */
  *reachedFrom(touched: Iterable<Row>): Work<Set<Row>> {
    const rows = new Set<Row>();
    yield* forEach(touched, (row) => rows.add(row));
    const changed = this.lens.plan.followsRelations ? this.lens.runs.withDependants(rows) : rows;
    const filtered = yield* this.filterDependants(this.bound?.filter ?? everything, changed);
    yield* forEach(filtered, (row) => changed.add(row));
    return changed;
  }

  /** A changed relation has touched both its ends, so the relations of this position are enough. */
  private *filterDependants(filter: Filter, changed: ReadonlySet<Row>): Work<Set<Row>> {
    const rows = new Set<Row>();
    for (const part of relationTests(filter)) {
      if (part.kind !== 'related') continue;
      const further = yield* this.filterDependants(part.where, changed);
      const backwards = opposite(part.direction);
      for (const ends of [changed, further]) {
        yield* forEach(ends, (end) => {
          for (const row of this.lens.relatedInAnyOrder(end, backwards, part.predicate))
            rows.add(row);
        });
      }
    }
    return rows;
  }
}

type RelationTest = Extract<Filter, RelationPath>;

function relationTests(filter: Filter): RelationTest[] {
  if ('predicate' in filter) return [filter];
  return 'of' in filter ? [filter.of].flat().flatMap(relationTests) : [];
}

function traitsIn(filter: Filter): string[] {
  if (filter.kind === 'trait') return [filter.id];
  if (filter.kind === 'related') return traitsIn(filter.where);
  return 'of' in filter ? [filter.of].flat().flatMap(traitsIn) : [];
}

function pathsOf(filter: Filter): RelationPath[] {
  return relationTests(filter).flatMap((test) =>
    test.kind === 'related' ? [test, ...pathsOf(test.where)] : [test],
  );
}
