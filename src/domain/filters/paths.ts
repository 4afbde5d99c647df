import { limits, requireWithin } from '../limits.js';
import { Refusal, refuse } from '../refusal.js';
import { type Field, type Filter, type RelationPath, everything } from './filter.js';
import { bind } from './pql-bind.js';
import { type Scope, ciidField } from './scope.js';

/** A relation, with what a CI at its far end must pass: the trait that gives the next name its meaning. */
export interface PathStep extends RelationPath {
  readonly where: Filter;
}

/** A field of a CI itself, or of those that some relations lead to. */
export interface FieldPath {
  readonly steps: readonly PathStep[];
  readonly field: Field;
}

/** Reads `rack.place.city` as a filter does. A path that ends in a relation gives CIIDs. `parameter` is for errors. */
export function parsePath(text: string, scope: Scope, parameter = ''): FieldPath {
  const names = /^`.+`$/.test(text) ? [text.slice(1, -1)] : text.split('.');
  requireWithin(names.length, limits.filterDepth, 'parts in a name', parameter);
  const parts = names.map((name) => ({ name, afterColon: false }));
  try {
    return pathIn(bind(parts, { kind: 'set', negated: false }, scope));
  } catch (error) {
    if (!(error instanceof Refusal) || error.code !== 'filter.unknown-field') throw error;
    throw refuse(error.kind, error.code, parameter, error.message);
  }
}

function pathIn(filter: Filter | undefined): FieldPath {
  if (filter?.kind !== 'related')
    return { steps: [], field: filter && 'field' in filter ? filter.field : ciidField };
  const { direction, predicate, where } = filter;
  const [trait = everything, rest] = where.kind === 'and' ? where.of : [everything, where];
  const { steps, field } = pathIn(rest);
  return { steps: [{ direction, predicate, where: trait }, ...steps], field };
}
