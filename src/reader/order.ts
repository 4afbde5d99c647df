import type { Document } from 'mongodb';
import type { EntityDocument } from '../../projections/mongodb/documents.js';
import {
  keyPath,
  keyedAttributes,
  keysName,
  sortedKeys,
} from '../../projections/mongodb/layout.js';
import type { TraitAttribute } from '../domain/definitions/types.js';
import type { SortKey } from '../domain/filters/filter.js';
import type { Trait } from '../domain/traits/trait.js';
import { askFullNode } from './refusals.js';
import { indexOfField } from './translate.js';

interface Column {
  readonly direction: 1 | -1;
  readonly valueIn: (document: Pick<EntityDocument, '_id' | '_keys'>) => unknown;
}

/** MongoDB's limit. */
const columnsMax = 32;

/** The order of a list, as a full node has it: unset values last, and the CIID to break ties. */
export class Order {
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
