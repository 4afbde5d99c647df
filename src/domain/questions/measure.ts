import type { Json } from '../json.js';
import { noteAllocated } from '../memory.js';
import type { Element } from './elements.js';
import { ExactSum } from './exact-sum.js';
import { type MeasureKind, notNumbers } from './question.js';

/** What is asked of one field. */
export interface Measured {
  readonly field: string;
  readonly addedBy?: MeasureKind;
  readonly hasExtremes: boolean;
  /** To count the distinct ones, or to find the next extreme when one is taken away. */
  readonly keepsValues: boolean;
}

/** The values of one field in one group. */
export class Measure {
  private readonly sum = new ExactSum();
  private readonly values?: Map<string, { readonly element: Element; times: number }>;
  private least?: Element;
  private most?: Element;
  private hasLostExtreme = false;

  constructor(private readonly asked: Measured) {
    if (asked.keepsValues) this.values = new Map();
  }

  /** With negative `times`, it takes away what was added before. */
  add(element: Element, times: number): void {
    const { field, addedBy, hasExtremes } = this.asked;
    const { item } = element;
    if (addedBy) {
      if (typeof item !== 'number' && typeof item !== 'bigint')
        throw notNumbers(addedBy, field, element.type);
      this.sum.add(item, times);
    }
    if (this.values) this.keep(this.values, element, times);
    if (hasExtremes && times > 0) this.widen(element);
  }

  result(kind: MeasureKind): Json {
    if (kind === 'sum') return this.sum.total;
    if (kind === 'avg') return this.sum.mean;
    if (kind === 'distinct') return this.values?.size ?? 0;
    if (this.hasLostExtreme) {
      [this.least, this.most, this.hasLostExtreme] = [undefined, undefined, false];
      for (const { element } of this.values?.values() ?? []) this.widen(element);
    }
    return (kind === 'min' ? this.least : this.most)?.shown ?? null;
  }

  private keep(values: NonNullable<Measure['values']>, element: Element, times: number): void {
    const { key } = element;
    const known = values.get(key);
    if (!known) {
      noteAllocated(200 + 4 * key.length);
      values.set(key, { element, times });
    } else if ((known.times += times) === 0) {
      values.delete(key);
      this.hasLostExtreme ||= key === this.least?.key || key === this.most?.key;
    }
  }

  private widen(element: Element): void {
    if (!this.least || element.compare(this.least) < 0) this.least = element;
    if (!this.most || element.compare(this.most) > 0) this.most = element;
  }
}
