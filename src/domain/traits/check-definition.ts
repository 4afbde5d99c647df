import { type TraitAttribute, type TraitDefinition, choiceColors } from '../definitions/types.js';
import { requireAttributeName, requirePredicate } from '../ids.js';
import { regexTest } from '../patterns.js';
import { Violations, quote } from '../refusal.js';
import { withOptions } from '../regex-options.js';
import { parseDateTime, toMicros } from '../time.js';
import { fromPlain } from '../values/convert.js';
import { formatNames, normalise } from '../values/formats.js';
import { isTextType } from '../values/value.js';

type Complain = (field: string, message: string) => void;

/** Refuses a trait that contradicts itself, which no CI could ever have. */
export function checkTraitDefinition({ attributes, relations = [] }: TraitDefinition): void {
  const violations = new Violations();
  const identifiers = new Set<string>();
  const visit = (path: string, identifier: string): Complain => {
    if (identifiers.has(identifier)) {
      const message = `The identifier ${quote(identifier)} is used twice.`;
      violations.add('invalid', 'trait.repeated-identifier', `${path}.identifier`, message);
    }
    identifiers.add(identifier);
    return (field, message) =>
      violations.add('invalid', 'trait.bad-constraint', `${path}.${field}`, message);
  };
  attributes.forEach((attribute, index) => {
    const path = `attributes[${index}]`;
    const { name, pattern, oneOf = [], type } = attribute;
    const complain = visit(path, attribute.identifier);
    checkConstraints(attribute, complain);
    checkSpelling(attribute, complain);
    checkColors(attribute, complain);
    violations.attempt(`${path}.name`, () => requireAttributeName(name));
    if (pattern !== undefined) violations.attempt(`${path}.pattern`, () => regexTest(pattern));
    attribute.constraints?.forEach(({ pattern = '', options }, at) =>
      violations.attempt(`${path}.constraints[${at}]`, () =>
        regexTest(withOptions(pattern, options)),
      ),
    );
    oneOf.forEach((item, at) =>
      violations.attempt(`${path}.oneOf[${at}]`, () => fromPlain(item, { type, isArray: false })),
    );
  });
  relations.forEach(({ identifier, predicate, min = 0, max = Infinity }, index) => {
    const complain = visit(`relations[${index}]`, identifier);
    violations.attempt(`relations[${index}].predicate`, () => requirePredicate(predicate));
    if (min > max) complain('min', 'min is greater than max.');
  });
  violations.refuseIfAny();
}

function checkColors({ colors = {}, oneOf = [] }: TraitAttribute, complain: Complain): void {
  const allowed = new Set(oneOf.map(String));
  for (const [choice, color] of Object.entries(colors)) {
    if (!allowed.has(choice))
      complain('colors', `${quote(choice)} has a colour, but is not among the values of oneOf.`);
    else if (!choiceColors.includes(color))
      complain(
        'colors',
        `The colour of ${quote(choice)} must be one of ${choiceColors.join(', ')}.`,
      );
  }
}

function checkSpelling(
  { type = 'text', format, ignoreCase, id, oneOf = [] }: TraitAttribute,
  complain: Complain,
): void {
  if (ignoreCase && !id) complain('ignoreCase', 'ignoreCase is for a data ID. Add "id": true.');
  if (ignoreCase && type !== 'text')
    complain('ignoreCase', `ignoreCase is for text, and this attribute is ${type}.`);
  if (!format) return;
  if (type !== 'text') complain('format', `format is for text, and this attribute is ${type}.`);
  oneOf.forEach((item, at) => {
    if (typeof item === 'string' && normalise(format, item)) return;
    complain(`oneOf[${at}]`, `${quote(String(item))} is not ${formatNames[format]}.`);
  });
}

function checkConstraints(attribute: TraitAttribute, complain: Complain): void {
  const {
    type,
    isArray,
    minLength = 0,
    maxLength = Infinity,
    minItems = 0,
    maxItems = Infinity,
  } = attribute;
  if (minLength > maxLength) complain('minLength', 'minLength is greater than maxLength.');
  if (minItems > maxItems) complain('minItems', 'minItems is greater than maxItems.');
  attribute.constraints?.forEach(({ kind, min, max, pattern, options }, at) => {
    const fits =
      kind === 'pattern'
        ? pattern !== undefined && (min ?? max) === undefined
        : (pattern ?? options) === undefined;
    if (!fits)
      complain(
        `constraints[${at}]`,
        'The kind "pattern" takes pattern and options, and the others take min and max.',
      );
  });
  if (attribute.oneOf?.length === 0) complain('oneOf', 'oneOf needs at least one value.');
  for (const field of ['minLength', 'maxLength', 'pattern'] as const) {
    if (attribute[field] === undefined || !type || isTextType(type)) continue;
    complain(field, `${field} is for text, and this attribute is ${type}.`);
  }
  for (const field of ['minItems', 'maxItems'] as const) {
    if (
      attribute[field] === undefined ||
      (isArray ?? attribute.mayBeArray ?? !(type ?? attribute.format))
    )
      continue;
    complain(field, `${field} is for arrays. Add "isArray": true.`);
  }
  const isInstant = type === 'datetime';
  const [low, high] = (['min', 'max'] as const).map((field) => {
    const bound = attribute[field];
    if (bound === undefined) return undefined;
    const instant = typeof bound === 'string' ? parseDateTime(bound) : undefined;
    if (isInstant && instant) return toMicros(instant);
    const isNumeric = !type || type === 'integer' || type === 'double';
    if (isNumeric && (typeof bound === 'number' || typeof bound === 'bigint')) return bound;
    complain(
      field,
      `${field} is a number for an integer or a double, and a time with an offset for a datetime.`,
    );
    return undefined;
  });
  if (low !== undefined && high !== undefined && low > high)
    complain('min', 'min is greater than max.');
}
