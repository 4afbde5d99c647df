import { asCiid } from '../ids.js';
import { stringifyJson } from '../json.js';
import { regexTest, wildcardTest } from '../patterns.js';
import { Refusal, quote } from '../refusal.js';
import { suggest } from '../suggest.js';
import { parseDateTime } from '../time.js';
import { formatNames, normalise } from '../values/formats.js';
import type { Scalar } from '../values/value.js';
import { type Field, type Filter, type Operator, allOf, everything, not } from './filter.js';
import { type Scope, type ScopedRelation, attributeScope, ciidField, traitScope } from './scope.js';

/** One part of a name such as `site:location.city`. */
export interface Step {
  readonly name: string;
  readonly afterColon: boolean;
}

/** What a comparison says of its field, before the field is known. */
export type Condition = { readonly negated: boolean } & (
  | { readonly kind: 'set' | 'empty' }
  | { readonly kind: 'compare'; readonly operator: Operator; readonly value: Scalar }
  | { readonly kind: 'in'; readonly values: readonly Scalar[] }
  | { readonly kind: 'like' | 'matches'; readonly pattern: string }
  | { readonly kind: 'within'; readonly subnet: string }
);

/** Pimcore names the class of a related element. Every one of them is a CI here. */
const anyClass = new Set(['asset', 'document', 'object']);

const joined = (steps: readonly Step[]) => steps.map(({ name }) => name).join('.');

/** A name with dots is a field if the scope has one, and else leads through a relation. */
export function bind(path: readonly Step[], condition: Condition, scope: Scope): Filter {
  const colon = path.findIndex(({ afterColon }, index) => afterColon && index > 0);
  const field = colon < 0 ? scope.field(joined(path)) : undefined;
  if (field) return onField(field, condition);
  for (let length = colon < 0 ? path.length : colon; length > 0; length--) {
    const relation = scope.relation(joined(path.slice(0, length)), length === colon);
    if (!relation) continue;
    if (length === path.length) return onRelation(relation, condition);
    const { direction, predicate } = relation;
    return {
      kind: 'related',
      direction,
      predicate,
      where: onRelated(relation, path.slice(length), condition, scope),
    };
  }
  const name = joined(colon < 0 ? path : path.slice(0, colon));
  throw new Refusal(
    'malformed',
    'filter.unknown-field',
    `${quote(name)} is unknown. ${suggest(name, scope.names)}`,
  );
}

function onRelated(
  { hints }: ScopedRelation,
  rest: readonly Step[],
  condition: Condition,
  { definitions }: Scope,
): Filter {
  const asTrait = (id: string, path: readonly Step[]) =>
    allOf(
      { kind: 'trait', id },
      bind(path, condition, traitScope(definitions, definitions.requireTrait(id))),
    );
  if (rest[0]?.afterColon) {
    for (let length = rest.length - 1; length > 0; length--) {
      const id = joined(rest.slice(0, length)).toLowerCase();
      if (definitions.trait(id)) return asTrait(id, rest.slice(length));
    }
    if (rest.length > 1 && anyClass.has(rest[0].name.toLowerCase())) {
      return bind(rest.slice(1), condition, attributeScope(definitions));
    }
    const detail = `a colon is followed by a trait and one of its identifiers, and ${quote(joined(rest))} is not.`;
    throw new Refusal('malformed', 'filter.unknown-field', detail);
  }
  const known = hints.filter((id) => definitions.trait(id));
  if (known.length === 0) return bind(rest, condition, attributeScope(definitions));
  let failure: unknown;
  // The first hinted trait that knows the name gives it its meaning.
  for (const id of known) {
    try {
      return asTrait(id, rest);
    } catch (error) {
      // With more parts left, trying on would take time exponential in their number.
      if (!(error instanceof Refusal) || rest.length > 3) throw error;
      failure ??= error;
    }
  }
  throw failure;
}

/** A relation on its own stands for the CIIDs that it leads to. */
function onRelation({ direction, predicate }: ScopedRelation, condition: Condition): Filter {
  const isAboutAny = condition.kind === 'set' || condition.kind === 'empty';
  const where = isAboutAny ? everything : onField(ciidField, { ...condition, negated: false });
  const filter: Filter = { kind: 'related', direction, predicate, where };
  return condition.negated === (condition.kind === 'empty') ? filter : not(filter);
}

function onField(field: Field, condition: Condition): Filter {
  const test = testOn(field, condition);
  return condition.negated ? not(test) : test;
}

function testOn(field: Field, condition: Condition): Filter {
  const { kind } = condition;
  switch (kind) {
    case 'compare':
      return {
        kind,
        field,
        operator: condition.operator,
        value: literalFor(field, condition.value),
      };
    case 'in':
      return { kind, field, values: condition.values.map((value) => literalFor(field, value)) };
    case 'like':
    case 'matches':
      // Compiling it now refuses a bad pattern while its column is known.
      (kind === 'like' ? wildcardTest : regexTest)(condition.pattern);
      return { kind, field, pattern: condition.pattern };
    case 'within':
      return { kind, field, subnet: subnetFor(field, condition.subnet) };
    default:
      return { kind, field };
  }
}

function subnetFor({ label, type = 'text', format = 'ip' }: Field, literal: string): string {
  const wrong = (detail: string) => new Refusal('malformed', 'filter.wrong-type', detail);
  if (type !== 'text' || format !== 'ip')
    throw wrong(`WITHIN is for IP addresses, and ${quote(label)} holds none.`);
  const subnet = normalise('ip', literal);
  if (subnet) return subnet;
  throw wrong(`${quote(literal)} is not a subnet, like '10.0.0.0/24' or '2001:db8::/32'.`);
}

/** A literal that no value of the field could equal is a mistake, and not an empty result. */
function literalFor(field: Field, literal: Scalar): Scalar {
  const mismatch = (wanted: string) => {
    const detail = `${quote(field.label)} is compared with ${stringifyJson(literal).slice(0, 80)}, but takes ${wanted}.`;
    return new Refusal('malformed', 'filter.wrong-type', detail);
  };
  if (field.format) {
    const text = typeof literal === 'string' ? normalise(field.format, literal) : undefined;
    if (text === undefined) throw mismatch(`${formatNames[field.format]}, in quotes`);
    return text;
  }
  switch (field.type) {
    case undefined:
      return literal;
    case 'integer':
    case 'double':
      if (typeof literal === 'number' || typeof literal === 'bigint') return literal;
      throw mismatch('a number, without quotes');
    case 'boolean':
      if (typeof literal === 'boolean') return literal;
      throw mismatch('TRUE or FALSE');
    case 'datetime':
      if (typeof literal === 'string' && instantOf(literal)) return literal;
      throw mismatch(
        "a time with an offset, like '2026-03-01T08:00:00Z', or a day, like '2026-03-01'",
      );
    default:
      if (typeof literal !== 'string') throw mismatch("'a text' in quotes");
      return field === ciidField ? (asCiid(literal) ?? literal) : literal;
  }
}

/** The stored datetime that a literal means. A day alone is its first moment in UTC. */
export function instantOf(literal: string): string | undefined {
  return parseDateTime(literal.length === 10 ? `${literal}T00:00:00Z` : literal);
}
