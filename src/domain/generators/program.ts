import type { Direction } from '../definitions/types.js';
import type { Spender } from '../effort.js';
import type { Value, ValueType } from '../values/value.js';

/** A CI's attributes as one generator sees them. Values are computed when asked for. */
export interface AttributeSource {
  attribute(name: string): Value | undefined;
  attributeNames(): readonly string[];
}

export interface GeneratorInputs extends AttributeSource {
  /** The CIs at the other end of a relation, in CIID order. */
  related(direction: Direction, predicate: string): readonly AttributeSource[];
}

/** A run that went wrong. It costs the attribute and shows in the CI read. */
export class GeneratorFailure {
  constructor(
    readonly message: string,
    readonly line?: number,
    readonly column?: number,
  ) {}
}

export const generatorSpender = (name: string): Spender => ({
  name,
  mend: 'Mend its template, which POST /api/v1/templates/preview tries out, unlink it from its layer, or ask for fewer CIs.',
});

export const valueOfRun = (result: Value | GeneratorFailure | undefined): Value | undefined =>
  result instanceof GeneratorFailure ? undefined : result;

/** A template that adds up one number for each related CI. See `sumOf`. */
export interface Sum {
  /** Undefined unless the CI adds a plain whole number. */
  addend(ci: AttributeSource): number | undefined;
  /** The template's result, given the sum of those numbers. */
  value(addends: number): Value;
}

export interface GeneratorProgram {
  /** Known if every result is a single value of this type. */
  readonly type?: ValueType;
  readonly sum?: Sum;
  /** The attribute names that it may read, on its own CI or on a related one. */
  readonly reads: ReadonlySet<string> | 'all';
  /** The relations that it may follow. Without a predicate, any in that direction. */
  readonly follows: readonly { readonly direction: Direction; readonly predicate?: string }[];
  /** Likely mistakes, such as a misspelt global. */
  readonly warnings: readonly string[];
  /**
   * A pure function of the inputs, and re-entrant. Undefined means no attribute. A fault of the
   * template is a result. It throws only to refuse a request whose `Effort` is used up.
   */
  run(inputs: GeneratorInputs, spender?: Spender): Value | GeneratorFailure | undefined;
}
