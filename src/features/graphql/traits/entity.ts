import type { TraitRelation } from '../../../domain/definitions/types.js';
import type { Entities } from '../../../domain/entities/entities.js';
import type { Lens } from '../../../domain/layers/lens.js';
import { currentCiid } from '../../../domain/quality/redirects.js';
import { type Row, liveRow } from '../../../domain/snapshot/snapshot.js';
import { Ci, type MergedRelation } from '../cis/ci.js';

/** The source of both `TEWrapper_T` and `TE_T`. */
export class EntityNode {
  constructor(
    readonly entities: Entities,
    readonly row: Row,
  ) {}

  /** Null unless the CI has the trait. */
  static of(entities: Entities, ciid: string): EntityNode | null {
    const { snapshot } = entities.lens;
    const row = liveRow(snapshot, currentCiid(snapshot, ciid));
    return row !== undefined && entities.has(row) ? new EntityNode(entities, row) : null;
  }

  get ciid(): string {
    return this.entities.lens.snapshot.ciidOf(this.row);
  }
}

/** `RelatedCIType`, for each CI at the far end of an entity's relation. */
export function relatedCis({ entities, row }: EntityNode, relation: TraitRelation): RelatedCi[] {
  const { lens } = entities;
  const { direction, predicate } = relation;
  // Few queries ask for the relations themselves, and then for all of them.
  let merged: MergedRelation[] | undefined;
  const relationAt = (index: number) =>
    (merged ??= new Ci(lens, lens.snapshot.ciidOf(row))
      .relations(direction, predicate)
      .filter((each) => !each.relation.mask))[index];
  return entities
    .related(row, relation)
    .map((other, index) => new RelatedCi(lens, lens.snapshot.ciidOf(other), index, relationAt));
}

class RelatedCi {
  constructor(
    private readonly lens: Lens,
    readonly relatedCIID: string,
    private readonly index: number,
    private readonly relationAt: (index: number) => MergedRelation | undefined,
  ) {}

  get relatedCI(): Ci {
    return new Ci(this.lens, this.relatedCIID);
  }

  get relation(): MergedRelation | undefined {
    return this.relationAt(this.index);
  }
}
