import type { Direction, TraitAttribute } from '../definitions/types.js';
import type { AttributeReader, Lens } from '../layers/lens.js';
import type { Spelling } from '../values/format-keys.js';
import type { Scalar, ValueType } from '../values/value.js';

export interface Source {
  readonly name: string;
  /** With it, a value that the trait does not accept counts as unset. */
  readonly attribute?: TraitAttribute;
}

/** Something that a CI has a value for, to filter or sort by. With a format, it reads the stored spelling. */
export interface Field extends Spelling {
  /** What the caller calls it: in a trait, the identifier. */
  readonly label: string;
  /** Known if every value has this type. */
  readonly type?: ValueType;
  /** Set if its values are simply those of one attribute, which lets a scan read them in blocks. */
  readonly source?: Source;
  reader(lens: Lens): AttributeReader;
}

export type Operator = '=' | '<' | '<=' | '>' | '>=';

export interface RelationPath {
  readonly direction: Direction;
  readonly predicate: string;
}

/**
 * The one filter tree. A test on a field holds if any element of its value passes, and never for
 * an unset field. A literal for a datetime is an RFC 3339 text.
 */
export type Filter =
  | { readonly kind: 'and' | 'or'; readonly of: readonly Filter[] }
  | { readonly kind: 'not'; readonly of: Filter }
  | { readonly kind: 'set'; readonly field: Field }
  /** Unset, an empty text or an empty array. */
  | { readonly kind: 'empty'; readonly field: Field }
  | {
      readonly kind: 'compare';
      readonly field: Field;
      readonly operator: Operator;
      readonly value: Scalar;
    }
  | { readonly kind: 'in'; readonly field: Field; readonly values: readonly Scalar[] }
  /** `like` takes wildcards and ignores case; `matches` searches for a regular expression. */
  | { readonly kind: 'like' | 'matches'; readonly field: Field; readonly pattern: string }
  /** An address in a subnet, such as `10.0.0.0/24`. */
  | { readonly kind: 'within'; readonly field: Field; readonly subnet: string }
  /** Every word and "quoted phrase" occurs in one of the fields, or without them in any attribute. */
  | { readonly kind: 'text'; readonly query: string; readonly fields?: readonly Field[] }
  | { readonly kind: 'trait'; readonly id: string }
  /** Any related CI passes. */
  | ({ readonly kind: 'related'; readonly where: Filter } & RelationPath)
  | ({
      readonly kind: 'relatedCount';
      readonly operator: Operator;
      readonly count: number;
    } & RelationPath);

export const everything: Filter = { kind: 'and', of: [] };

export const not = (of: Filter): Filter => ({ kind: 'not', of });

export function allOf(...filters: readonly (Filter | undefined)[]): Filter {
  const of = filters.filter((filter) => filter !== undefined);
  return of.length === 1 ? (of[0] as Filter) : { kind: 'and', of };
}

/** The filters that must all hold for this one to. */
export const termsOf = (filter: Filter): Filter[] =>
  filter.kind === 'and' ? filter.of.flatMap(termsOf) : [filter];

export interface SortKey {
  readonly field: Field;
  readonly descending: boolean;
}
