import type { Direction } from '../../../domain/definitions/types.js';
import { compareIds } from '../../../domain/ids.js';
import type { Lens } from '../../../domain/layers/lens.js';
import { sameEntry } from '../../../domain/values/compare.js';
import { type Work, forEach } from '../../../domain/work.js';
import { itemsIn } from '../arguments.js';
import type { MergedAttribute } from '../cis/attribute.js';
import { Ci, type MergedRelation } from '../cis/ci.js';
import { allCiids } from '../cis/search.js';
import type { Resolvers } from '../schema/parts.js';
import type { Maybe, MaybeList, Session } from '../session.js';
import { emptyTrait } from '../traits/exposed.js';

type SideName = 'left' | 'right';

type DiffArguments = Record<`${SideName}Layers`, readonly string[]> &
  Partial<
    Record<`${SideName}TimeThreshold`, Maybe<string>> &
      Record<`${SideName}CIIDs` | `${SideName}Attributes`, MaybeList<string>> &
      Record<'showEqual' | 'allowCrossCIDiffing', Maybe<boolean>>
  >;

interface Side {
  readonly lens: Lens;
  /** Default: all. */
  readonly ciids?: ReadonlySet<string>;
  readonly attributeNames: MaybeList<string>;
}

/** One kind of thing that CIs have, and that can be compared. */
interface Aspect<T> {
  /** The field that lists a CI's comparisons. */
  readonly field: string;
  /** By what they are paired. */
  items(ci: Ci, side: Side): [key: string, item: T][];
  isEqual(left: T, right: T): boolean;
  /** The fields of a comparison beside `left`, `right` and `status`. */
  describe(either: T, left: T | undefined, right: T | undefined): object;
  readonly listsEqualCis?: boolean;
}

export const diffQueries: Resolvers = {
  ciDiffing: (_root, args: DiffArguments, session) => new Diff(session, args),
};

/** `DiffingResultType` */
class Diff {
  private readonly left: Side;
  private readonly right: Side;
  private readonly showsEqual: boolean;
  /** Two different CIs that are compared with each other. */
  private readonly crossed?: readonly [string, string];

  constructor(
    private readonly session: Session,
    args: DiffArguments,
  ) {
    const sideOf = (sideName: SideName): Side => {
      const ciids = args[`${sideName}CIIDs`];
      return {
        lens: session.lens(
          args[`${sideName}Layers`],
          args[`${sideName}TimeThreshold`],
          `${sideName}TimeThreshold`,
        ),
        ciids: ciids ? new Set(itemsIn(ciids, `${sideName}CIIDs`)) : undefined,
        attributeNames: args[`${sideName}Attributes`],
      };
    };
    [this.left, this.right] = [sideOf('left'), sideOf('right')];
    this.showsEqual = args.showEqual ?? true;
    const [left, right] = [this.left, this.right].map(({ ciids }) =>
      ciids?.size === 1 ? [...ciids][0] : undefined,
    );
    if (left && right && left !== right && args.allowCrossCIDiffing !== false)
      this.crossed = [left, right];
  }

  cis(): Work<object[]> {
    return this.compare<MergedAttribute>({
      field: 'attributeComparisons',
      items: (ci, side) => ci.mergedAttributes(side).map((each) => [each.name, each]),
      isEqual: (left, right) => sameEntry(left.entry, right.entry),
      describe: ({ name }) => ({ name }),
    });
  }

  outgoingRelations(): Work<object[]> {
    return this.compare(relations('out'));
  }

  incomingRelations(): Work<object[]> {
    return this.compare(relations('in'));
  }

  effectiveTraits(): Work<object[]> {
    return this.compare<string>({
      field: 'effectiveTraitComparisons',
      items: (ci) =>
        ci
          .traits()
          .filter(({ id }) => id !== emptyTrait)
          .map(({ id }) => [id, id]),
      isEqual: () => true,
      describe: (traitID, left, right) => ({
        traitID,
        leftHasTrait: !!left,
        rightHasTrait: !!right,
      }),
      listsEqualCis: true,
    });
  }

  private *compare<T>(aspect: Aspect<T>): Work<object[]> {
    const listed: object[] = [];
    yield* forEach(yield* this.pairs(), ([leftCIID, rightCIID]) => {
      const [left, right] = [ciOn(this.left, leftCIID), ciOn(this.right, rightCIID)];
      const all = () =>
        comparisons(aspect, itemsOf(aspect, this.left, left), itemsOf(aspect, this.right, right));
      const isShown = ({ status }: { status: string }) => this.showsEqual || status !== 'EQUAL';
      if (!all().some((each) => aspect.listsEqualCis ?? isShown(each))) {
        if (!this.crossed || !this.showsEqual) return;
      }
      // The comparisons are made again when their turn comes: all at once could fill the heap.
      listed.push({
        leftCIID,
        rightCIID,
        leftCIName: left?.name,
        rightCIName: right?.name,
        [aspect.field]: () => all().filter(isShown),
      });
    });
    return listed;
  }

  private *pairs(): Work<(readonly [string, string])[]> {
    if (this.crossed) return [this.crossed];
    const ciids = new Set<string>();
    for (const side of [this.left, this.right])
      yield* forEach(
        side.ciids ?? (yield* allCiids(side.lens.snapshot, this.session.actor)),
        (ciid) => ciids.add(ciid),
      );
    return Array.from(ciids, (ciid) => [ciid, ciid] as const);
  }
}

const ciOn = ({ lens, ciids }: Side, ciid: string) =>
  (ciids?.has(ciid) ?? true) ? new Ci(lens, ciid) : undefined;

const itemsOf = <T>(aspect: Aspect<T>, side: Side, ci: Ci | undefined) =>
  new Map(ci ? aspect.items(ci, side) : []);

function comparisons<T>(aspect: Aspect<T>, lefts: Map<string, T>, rights: Map<string, T>) {
  return [...new Map([...rights, ...lefts])]
    .sort(([a], [b]) => compareIds(a, b))
    .map(([key, either]) => {
      const [left, right] = [lefts.get(key), rights.get(key)];
      const isEqual = left !== undefined && right !== undefined && aspect.isEqual(left, right);
      return {
        ...aspect.describe(either, left, right),
        left,
        right,
        status: isEqual ? 'EQUAL' : 'UNEQUAL',
      };
    });
}

function relations(direction: Direction): Aspect<MergedRelation> {
  const far = direction === 'out' ? 'toCIID' : 'fromCIID';
  return {
    field: 'relationComparisons',
    items: (ci) =>
      ci
        .relations(direction)
        .map((each) => [`${each.relation.predicateID} ${each.relation[far]}`, each]),
    isEqual: (left, right) => left.relation.mask === right.relation.mask,
    describe: ({ relation: { predicateID, fromCIID, toCIID } }) => ({
      predicateID,
      fromCIID,
      toCIID,
    }),
  };
}
