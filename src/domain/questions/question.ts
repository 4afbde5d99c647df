import type { Definitions } from '../definitions/definitions.js';
import type { Criteria } from '../filters/criteria.js';
import { type FieldPath, parsePath } from '../filters/paths.js';
import { parseFilter } from '../filters/pql.js';
import { type Scope, traitScope } from '../filters/scope.js';
import { Refusal, quote, refuse } from '../refusal.js';
import type { CiStatus } from '../snapshot/snapshot.js';

export const measureKinds = ['sum', 'min', 'max', 'avg', 'distinct'] as const;
export type MeasureKind = (typeof measureKinds)[number];

/** What a summary, a trend or spans ask, in the caller's words. The lists name fields. */
export interface Question extends Partial<Record<MeasureKind | 'groupBy', readonly string[]>> {
  readonly trait: string;
  readonly filter?: string;
  readonly status?: readonly CiStatus[];
}

/** What a question means under the definitions of one moment. */
export interface BoundQuestion {
  readonly criteria: Criteria;
  /** In the order of `groupedFields`. Undefined for a field that was not there, and reads as unset. */
  readonly grouped: readonly (FieldPath | undefined)[];
  /** The same for `measuredFields`. */
  readonly measured: readonly (FieldPath | undefined)[];
}

export const groupedFields = ({ groupBy }: Question): string[] => [...new Set(groupBy)];

export const measuredFields = (question: Question): string[] => [
  ...new Set(measureKinds.flatMap((kind) => question[kind] ?? [])),
];

/** The parameter that adds the field up, if one does. */
export const addedBy = (question: Question, field: string): MeasureKind | undefined =>
  (['sum', 'avg'] as const).find((kind) => question[kind]?.includes(field));

export function notNumbers(kind: MeasureKind, field: string, type: string): Refusal {
  const message = `Cannot take the ${kind === 'sum' ? 'sum' : 'average'} of ${quote(field)}, which holds ${type}, and not numbers. Give it the type integer or double, or use min, max or distinct.`;
  return refuse('malformed', 'summary.not-numbers', kind, message);
}

/** Throws the refusal for whatever these definitions give no meaning. */
export const bindQuestion = (question: Question, definitions: Definitions): BoundQuestion =>
  bind(question, definitions, (path) => path());

/** Undefined if the trait, or something in the filter, was not there. Then nothing is counted. */
export const bindAsItWas = (
  question: Question,
  definitions: Definitions,
): BoundQuestion | undefined => unlessRefused(() => bind(question, definitions, unlessRefused));

/** A question must have its whole meaning at some moment. Else it gets the refusal of the first. */
export function requireMeaning(question: Question, moments: Iterable<Definitions>): void {
  let first: Definitions | undefined;
  for (const definitions of moments) {
    if (unlessRefused(() => bindQuestion(question, definitions))) return;
    first ??= definitions;
  }
  if (first) bindQuestion(question, first);
}

function bind(
  question: Question,
  definitions: Definitions,
  attempt: (path: () => FieldPath) => FieldPath | undefined,
): BoundQuestion {
  const { trait, filter, status } = question;
  const scope = traitScope(definitions, definitions.requireTrait(trait));
  return {
    criteria: { trait, filter: parseFilter(filter, scope), statuses: status },
    grouped: groupedFields(question).map((name) =>
      attempt(() => parsePath(name, scope, 'groupBy')),
    ),
    measured: measuredFields(question).map((name) =>
      attempt(() => measuredPath(question, name, scope)),
    ),
  };
}

function measuredPath(question: Question, name: string, scope: Scope): FieldPath {
  const parameter = measureKinds.find((kind) => question[kind]?.includes(name));
  const path = parsePath(name, scope, parameter);
  const [kind, { type = 'integer' }] = [addedBy(question, name), path.field];
  if (kind && type !== 'integer' && type !== 'double') throw notNumbers(kind, name, type);
  return path;
}

export function unlessRefused<T>(step: () => T): T | undefined {
  try {
    return step();
  } catch (error) {
    if (error instanceof Refusal && error.kind !== 'too-large') return undefined;
    throw error;
  }
}
