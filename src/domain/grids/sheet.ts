import type { Lens } from '../layers/lens.js';
import type { Trait } from '../traits/trait.js';
import type { Value } from '../values/value.js';
import type { RowPlace } from './cell-errors.js';
import type { Column } from './columns.js';

/** What is written to: a grid, or the columns of a file. */
export interface Sheet {
  readonly lens: Lens;
  readonly trait?: Trait;
  readonly columns: readonly Column[];
  /** Stores a value that a higher layer hides, as a plain write does, in place of refusing it. */
  readonly storesHidden?: boolean;
  /** Gives a stored value of another type the trait's, though the file spells it the same. */
  readonly retypes?: boolean;
  /** Makes the related entities that cells name and that are missing. */
  readonly createsRelated?: boolean;
}

export interface EditedRow extends RowPlace {
  readonly ciid: string;
}

export interface CellEdit {
  readonly place: EditedRow;
  readonly column: Column;
  readonly before: Value | undefined;
  /** Undefined unsets. */
  readonly after: Value | undefined;
}
