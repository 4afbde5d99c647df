import type { Constraint, TraitAttribute } from '../../../domain/definitions/types.js';
import { canonicalJson, isRecord, parseJson } from '../../../domain/json.js';
import { limits, requireWithin } from '../../../domain/limits.js';
import { quote } from '../../../domain/refusal.js';
import { type RegexOption, regexOptionBits, regexOptions } from '../../../domain/regex-options.js';
import type { Shape } from '../../../domain/values/convert.js';
import { isTextType } from '../../../domain/values/value.js';
import { invalid } from '../arguments.js';

const classOf = (name: string) =>
  `Omnikeeper.Base.Entity.CIAttributeValueConstraint${name}, Omnikeeper.Base`;

const classes: Readonly<Record<Constraint['kind'], string>> = {
  length: classOf('TextLength'),
  pattern: classOf('TextRegex'),
  items: classOf('ArrayLength'),
};

const kinds = Object.keys(classes) as readonly Constraint['kind'][];

/** An attribute's constraints, each as a text of JSON. Allowed values and ranges have no such form. */
export function showConstraints(attribute: TraitAttribute): string[] {
  return constraintsOf(attribute).map(({ kind, min = null, max = null, pattern, options = [] }) =>
    JSON.stringify(
      kind === 'pattern'
        ? { $type: classes[kind], RegexStr: pattern, RegexOptions: options.join(', ') || 'None' }
        : { $type: classes[kind], Minimum: min, Maximum: max },
    ),
  );
}

function constraintsOf(attribute: Partial<TraitAttribute>): Constraint[] {
  const { minLength, maxLength, pattern, minItems, maxItems, constraints = [] } = attribute;
  const own: Constraint[] = [
    { kind: 'length', min: minLength, max: maxLength },
    { kind: 'pattern', pattern },
    { kind: 'items', min: minItems, max: maxItems },
  ];
  return [
    ...own.filter((each) => (each.min ?? each.max ?? each.pattern) !== undefined),
    ...constraints,
  ];
}

/** The attribute's own fields where these read back as the same list, and else `constraints`. */
export function readConstraints(
  texts: readonly string[],
  { type, isArray }: Shape,
): Partial<TraitAttribute> {
  requireWithin(texts.length, limits.attributeConstraints, 'constraints of an attribute');
  const constraints = texts.map(readConstraint);
  const [length, pattern, items] = kinds.map((kind) =>
    constraints.find((each) => each.kind === kind),
  );
  const own = {
    minLength: length?.min,
    maxLength: length?.max,
    pattern: pattern?.pattern,
    minItems: items?.min,
    maxItems: items?.max,
  };
  // The own fields are refused where no value could meet them, and omnikeeper refuses nothing.
  const canBeMet = constraints.every(
    ({ kind, min = 0, max = Infinity }) =>
      min <= max && (kind === 'items' ? isArray !== false : !type || isTextType(type)),
  );
  return canBeMet && canonicalJson(constraintsOf(own)) === canonicalJson(constraints)
    ? own
    : { constraints };
}

function readConstraint(text: string): Constraint {
  const form = parseJson(text);
  const kind = kinds.find((each) => isRecord(form) && classes[each] === form.$type);
  if (!kind || !isRecord(form)) {
    throw invalid(
      '',
      `A constraint is a JSON object whose "$type" is one of ${Object.values(classes).join('; ')}.`,
    );
  }
  if (kind !== 'pattern')
    return { kind, min: readBound(form.Minimum), max: readBound(form.Maximum) };
  if (typeof form.RegexStr !== 'string')
    throw invalid('', 'A pattern constraint needs "RegexStr".');
  requireWithin(form.RegexStr.length, limits.patternLength, 'characters in a pattern');
  const options = readOptions(form.RegexOptions ?? 0);
  return { kind, pattern: form.RegexStr, ...(options.length > 0 && { options }) };
}

function readBound(bound: unknown): number | undefined {
  if (bound === null || bound === undefined) return undefined;
  if (typeof bound === 'number' && Number.isSafeInteger(bound) && bound >= 0) return bound;
  throw invalid('', '"Minimum" and "Maximum" are whole numbers from 0 on, or null.');
}

/** A list such as `IgnoreCase, Multiline`, or the sum of their bits. */
function readOptions(given: unknown): RegexOption[] {
  if (typeof given === 'number')
    return regexOptions.filter((each) => regexOptionBits[each] & given);
  if (typeof given !== 'string') throw invalid('', '"RegexOptions" is a text or a number.');
  const names = given.split(',').map((name) => name.trim().toLowerCase());
  const known = ['None', ...regexOptions];
  const stray = names.find((name) => !known.some((each) => each.toLowerCase() === name));
  if (stray)
    throw invalid('', `${quote(stray)} is no option of a pattern. Use ${known.join(', ')}.`);
  return regexOptions.filter((each) => names.includes(each.toLowerCase()));
}
