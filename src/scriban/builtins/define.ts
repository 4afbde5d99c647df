import { TemplateError, fail } from '../errors.js';
import { itemsOf } from '../runtime/collections.js';
import { type Signature, bindArguments } from '../runtime/functions.js';
import { toDouble, toInt } from '../runtime/numbers.js';
import type { Run } from '../runtime/run.js';
import { toText } from '../runtime/text.js';
import {
  MISSING,
  type NamedArguments,
  ScriptArray,
  ScriptFunction,
  type Value,
  isNil,
  isTruthy,
  kindOf,
} from '../runtime/values.js';

/** A parameter of a built-in, which converts its argument and pays for reading it. */
export interface Parameter<T> extends Signature {
  readonly convert: (value: Value, run: Run) => T;
  /** Otherwise a missing argument makes the result missing. */
  readonly takesMissing?: boolean;
}

export function parameter<T>(convert: Parameter<T>['convert']) {
  return (name: string): Parameter<T> => ({ name, convert });
}

export const anything = parameter((value) => value);
export const int = parameter(toInt);
export const double = parameter(toDouble);
export const flag = parameter(isTruthy);
export const list = parameter((value, run) => itemsOf(run, value));
export const text = parameter((value, run) => {
  const converted = toText(run, value);
  run.spendOnText(converted.length);
  return converted;
});
export const callback = parameter((value) => {
  if (value instanceof ScriptFunction) return value;
  return fail(`Expected a function such as \`@string.strip\`, but got ${kindOf(value)}.`);
});

export function nullable<T>(inner: Parameter<T>): Parameter<T | null> {
  return { ...inner, convert: (value, run) => (isNil(value) ? null : inner.convert(value, run)) };
}

export function optional<T>(inner: Parameter<T>, fallback: Value = null): Parameter<T> {
  return { ...inner, fallback: () => fallback };
}

/** For a function that asks whether there is a value. */
export function tested<T>(inner: Parameter<T>): Parameter<T> {
  const convert = (value: Value, run: Run) => inner.convert(value === MISSING ? null : value, run);
  return { ...inner, convert, takesMissing: true };
}

type Result = Value | Value[];

class Builtin extends ScriptFunction {
  constructor(
    private readonly parameters: readonly Parameter<unknown>[],
    private readonly body: (run: Run, ...args: unknown[]) => Result,
  ) {
    super();
  }

  call(run: Run, given: Value[], named?: NamedArguments): Value {
    const { parameters } = this;
    run.enter(4);
    const args = bindArguments(run, parameters, given, named);
    const isMissing = args.some((arg, i) => arg === MISSING && !parameters[i]?.takesMissing);
    const result = isMissing
      ? MISSING
      : this.body(run, ...parameters.map(({ convert }, i) => convert(args[i] ?? null, run)));
    run.leave(4);
    if (typeof result === 'string') run.spendOnText(result.length);
    if (!Array.isArray(result)) return result;
    run.spendOnItems(result.length);
    return new ScriptArray(result);
  }
}

/** A body whose result can be many times its input must spend on it before making it. */
export function builtin<Args extends unknown[]>(
  parameters: { [K in keyof Args]: Parameter<Args[K]> },
  body: (run: Run, ...args: Args) => Result,
): ScriptFunction {
  return new Builtin(parameters, body as (run: Run, ...args: unknown[]) => Result);
}

/** A function of one text, which leaves null as it is. */
export function onText(change: (input: string, run: Run) => Result, name = 'text') {
  return builtin([nullable(text(name))], (run, input) =>
    input === null ? null : change(input, run),
  );
}

const unsteady = new Map([
  ['date.now', 'reads the clock'],
  ['date.utc_now', 'reads the clock'],
  ['math.random', 'is random'],
  ['math.uuid', 'is random'],
]);

/** The refusal of a built-in whose result varies from run to run; undefined for any other name. */
export function nondeterminismOf(name: string, offset?: number): TemplateError | undefined {
  const reason = unsteady.get(name);
  const message = `\`${name}\` ${reason}, but the same inputs must always give the same result.`;
  return reason ? new TemplateError('nondeterministic', message, offset) : undefined;
}

export function requireClockOrRandom(run: Run, name: string): void {
  const refusal = run.engine.allowsClockAndRandom ? undefined : nondeterminismOf(name);
  if (refusal) throw refusal;
}
