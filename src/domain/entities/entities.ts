import type { TraitAttribute, TraitRelation } from '../definitions/types.js';
import { type Json, setOwn } from '../json.js';
import type { AttributeReader, Lens } from '../layers/lens.js';
import { ensure } from '../maps.js';
import { Refusal, quote } from '../refusal.js';
import { indexedName } from '../scan/lookup-index.js';
import { type Row, liveRow } from '../snapshot/snapshot.js';
import { acceptedValue, checkOf, countFailure } from '../traits/constraints.js';
import { type Trait, isRequiredRelation } from '../traits/trait.js';
import { toPlain, toSelfDescribing } from '../values/convert.js';
import type { Value } from '../values/value.js';
import type { Work } from '../work.js';
import { sameDataId } from './data-ids.js';

export type Entity = Record<string, Json>;

export interface TraitFailure {
  readonly identifier: string;
  readonly reason: string;
}

const opened = new WeakMap<Lens, Map<Trait, Entities>>();

export function entitiesOf(lens: Lens, trait: Trait | string): Entities {
  const resolved = typeof trait === 'string' ? lens.definitions.requireTrait(trait) : trait;
  const ofLens = ensure(opened, lens, () => new Map<Trait, Entities>());
  return ensure(ofLens, resolved, () => new Entities(lens, resolved));
}

/** The CIs of a lens, seen through one trait. */
export class Entities {
  /** Whether a CI meets the requirements, whatever its status. */
  readonly has: (row: Row) => boolean;
  private readonly fields: ReadonlyMap<TraitAttribute, AttributeReader>;
  private remembered?: (row: Row) => boolean;

  constructor(
    readonly lens: Lens,
    readonly trait: Trait,
  ) {
    this.fields = new Map(
      trait.attributes.map((attribute) => [attribute, checkedReader(lens, attribute)]),
    );
    const required = trait.attributes
      .filter((each) => each.required)
      .map((each) => this.reader(each));
    const relations = trait.relations.filter(isRequiredRelation);
    this.has = (row) => {
      for (const read of required) if (read(row) === undefined) return false;
      for (const relation of relations) if (this.relationFailure(row, relation)) return false;
      return true;
    };
  }

  /** `has`, for when most rows will be asked about. */
  get scanHas(): (row: Row) => boolean {
    return (this.remembered ??= this.lens.remember({ kind: 'trait', id: this.trait.id }, this.has));
  }

  /** A value of the wrong type, or one that breaks a constraint, reads as unset. */
  reader(attribute: TraitAttribute): AttributeReader {
    return this.fields.get(attribute) ?? checkedReader(this.lens, attribute);
  }

  related(row: Row, { direction, predicate }: TraitRelation): Row[] {
    return this.lens.related(row, direction, predicate);
  }

  /** The entity as plain JSON, in the form that a write takes back. */
  read(row: Row): Entity {
    const entity: Entity = {};
    for (const [{ identifier, type }, read] of this.fields) {
      setOwn(entity, identifier, shownValue(read(row), type));
    }
    for (const relation of this.trait.relations) {
      setOwn<Json>(
        entity,
        relation.identifier,
        this.related(row, relation).map((other) => this.lens.snapshot.ciidOf(other)),
      );
    }
    return entity;
  }

  /** The requirements that the CI does not meet. */
  failures(row: Row): TraitFailure[] {
    const { attributes, relations } = this.trait;
    return [
      ...attributes
        .filter((each) => each.required)
        .map((each) => [each, this.attributeFailure(row, each)] as const),
      ...relations
        .filter(isRequiredRelation)
        .map((each) => [each, this.relationFailure(row, each)] as const),
    ].flatMap(([{ identifier }, reason]) => (reason ? { identifier, reason } : []));
  }

  relationFailure(row: Row, relation: TraitRelation): string | undefined {
    const { length } = this.lens.relatedInAnyOrder(row, relation.direction, relation.predicate);
    const reason = countFailure(relation, length);
    return reason && `The relation ${quote(relation.predicate)} ${reason}.`;
  }

  requireRow(ciid: string): Row {
    const row = liveRow(this.lens.snapshot, ciid);
    if (row !== undefined && this.has(row)) return row;
    const { id } = this.trait;
    const advice =
      row === undefined ? '' : ` GET /api/v1/cis/${ciid}/explain?trait=${id} tells why.`;
    throw unknownEntity(this.trait, ciid, this.lens.layers, advice);
  }

  /** Undefined if a part of it is unset. */
  dataIdOf(row: Row): Value[] | undefined {
    const values = this.trait.dataId.map((attribute) => this.reader(attribute)(row));
    return values.every((value) => value !== undefined) ? values : undefined;
  }

  /** Finds the CIs that carry a data ID, with the trait or without, lowest CIID first. */
  *carriers(): Work<(dataId: readonly Value[]) => Row[]> {
    const lookup = yield* this.lens.index(this.trait.dataId.map(indexedName));
    return (dataId) =>
      lookup(dataId)
        .filter((row) => sameDataId(this.trait, this.dataIdOf(row), dataId))
        .sort(this.lens.byCiid);
  }

  private attributeFailure(row: Row, attribute: TraitAttribute): string | undefined {
    const value = this.lens.reader(attribute.name)(row);
    const reason = value === undefined ? 'is required, and is missing' : checkOf(attribute)(value);
    return reason && `The attribute ${quote(attribute.name)} ${reason}.`;
  }
}

export function unknownEntity(
  trait: Trait,
  ciid: string,
  layers: readonly string[],
  advice = '',
): Refusal {
  const detail = `There is no ${quote(trait.id)} entity ${ciid} in the layers ${layers.join()}.${advice}`;
  return new Refusal('not-found', 'entity.unknown', detail);
}

/** An attribute as an entity shows it. Where the trait gives no type, the value tells its own. */
export function shownValue(value: Value | undefined, type: TraitAttribute['type']): Json {
  if (value === undefined) return null;
  return type ? toPlain(value) : toSelfDescribing(value);
}

function checkedReader(lens: Lens, attribute: TraitAttribute): AttributeReader {
  const read = lens.reader(attribute.name);
  const accepted = acceptedValue(attribute);
  return (row) => accepted(read(row));
}
