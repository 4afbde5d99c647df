import { type Spender, currentEffort, effortLimits } from '../effort.js';
import { type Json, setOwn } from '../json.js';
import { limits } from '../limits.js';
import { noteAllocated } from '../memory.js';
import { refuse } from '../refusal.js';
import { sorted } from '../sorting.js';
import { type Work, forEach } from '../work.js';
import type { Element } from './elements.js';
import { Measure, type Measured } from './measure.js';
import {
  type MeasureKind,
  type Question,
  addedBy,
  groupedFields,
  measureKinds,
  measuredFields,
} from './question.js';

type ByField = Readonly<Record<string, Json>>;

export interface SummaryItem extends Partial<Record<MeasureKind, ByField>> {
  readonly group: ByField;
  readonly count: number;
}

/** Names a group by its value of each grouped field. */
export interface GroupKey {
  readonly text: string;
  readonly values: readonly (Element | undefined)[];
}

interface Group {
  readonly key: GroupKey;
  readonly measures: readonly Measure[];
  count: number;
  /** Until the group changes. */
  item?: SummaryItem;
}

const spender: Spender = {
  name: 'a summary over arrays or relations with many values',
  mend: 'Group by fewer such fields, or narrow the filter.',
};

function requireFewGroups(count: number, max: number = limits.groups): void {
  if (count <= max) return;
  const message = `Too many groups: the limit is ${limits.groups.toLocaleString('en')}. Group by fewer fields, or narrow the filter.`;
  throw refuse('too-large', 'limit.exceeded', 'groupBy', message);
}

/** The groups of an entity, given its values of each field: every combination of the distinct ones. */
export function groupKeysOf(fields: readonly (readonly Element[])[]): GroupKey[] {
  let keys: GroupKey[] = [{ text: '', values: [] }];
  for (const elements of fields) {
    const distinct =
      elements.length > 1
        ? [...new Map(elements.map((each) => [each.key, each])).values()]
        : [elements[0]];
    requireFewGroups(keys.length * distinct.length);
    const longer: GroupKey[] = [];
    for (const { text, values } of keys) {
      for (const element of distinct) {
        const key = element?.key ?? '';
        longer.push({ text: `${text}${key.length}:${key}`, values: [...values, element] });
        noteAllocated(200 + 2 * (text.length + key.length));
      }
    }
    keys = longer;
  }
  return keys;
}

/** A summary while it is added up. In a trend, entities are also taken out again. */
export class Groups {
  private readonly groups = new Map<string, Group>();
  private readonly grouped: readonly string[];
  private readonly measured: readonly Measured[];
  /** As `items` last found them. */
  private ordered: readonly Group[] = [];

  constructor(
    private readonly question: Question,
    takesOut = false,
  ) {
    this.grouped = groupedFields(question);
    this.measured = measuredFields(question).map((field) => {
      const isIn = (kind: MeasureKind) => question[kind]?.includes(field) ?? false;
      const hasExtremes = isIn('min') || isIn('max');
      const keepsValues = isIn('distinct') || (hasExtremes && takesOut);
      return { field, addedBy: addedBy(question, field), hasExtremes, keepsValues };
    });
  }

  /** Counts so many entities in each of their groups. */
  count(keys: readonly GroupKey[], times: number): void {
    charge(keys.length);
    for (const key of keys) this.changed(key).count += times;
  }

  /** Adds their values of the field at `index` of `measuredFields`. */
  measure(keys: readonly GroupKey[], index: number, values: readonly Element[], times: number) {
    charge(keys.length * values.length);
    for (const key of keys) {
      const measure = this.changed(key).measures[index] as Measure;
      for (const element of values) measure.add(element, times);
    }
  }

  /** In the order of their values, with unset last. Without `groupBy` there is always one. */
  *items(): Work<SummaryItem[]> {
    const { groups } = this;
    if (this.grouped.length === 0) this.count(groupKeysOf([]), 0);
    if (groups.size > this.ordered.length)
      this.ordered = yield* sorted([...groups.values()], compareGroups);
    const [kept, items]: [Group[], SummaryItem[]] = [[], []];
    yield* forEach(this.ordered, (group) => {
      if (group.count === 0 && this.grouped.length > 0) return groups.delete(group.key.text);
      kept.push(group);
      return items.push((group.item ??= this.itemOf(group)));
    });
    this.ordered = kept;
    requireFewGroups(items.length);
    return items;
  }

  private changed(key: GroupKey): Group {
    let group = this.groups.get(key.text);
    if (!group) {
      // Those of the moment before may be about to go.
      requireFewGroups(this.groups.size + 1, limits.groups + this.ordered.length);
      noteAllocated(200 + 300 * this.measured.length);
      group = { key, count: 0, measures: this.measured.map((each) => new Measure(each)) };
      this.groups.set(key.text, group);
    }
    group.item = undefined;
    return group;
  }

  private itemOf({ key, count, measures }: Group): SummaryItem {
    const group: Record<string, Json> = {};
    this.grouped.forEach((field, index) => setOwn(group, field, key.values[index]?.shown ?? null));
    const results: Partial<Record<MeasureKind, Record<string, Json>>> = {};
    for (const kind of measureKinds) {
      for (const field of this.question[kind] ?? []) {
        const measure = measures[this.measured.findIndex((each) => each.field === field)];
        setOwn((results[kind] ??= {}), field, (measure as Measure).result(kind));
      }
    }
    return { group, count, ...results };
  }
}

/** Before the work, which for one entity does not pause. */
function charge(additions: number): void {
  const steps = 10 * additions;
  if (steps > effortLimits.free) currentEffort().spend(spender, steps, 0);
}

function compareGroups(a: Group, b: Group): number {
  for (let index = 0; index < a.key.values.length; index++) {
    const [left, right] = [a.key.values[index], b.key.values[index]];
    const order = left && right ? left.compare(right) : Number(!left) - Number(!right);
    if (order !== 0) return order;
  }
  return 0;
}
