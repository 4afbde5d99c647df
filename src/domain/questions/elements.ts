import { type Json, parseJson } from '../json.js';
import { toUtc } from '../time.js';
import { type SortKey, canonicalText, compareSortKeys, sortKeyOf } from '../values/compare.js';
import type { Format } from '../values/formats.js';
import {
  type Scalar,
  type Value,
  type ValueType,
  itemsOf,
  makeValue,
  typeOf,
} from '../values/value.js';

/** A single value, or one element of an array: what summaries group by and measure. */
export class Element {
  private knownKey?: string;
  private knownOrder?: SortKey;

  constructor(
    readonly item: Scalar,
    readonly type: ValueType,
    private readonly format?: Format,
  ) {}

  /** The same for all spellings of a value, and never empty. */
  get key(): string {
    const { item, type } = this;
    const kind = type === 'json' ? 'J' : type === 'datetime' ? 'D' : (typeof item).slice(0, 2);
    return (this.knownKey ??= kind + canonicalText(item, type));
  }

  /** It follows from the key, so it does not matter which spelling came first. */
  get shown(): Json {
    const { item, type } = this;
    if (type === 'json') return parseJson(this.key.slice(1));
    return type === 'datetime' ? toUtc(String(item)) : item;
  }

  /** As a list sorts. Values that sort alike, such as `a` and `A`, still have an order. */
  compare(other: Element): number {
    const order = compareSortKeys(this.order, other.order);
    return order || (this.key < other.key ? -1 : Number(this.key > other.key));
  }

  private get order(): SortKey {
    const { item, type, format } = this;
    return (this.knownOrder ??= sortKeyOf(
      makeValue(type, type === 'json' ? this.key.slice(1) : item),
      format,
    ));
  }
}

export function elementsOf(value: Value | undefined, format?: Format): Element[] {
  if (value === undefined) return [];
  const type = typeOf(value);
  return itemsOf(value).map((item) => new Element(item, type, format));
}
