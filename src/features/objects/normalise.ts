import { isRecord } from '../../domain/json.js';
import { asId, violation } from '../../domain/objects/catalogue.js';
import { Violations, quote } from '../../domain/refusal.js';
import type { Dto } from '../../platform/fields.js';
import { readBody } from '../../platform/validate.js';

/** Gives the value to store for the one that was given, or throws a violation. */
type Resolver = (given: unknown) => unknown;
export type Resolvers = Readonly<Record<string, Resolver>>;

/** Trims the title, turns constants into ids, validates, and lists every violation at once. */
export function readRequest<T>(dto: Dto, given: unknown, resolvers: Resolvers = {}): T {
  const normal: Record<string, unknown> | undefined = isRecord(given) ? { ...given } : undefined;
  const unresolved = new Map<string, unknown>();
  if (typeof normal?.title === 'string') normal.title = normal.title.trim();
  for (const [field, resolve] of Object.entries(resolvers)) {
    // Null is unset, and the DTO complains of anything else that is no scalar.
    if (normal?.[field] === undefined || typeof normal[field] === 'object') continue;
    try {
      normal[field] = resolve(normal[field]);
    } catch (error) {
      unresolved.set(field, error);
    }
  }
  const violations = new Violations();
  const checked = violations.attempt('', () => readBody(dto, normal, 'invalid'));
  for (const [field, error] of unresolved) violations.absorb(field, error);
  violations.refuseIfAny();
  return checked as T;
}

/** For what Strata keeps no list of, and so knows no constants of. */
export function anyId(given: unknown): number {
  const id = asId(given);
  if (id !== undefined) return id;
  throw violation(`${quote(String(given))} is no known constant. Give a positive id.`);
}

export function unusedConstant(holderOf: (constant: string) => number | undefined): Resolver {
  return (given) => {
    const holder = holderOf(String(given));
    if (holder === undefined) return given;
    throw violation(
      `The constant ${quote(String(given))} belongs to the id ${holder}. Choose another.`,
    );
  };
}
