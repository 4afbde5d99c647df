import * as is from 'class-validator';

/** A class whose properties are declared with `@Field`. */
export type Dto<T extends object = object> = new (...parts: never[]) => T;

export interface FieldOptions {
  /** `scalar` is a text, a number or a boolean. `any` is left for the caller to check. */
  readonly type: 'string' | 'integer' | 'number' | 'boolean' | 'scalar' | 'object' | 'any' | Dto;
  /** A list of that type. In a query string, separated by commas or repeated. */
  readonly list?: boolean;
  /** A field that is not required may also be null, which in a request is the same as absent. */
  readonly required?: boolean;
  /** For a required field of an answer: it is always there, but may be null. */
  readonly nullable?: boolean;
  /** Reads add it. A write ignores it, so that what was read can be put back. */
  readonly readOnly?: boolean;
  readonly oneOf?: readonly (string | number)[];
  /** With the words that say what it stands for, as in "must be ...". */
  readonly pattern?: readonly [RegExp, string];
  readonly min?: number;
  readonly max?: number;
  readonly minLength?: number;
  /** Default: 4,096. */
  readonly maxLength?: number;
  readonly minItems?: number;
  /** Default: 10,000. */
  readonly maxItems?: number;
  /** What the OpenAPI page shows for an `any` field. */
  readonly shownAs?: Dto;
  /** What the OpenAPI page shows for the values of an `object`. Default: anything. */
  readonly values?: Dto | 'string';
  readonly example?: unknown;
}

/** @limit Requests | A list in a body, unless a table says otherwise | {} entries */
export const defaultMaxItems = 10_000;
/** @limit Requests | A text in a body, unless a table says otherwise | {} characters */
export const defaultMaxLength = 4096;

/** One thing that a value must be, or with `each` every element of it. */
export interface Rule {
  readonly name: string;
  readonly test: (value: unknown) => boolean;
  readonly message: string;
  readonly each: boolean;
}

const isScalar = (value: unknown) =>
  ['string', 'number', 'bigint', 'boolean'].includes(typeof value);

/** In the order in which they are tried. None applies to an absent value. */
function rulesOf(options: FieldOptions): Rule[] {
  const { type, list = false, oneOf, pattern, min, max, minLength, minItems } = options;
  const { maxLength = defaultMaxLength, maxItems = defaultMaxItems } = options;
  const whole = (name: string, test: Rule['test'], what: string): Rule => ({
    name,
    test,
    message: `$property ${what}.`,
    each: false,
  });
  const must = (name: string, test: Rule['test'], what: string): Rule => ({
    name,
    test,
    message: `${list ? 'Each of ' : ''}$property must ${what}.`,
    each: list,
  });
  const rules = [
    list && whole('isArray', is.isArray, 'must be a list'),
    list &&
      whole(
        'arrayMaxSize',
        (value) => is.arrayMaxSize(value, maxItems),
        `may have at most ${maxItems} entries`,
      ),
    minItems &&
      whole(
        'arrayMinSize',
        (value) => is.arrayMinSize(value, minItems),
        `needs at least ${minItems} entries`,
      ),
    type === 'string' && must('isString', is.isString, 'be a text'),
    type === 'integer' && must('isInt', is.isInt, 'be a whole number'),
    type === 'number' && must('isNumber', (value) => is.isNumber(value), 'be a number'),
    type === 'boolean' && must('isBoolean', is.isBoolean, 'be true or false'),
    type === 'scalar' && must('isScalar', isScalar, 'be a text, a number or a boolean'),
    (type === 'object' || typeof type === 'function') &&
      must('isObject', is.isObject, 'be an object'),
    oneOf && must('isIn', (value) => is.isIn(value, oneOf), `be one of ${oneOf.join(', ')}`),
    type === 'string' &&
      must(
        'maxLength',
        (value) => typeof value === 'string' && value.length <= maxLength,
        `have at most ${maxLength} characters`,
      ),
    minLength &&
      must(
        'minLength',
        (value) => is.minLength(value, minLength),
        minLength > 1 ? `have at least ${minLength} characters` : 'not be empty',
      ),
    pattern &&
      must('matches', (value) => is.matches(value as string, pattern[0]), `be ${pattern[1]}`),
    min !== undefined && must('min', (value) => is.min(value, min), `be at least ${min}`),
    max !== undefined && must('max', (value) => is.max(value, max), `be at most ${max}`),
  ];
  return rules.filter((rule) => typeof rule === 'object');
}

export function validatorsOf(options: FieldOptions): PropertyDecorator[] {
  return [
    options.required ? is.IsDefined({ message: '$property is required.' }) : is.IsOptional(),
    ...rulesOf(options).map(({ name, test, message, each }) =>
      is.ValidateBy({ name, validator: { validate: (value) => test(value) } }, { message, each }),
    ),
  ];
}

const known = new WeakMap<FieldOptions, Rule[]>();

/** Whether class-validator would find nothing, in a fraction of the time that it takes to look. */
export function isValid(value: unknown, options: FieldOptions): boolean {
  if (value === undefined) return !options.required;
  let rules = known.get(options);
  if (!rules) known.set(options, (rules = rulesOf(options)));
  return rules.every(({ test, each }) =>
    each ? (value as unknown[]).every((item) => test(item)) : test(value),
  );
}
