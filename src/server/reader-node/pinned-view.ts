import type { Collection, Document, FindOptions } from 'mongodb';
import { type EntityDocument, parseContent } from '../../../projections/mongodb/documents.js';
import type { MongoStore } from '../../../projections/mongodb/store.js';
import { type Filter, everything } from '../../domain/filters/filter.js';
import { quote } from '../../domain/refusal.js';
import type { CiStatus } from '../../domain/snapshot/snapshot.js';
import type { Trait } from '../../domain/traits/trait.js';
import type { Interruption } from '../../platform/cooperate.js';
import type { Order } from './order.js';
import { askFullNode } from './refusals.js';
import type { Projection } from './replica.js';
import { type Candidate, type Translation, isExact, translate } from './translate.js';

export interface Found extends Candidate {
  readonly etag?: string;
  readonly status: CiStatus;
}

export interface Scan {
  readonly sort?: Record<string, 1 | -1>;
  readonly skip?: number;
  readonly limit?: number;
}

/**
 * They are sent back in a query, which may take 16 MB.
 * @limit Cluster mode | Related entities that a reader's filter may match
 */
const relatedMax = 200_000;
/**
 * Below the socket's timeout, so that the server gives up too.
 * @limit Cluster mode | One query of a reader | {s} in MongoDB
 */
const maxTimeMS = 25_000;
const batchSize = 500;

/** The collections of one layerset, for the length of one request. */
export class PinnedView {
  private relatedCount = 0;

  constructor(
    private readonly store: MongoStore,
    readonly projection: Projection,
    readonly layers: readonly string[],
    private readonly signal?: Interruption,
  ) {}

  collection(trait: Trait): Collection<EntityDocument> {
    const layerset = this.layers.join();
    const projected = this.projection.checkpoint.collections.find(
      (each) => each.trait === trait.id && each.layers.join() === layerset,
    );
    if (projected) return this.store.entities(projected.name);
    throw askFullNode(`read ${quote(trait.id)} in the layers ${layerset}, as no view pins that`);
  }

  /** `also` must hold too, and is already a query. */
  async select(trait: Trait, filter = everything, also: Document = {}): Promise<Translation> {
    // Nothing tells whether such an entity would pass, or where it would sort.
    const large = await this.collection(trait).findOne({ tooLarge: true });
    if (large) throw tooLarge(large._id);
    const translation = await translate(filter, trait, (id, where) => this.resolve(id, where));
    return narrowed(translation, also);
  }

  async count(trait: Trait, selection: Translation): Promise<number> {
    if (isExact(selection))
      return this.collection(trait).countDocuments(selection.most, { maxTimeMS });
    let count = 0;
    for await (const found of this.find(trait, selection.most))
      count += Number(selection.test(found));
    return count;
  }

  /** To spare MongoDB a sort of all that passes, an index first tells where the page ends. */
  async page(trait: Trait, selection: Translation, order: Order, skip: number, limit: number) {
    const take = async (among: Translation) => {
      const page: Found[] = [];
      for await (const found of this.scan(trait, among, { sort: order.sort, skip, limit }))
        page.push(found);
      return page;
    };
    const { lead } = order;
    if (!lead || !isExact(selection)) return take(selection);
    const last = { sort: lead.sort, skip: skip + limit - 1, limit: 1, projection: { _keys: 1 } };
    for await (const edge of this.documents(trait, narrowed(selection, lead.isSet).most, last)) {
      const page = await take(narrowed(selection, lead.upTo(edge)));
      // A write between the two queries can leave it short, and then it would pass for the last.
      if (page.length === limit) return page;
    }
    return take(selection);
  }

  async *scan(trait: Trait, selection: Translation, scan: Scan = {}): AsyncIterable<Found> {
    if (isExact(selection)) return yield* this.find(trait, selection.most, scan);
    const { sort, skip = 0, limit = Infinity } = scan;
    let count = 0;
    for await (const found of this.find(trait, selection.most, { sort })) {
      if (selection.test(found) && ++count > skip) yield found;
      if (count >= skip + limit) return;
    }
  }

  async *find(trait: Trait, query: Document, scan: Scan = {}): AsyncIterable<Found, void> {
    const projection = { _content: 1, _etag: 1, status: 1 };
    for await (const { _id, _content, _etag, status } of this.documents(trait, query, {
      ...scan,
      projection,
    })) {
      if (_content === undefined) throw tooLarge(_id);
      yield { ciid: _id, etag: _etag, status, ...parseContent(_content) };
    }
  }

  private async *documents(trait: Trait, query: Document, options: FindOptions) {
    const settings = { ...options, batchSize, maxTimeMS, allowDiskUse: true };
    for await (const document of this.collection(trait).find(query, settings)) {
      this.signal?.throwIfAborted();
      yield document;
    }
  }

  private async resolve(id: string, filter: Filter): Promise<ReadonlySet<string>> {
    const trait = this.projection.definitions.requireTrait(id);
    const ciids = new Set<string>();
    for await (const { ciid } of this.scan(trait, await this.select(trait, filter))) {
      if (++this.relatedCount > relatedMax)
        throw askFullNode(
          `filter by more than ${relatedMax.toLocaleString('en')} related entities`,
        );
      ciids.add(ciid);
    }
    return ciids;
  }
}

/** The same, for only the documents that a query finds. */
export function narrowed(translation: Translation, query: Document): Translation {
  const most = { $and: [query, translation.most] };
  const least = isExact(translation) ? most : { $and: [query, translation.least] };
  return { most, least, test: translation.test };
}

const tooLarge = (ciid: string) =>
  askFullNode(`read the entity ${ciid}, which is too large for MongoDB`);
