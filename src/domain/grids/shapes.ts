import { entitiesOf } from '../entities/entities.js';
import type { Lens } from '../layers/lens.js';
import { allRows } from '../snapshot/snapshot.js';
import type { Trait } from '../traits/trait.js';
import type { Shape } from '../values/convert.js';
import { type Value, type ValueType, isArrayValue, typeOf } from '../values/value.js';
import { type Work, forEach } from '../work.js';
import type { Column } from './columns.js';
import { readerOf } from './sources.js';

class Shapes {
  private readonly types = new Set<ValueType>();
  private readonly arrayness = new Set<boolean>();

  add(value: Value): void {
    this.types.add(typeOf(value));
    this.arrayness.add(isArrayValue(value));
  }

  /** Undefined without any value, and open where the values disagree. */
  get common(): Shape | undefined {
    const types = new Set(this.types);
    if (types.size === 0) return undefined;
    if (types.has('double')) types.delete('integer');
    const only = <T>(set: ReadonlySet<T>) => (set.size === 1 ? [...set][0] : undefined);
    return { type: only(types), isArray: only(this.arrayness) };
  }
}

/**
 * The shape of a new value in a column: the trait's, else the column's `valueType`, else the one
 * that the attribute has on the other rows, or failing those on any CI.
 */
export function* columnShape(column: Column, lens: Lens, trait?: Trait): Work<Shape> {
  const { attribute, valueType, source } = column;
  if (attribute?.type)
    return { type: attribute.type, isArray: attribute.isArray, format: attribute.format };
  const [ofRows, ofOthers] = [new Shapes(), new Shapes()];
  if (source?.names.some((name) => lens.knows(name))) {
    const read = readerOf(source, lens);
    const isRow = trait ? entitiesOf(lens, trait).scanHas : () => true;
    yield* forEach(allRows(lens.snapshot.rowCount), (row) => {
      const value = read(row);
      if (value !== undefined) (isRow(row) ? ofRows : ofOthers).add(value);
    });
  }
  const { type, isArray } = ofRows.common ?? ofOthers.common ?? {};
  return { type: valueType ?? type, isArray: attribute?.isArray ?? isArray };
}
