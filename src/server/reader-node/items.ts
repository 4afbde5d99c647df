import { type Entity, shownValue } from '../../domain/entities/entities.js';
import {
  type EntityItem,
  type Expansion,
  requireFewExpanded,
} from '../../domain/entities/items.js';
import { type Json, setOwn } from '../../domain/json.js';
import type { Trait } from '../../domain/traits/trait.js';
import type { Found, PinnedView } from './pinned-view.js';
import { askFullNode } from './refusals.js';

/** An item, and how many entities it holds, itself included. */
interface Counted {
  readonly item: EntityItem;
  readonly count: number;
}

const idsInQuery = 10_000;
/** @limit Cluster mode | Entities that a reader expands for one page */
const fetchedMax = 200_000;

/** Refuses what no view pins, whether or not an entity happens to lead there. */
export function requirePinned(view: PinnedView, plan: readonly Expansion[]): void {
  for (const { trait, inner } of plan.flatMap(({ hinted }) => hinted)) {
    view.collection(trait);
    requirePinned(view, inner);
  }
}

/** Makes the items of one page, fetching each level of an expansion for all of them at once. */
export class Items {
  private fetched = 0;

  constructor(private readonly view: PinnedView) {}

  async of(
    trait: Trait,
    page: readonly Found[],
    plan: readonly Expansion[],
  ): Promise<EntityItem[]> {
    return (await this.counted(trait, page, plan)).map(({ item }) => item);
  }

  private async counted(trait: Trait, page: readonly Found[], plan: readonly Expansion[]) {
    const expanded = new Map<number, ReadonlyMap<string, Counted>>();
    for (const { relation, hinted } of plan) {
      const index = trait.relations.indexOf(relation);
      const ciids = new Set(page.flatMap(({ related }) => related[index] ?? []));
      expanded.set(index, await this.targets([...ciids], hinted));
    }
    return page.map(({ ciid, values, related, status }): Counted => {
      const entity: Entity = {};
      let count = 1;
      trait.attributes.forEach(({ identifier, type }, index) =>
        setOwn(entity, identifier, shownValue(values[index], type)),
      );
      trait.relations.forEach(({ identifier }, index) => {
        const [ciids = [], targets] = [related[index], expanded.get(index)];
        const inner = targets && ciids.flatMap((other) => targets.get(other) ?? []);
        for (const each of inner ?? []) count += each.count;
        setOwn<Json>(entity, identifier, inner?.map(({ item }) => item) ?? ciids);
      });
      requireFewExpanded(count);
      const isInactive = status === 'archived' || status === 'deleted';
      return { item: { ciid, entity, ...(isInactive && { status }) }, count };
    });
  }

  private async targets(ciids: readonly string[], hinted: Expansion['hinted']) {
    const targets = new Map<string, Counted>();
    for (const { trait, inner } of hinted) {
      const missing = ciids.filter((ciid) => !targets.has(ciid));
      const page: Found[] = [];
      for (let start = 0; start < missing.length; start += idsInQuery) {
        const query = { _id: { $in: missing.slice(start, start + idsInQuery) } };
        for await (const found of this.view.find(trait, query)) {
          if (++this.fetched > fetchedMax)
            throw askFullNode(
              `expand more than ${fetchedMax.toLocaleString('en')} entities at once`,
            );
          page.push(found);
        }
      }
      for (const each of await this.counted(trait, page, inner)) targets.set(each.item.ciid, each);
    }
    return targets;
  }
}
