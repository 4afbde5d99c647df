import type { Document } from 'mongodb';
import type { EntityDocument } from '../../../projections/mongodb/documents.js';
import {
  indexedAttributes,
  isSingle,
  keyPath,
  keyedAttributes,
  keysName,
  sortedKeys,
} from '../../../projections/mongodb/layout.js';
import type { TraitAttribute } from '../../domain/definitions/types.js';
import type { SortKey } from '../../domain/filters/filter.js';
import type { Trait } from '../../domain/traits/trait.js';
import { askFullNode } from './refusals.js';
import { indexOfField } from './translate.js';

interface Column {
  readonly direction: 1 | -1;
  readonly valueIn: (document: Pick<EntityDocument, '_id' | '_keys'>) => unknown;
}

/** The first key of an order, which an index has in either direction among the entities that set it. */
export interface LeadingKey {
  readonly isSet: Document;
  readonly sort: Record<string, 1 | -1>;
  /** Finds the documents that come before one, or tie with it. */
  readonly upTo: (edge: Pick<EntityDocument, '_id' | '_keys'>) => Document;
}

/**
 * MongoDB's limit.
 * @limit Cluster mode | Sort keys on a reader | {} with the CIID, where an optional attribute
 * counts twice
 */
const columnsMax = 32;

/** The order of a list, as a full node has it: unset values last, and the CIID to break ties. */
export class Order {
  /** Only if no index has the whole order, but one has its first key. */
  readonly lead?: LeadingKey;
  private readonly columns = new Map<string, Column>();

  constructor(trait: Trait, sort: readonly SortKey[]) {
    for (const { field, descending } of sort) {
      const index = indexOfField(trait, field);
      for (const key of sortedKeys(keyedAttributes(trait)[index] as TraitAttribute)) {
        if (this.columns.has(keyPath(index, key))) continue;
        this.columns.set(keyPath(index, key), {
          direction: descending && key !== 'unset' ? -1 : 1,
          valueIn: ({ _keys }) => _keys?.[keysName(index)]?.[key],
        });
      }
    }
    this.columns.set('_id', { direction: 1, valueIn: ({ _id }) => _id });
    if (this.columns.size > columnsMax) throw askFullNode('sort by this many optional attributes');
    const [first] = sort;
    if (first && (first.descending || sort.length > 1)) this.lead = leadOf(trait, first);
  }

  get isByCiid(): boolean {
    return this.columns.size === 1;
  }

  get sort(): Record<string, 1 | -1> {
    return Object.fromEntries(
      Array.from(this.columns, ([path, { direction }]) => [path, direction]),
    );
  }

  /** Finds the documents that come after one. */
  after(anchor: Pick<EntityDocument, '_id' | '_keys'>): Document {
    const ties: Document = {};
    const alternatives = Array.from(this.columns, ([path, { direction, valueIn }]) => {
      const beyond = { ...ties, [path]: { [direction > 0 ? '$gt' : '$lt']: valueIn(anchor) } };
      ties[path] = valueIn(anchor);
      return beyond;
    });
    return { $or: alternatives };
  }
}

function leadOf(trait: Trait, { field, descending }: SortKey): LeadingKey | undefined {
  const index = indexOfField(trait, field);
  const attribute = keyedAttributes(trait)[index] as TraitAttribute;
  if (!indexedAttributes(trait).includes(attribute)) return undefined;
  const key = isSingle(attribute) ? 'order' : 'sort';
  const path = keyPath(index, key);
  const isSet = attribute.required ? {} : { [keyPath(index, 'unset')]: 0 };
  return {
    isSet,
    sort: { [path]: descending ? -1 : 1 },
    upTo: ({ _keys }) => ({
      ...isSet,
      [path]: { [descending ? '$gte' : '$lte']: _keys?.[keysName(index)]?.[key] },
    }),
  };
}
