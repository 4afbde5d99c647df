import { type IQueryHandler, QueryHandler } from '@nestjs/cqrs';
import { unknownEntity } from '../../domain/entities/entities.js';
import { type EntityItem, planExpansions } from '../../domain/entities/items.js';
import { parseFilter } from '../../domain/filters/pql.js';
import { parseSort, traitScope } from '../../domain/filters/scope.js';
import type { Trait } from '../../domain/traits/trait.js';
import { type EntityRead, GetEntity, ListEntities } from '../../features/entities/messages.js';
import {
  Answer,
  type Cursor,
  FetchedListing,
  Listing,
  defaultLimit,
  encodeCursor,
  resume,
} from '../../read/listing.js';
import { layersOf } from '../../read/reads.js';
import { Items, requirePinned } from './items.js';
import { Order } from './order.js';
import { type Found, PinnedView, narrowed } from './pinned-view.js';
import { askFullNode } from './refusals.js';
import { type Projection, Replica, switching } from './replica.js';

const itemsInPiece = 500;
/** Sort keys are as long as their values, and a query has a size limit. */
const anchorLengthMax = 1_000_000;

export function open(replica: Replica, projection: Projection, read: EntityRead, id: string) {
  if (read.at !== undefined && read.at !== 'now') throw askFullNode('read the past');
  const { definitions } = projection;
  const view = new PinnedView(replica.store, projection, layersOf(read, definitions), read.signal);
  return { view, trait: definitions.requireTrait(id) };
}

function expansionsOf(view: PinnedView, trait: Trait, { expand = [] }: EntityRead) {
  const plan = planExpansions(view.projection.definitions, trait, expand);
  requirePinned(view, plan);
  return plan;
}

@QueryHandler(ListEntities)
export class ListProjectedHandler implements IQueryHandler<ListEntities> {
  constructor(private readonly replica: Replica) {}

  execute(query: ListEntities) {
    return this.replica.read((projection) => this.list(projection, query));
  }

  private async list(projection: Projection, { read, trait: id }: ListEntities) {
    const { view, trait } = open(this.replica, projection, read, id);
    const { filter, sort, status, limit = defaultLimit } = read;
    const scope = traitScope(projection.definitions, trait);
    const [parsed, order] = [parseFilter(filter, scope), new Order(trait, parseSort(sort, scope))];
    const plan = expansionsOf(view, trait, read);
    const { cursor, tag } = resume(read, [view.layers, [id, filter, sort, status]]);
    const selection = await view.select(trait, parsed, { status: { $in: status ?? ['normal'] } });
    const { after, skip } = await startOf(view, trait, order, cursor);
    const rest = narrowed(selection, after);
    const { position } = projection.checkpoint;
    const itemsOf = (page: readonly Found[]) => new Items(view).of(trait, page, plan);
    if (limit === Infinity) {
      const scan = view.scan(trait, rest, { sort: order.sort, skip });
      return new FetchedListing(position, this.pieces(projection, scan, itemsOf));
    }

    const page = await view.page(trait, rest, order, skip, limit + 1);
    const hasMore = page.splice(limit).length > 0;
    const total = cursor || hasMore ? await view.count(trait, selection) : page.length;
    const next = encodeCursor({
      position,
      offset: (cursor?.offset ?? 0) + limit,
      query: tag(),
      definitions: read.definitions === 'now' ? position : undefined,
      after: page.at(-1)?.ciid,
    });
    return new Listing(position, total, await itemsOf(page), hasMore ? next : null);
  }

  /** A stream cannot start again, so it breaks off if the collections are switched under it. */
  private async *pieces(
    projection: Projection,
    scan: AsyncIterable<Found>,
    itemsOf: (page: readonly Found[]) => Promise<EntityItem[]>,
  ): AsyncIterable<EntityItem[]> {
    const page: Found[] = [];
    const piece = async () => {
      const items = await itemsOf(page.splice(0));
      if (await this.replica.stillHolds(projection)) return items;
      throw switching();
    };
    try {
      for await (const found of scan) if (page.push(found) === itemsInPiece) yield await piece();
      yield await piece();
    } catch (error) {
      throw this.replica.explained(error);
    }
  }
}

/** Goes on behind the last entity of the page before or, if that may have moved, by counting. */
async function startOf(view: PinnedView, trait: Trait, order: Order, cursor: Cursor | undefined) {
  if (cursor?.after === undefined) return { after: {}, skip: cursor?.offset ?? 0 };
  const _id = cursor.after;
  if (order.isByCiid) return { after: order.after({ _id }), skip: 0 };
  const anchor = await view.collection(trait).findOne({ _id });
  const after = anchor && anchor.position <= cursor.position ? order.after(anchor) : undefined;
  if (after && JSON.stringify(after).length <= anchorLengthMax) return { after, skip: 0 };
  return { after: {}, skip: Math.max(0, cursor.offset - (anchor ? 0 : 1)) };
}

@QueryHandler(GetEntity)
export class GetProjectedHandler implements IQueryHandler<GetEntity> {
  constructor(private readonly replica: Replica) {}

  execute({ read, trait: id, ciid }: GetEntity) {
    return this.replica.read(async (projection) => {
      const { view, trait } = open(this.replica, projection, read, id);
      for await (const found of view.find(trait, { _id: ciid })) {
        const [item] = await new Items(view).of(trait, [found], expansionsOf(view, trait, read));
        return new Answer(projection.checkpoint.position, item as EntityItem, found.etag);
      }
      throw unknownEntity(trait, ciid, view.layers);
    });
  }
}
