import type { TraitAttribute, TraitRelation } from '../../../domain/definitions/types.js';
import { type Field, type Filter, allOf, not } from '../../../domain/filters/filter.js';
import { spelledAs } from '../../../domain/filters/formatted-fields.js';
import { attributeField, ciidField } from '../../../domain/filters/scope.js';
import { limits, requireWithin } from '../../../domain/limits.js';
import { regexOptions, withOptions } from '../../../domain/regex-options.js';
import { type Scalar, isArrayValue, typeOf } from '../../../domain/values/value.js';
import { invalid, required } from '../arguments.js';
import type { Maybe } from '../session.js';
import { enumName } from '../values.js';
import type { ExposedTrait } from './exposed.js';

/** By field name. */
export type FilterInput = Readonly<Record<string, Maybe<Conditions>>>;

/** The members of all the kinds of filter field. The schema lets only the fitting ones through. */
interface Conditions {
  readonly exact?: Maybe<Scalar>;
  readonly isTrue?: Maybe<boolean>;
  readonly isSet?: Maybe<boolean>;
  readonly regex?: Maybe<{ pattern: string; options?: Maybe<Maybe<string>[]> }>;
  readonly exactAmount?: Maybe<number>;
  readonly exactOtherCIID?: Maybe<string>;
  readonly contains?: Maybe<FilterInput>;
}

const isGiven = <T>(value: Maybe<T>): value is T => value !== null && value !== undefined;

/** omnikeeper's filter as the one filter tree. `{}` matches everything, and leaving it out is an error. */
export function readFilter(
  exposed: ExposedTrait,
  input: Maybe<FilterInput>,
  path = 'filter',
  terms = { count: 0 },
): Filter {
  const filters = Object.entries(required(input, path)).flatMap(([name, given]) => {
    const place = `${path}.${name}`;
    const [attribute, relation, hint] = [
      exposed.attributes.get(name),
      exposed.relations.get(name),
      exposed.hints.get(name),
    ];
    if (!attribute && !relation && !hint) return [];
    requireWithin(++terms.count, limits.filterTerms, 'terms in a filter', 'filter');
    const conditions = required(given, place);
    const tests = [
      ...(attribute ? attributeTests(attribute, conditions) : []),
      ...(relation ? relationTests(relation, conditions) : []),
    ];
    if (hint) {
      const { direction, predicate } = hint.relation;
      const where = allOf(
        { kind: 'trait', id: hint.target.trait.id },
        readFilter(hint.target, conditions.contains, `${place}.contains`, terms),
      );
      tests.push({ kind: 'related', direction, predicate, where });
    }
    if (tests.length === 0)
      throw invalid(place, 'Give at least one condition, or leave the field out.');
    return tests;
  });
  return allOf(...filters);
}

function attributeTests(
  attribute: TraitAttribute,
  { exact, isTrue, isSet, regex }: Conditions,
): Filter[] {
  if (isSet === false) return [not({ kind: 'set', field: attributeField(attribute.name) })];
  const field = spelledAs(attribute, scalarField(attribute));
  const value = exact ?? isTrue;
  const tests: Filter[] = isSet ? [{ kind: 'set', field }] : [];
  if (isGiven(value)) tests.push({ kind: 'compare', field, operator: '=', value });
  if (regex) {
    const options = regexOptions.filter((option) => regex.options?.includes(enumName(option)));
    tests.push({ kind: 'matches', field, pattern: withOptions(regex.pattern, options) });
  }
  return tests;
}

/** Unlike PQL's field, this one also sees a value that breaks a constraint. */
function scalarField({ identifier, name, type }: TraitAttribute): Field {
  return {
    label: identifier,
    type,
    source: type && { name, attribute: { identifier, name, type, isArray: false } },
    reader(lens) {
      const read = lens.scanReader(name);
      return (row) => {
        const value = read(row);
        return value !== undefined && typeOf(value) === type && !isArrayValue(value)
          ? value
          : undefined;
      };
    },
  };
}

function relationTests(
  { direction, predicate }: TraitRelation,
  { exactAmount, exactOtherCIID }: Conditions,
): Filter[] {
  const counts = (count: number): Filter => ({
    kind: 'relatedCount',
    direction,
    predicate,
    operator: '=',
    count,
  });
  const tests = isGiven(exactAmount) ? [counts(exactAmount)] : [];
  if (isGiven(exactOtherCIID)) {
    const where: Filter = {
      kind: 'compare',
      field: ciidField,
      operator: '=',
      value: exactOtherCIID,
    };
    tests.push(counts(1), { kind: 'related', direction, predicate, where });
  }
  return tests;
}
