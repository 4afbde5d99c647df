import type { Direction } from '../../../domain/definitions/types.js';
import { entitiesOf } from '../../../domain/entities/entities.js';
import type { RelationPath } from '../../../domain/filters/filter.js';
import { derivedId } from '../../../domain/ids.js';
import type { Lens } from '../../../domain/layers/lens.js';
import { type Stack, attributeStacks, relationStacks } from '../../../domain/layers/stacks.js';
import { type Link, type Row, liveRow } from '../../../domain/snapshot/snapshot.js';
import type { Trait } from '../../../domain/traits/trait.js';
import { lets } from '../arguments.js';
import { changesetIdAt } from '../history/ids.js';
import { activeTraits, showActiveTrait } from '../manage/traits.js';
import type { Maybe, MaybeList, Session } from '../session.js';
import { emptyTrait } from '../traits/exposed.js';
import { Merged, MergedAttribute } from './attribute.js';

// A CI and a relation each lead to the other, so they share a file.

/** `MergedCIType`. An unknown CIID is a CI that holds nothing. */
export class Ci {
  private readonly row: Row | undefined;

  constructor(
    readonly lens: Lens,
    readonly id: string,
  ) {
    this.row = liveRow(lens.snapshot, id);
  }

  get name(): string | null {
    return this.row === undefined ? null : this.lens.name(this.row);
  }

  get traitEntity(): this {
    return this;
  }

  mergedAttributes({ attributeNames }: { attributeNames?: MaybeList<string> }): MergedAttribute[] {
    if (this.row === undefined) return [];
    return [...attributeStacks(this.lens, this.row).stacks]
      .filter(([name]) => lets(attributeNames, name))
      .map(([name, stack]) => new MergedAttribute(this.id, name, stack));
  }

  outgoingMergedRelations(args: { requiredPredicateID?: Maybe<string> }): MergedRelation[] {
    return this.relations('out', args.requiredPredicateID ?? undefined);
  }

  incomingMergedRelations(args: { requiredPredicateID?: Maybe<string> }): MergedRelation[] {
    return this.relations('in', args.requiredPredicateID ?? undefined);
  }

  effectiveTraits({ traitIDs }: { traitIDs?: MaybeList<string> }): object[] {
    return this.traits()
      .filter(({ id }) => lets(traitIDs, id))
      .map((trait) => this.effectiveTrait(trait));
  }

  /** `EffectiveTraitType` */
  effectiveTrait(trait: Trait): object {
    return {
      ciid: this.id,
      underlyingTrait: () => showActiveTrait(trait),
      traitAttributes: () => this.traitAttributes(trait),
      outgoingTraitRelations: () => this.traitRelations(trait, 'out'),
      incomingTraitRelations: () => this.traitRelations(trait, 'in'),
    };
  }

  traits(): Trait[] {
    const { lens, row } = this;
    return activeTraits(lens.definitions).filter((trait) =>
      row === undefined ? trait.id === emptyTrait : traitTest(lens, trait)(row),
    );
  }

  /** With the masks. */
  relations(direction: Direction, predicate?: string): MergedRelation[] {
    const { lens, row } = this;
    if (row === undefined) return [];
    return relationStacks(lens, row, direction, predicate).map(
      (stack) =>
        new MergedRelation(
          lens,
          endsOf(lens, row, { direction, predicate: stack[0].predicate }, stack[0].other),
          stack,
        ),
    );
  }

  private traitAttributes(trait: Trait): object[] {
    const { lens, row } = this;
    if (row === undefined) return [];
    const merged = new Map(this.mergedAttributes({}).map((each) => [each.name, each]));
    return trait.attributes
      .filter((attribute) => entitiesOf(lens, trait).reader(attribute)(row) !== undefined)
      .map(({ identifier, name }) => ({ identifier, mergedAttribute: merged.get(name) }));
  }

  private traitRelations({ relations }: Trait, direction: Direction): object[] {
    return relations
      .filter((relation) => relation.direction === direction)
      .map(({ identifier, predicate }) => ({
        identifier,
        relations: this.relations(direction, predicate).filter(({ relation }) => !relation.mask),
      }));
  }
}

/** Whether a CI has one of the `activeTraits`. */
export function traitTest(lens: Lens, trait: Trait): (row: Row) => boolean {
  if (trait.id !== emptyTrait) return entitiesOf(lens, trait).has;
  const layers = new Set(lens.layers);
  return (row) => !lens.snapshot.holdsAttribute(row, layers);
}

interface Ends {
  readonly from: string;
  readonly predicate: string;
  readonly to: string;
}

interface StoredLink {
  readonly layer: string;
  readonly link: Link;
  readonly position: number;
}

function endsOf(
  { snapshot }: Lens,
  row: Row,
  { direction, predicate }: RelationPath,
  other: Row,
): Ends {
  const [own, far] = [snapshot.ciidOf(row), snapshot.ciidOf(other)];
  return direction === 'out'
    ? { from: own, predicate, to: far }
    : { from: far, predicate, to: own };
}

/** `RelationType`: what one layer holds for a relation. */
export class RelationNode {
  readonly fromCIID: string;
  readonly predicateID: string;
  readonly toCIID: string;
  readonly mask: boolean;

  constructor(
    private readonly lens: Lens,
    ends: Ends,
    private readonly stored: StoredLink,
  ) {
    ({ from: this.fromCIID, predicate: this.predicateID, to: this.toCIID } = ends);
    this.mask = stored.link !== true;
  }

  id(args: unknown, session: Session): string {
    return derivedId(
      'relation',
      this.changesetID(args, session),
      this.fromCIID,
      this.predicateID,
      this.toCIID,
    );
  }

  changesetID(_args: unknown, session: Session): string {
    return changesetIdAt(session, this.stored.position, this.stored.layer);
  }

  get fromCI(): Ci {
    return new Ci(this.lens, this.fromCIID);
  }

  get toCI(): Ci {
    return new Ci(this.lens, this.toCIID);
  }

  get fromCIName(): string | null {
    return this.fromCI.name;
  }

  get toCIName(): string | null {
    return this.toCI.name;
  }
}

/** `MergedRelationType` */
export class MergedRelation extends Merged<StoredLink> {
  readonly relation: RelationNode;

  constructor(lens: Lens, ends: Ends, stack: Stack<StoredLink>) {
    super(stack);
    this.relation = new RelationNode(lens, ends, stack[0]);
  }
}
