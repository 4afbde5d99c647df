import { cite, fail } from '../errors.js';
import { Decimal } from './decimal.js';

/**
 * An input that the host does not have. Every test takes it for null, but whatever is computed
 * from it is missing too, and a run that writes it has no result.
 */
export const MISSING = Symbol('missing');

/** A `number` is always a safe integer, and a `bigint` is always beyond that. */
export type Integer = number | bigint;
export type Numeric = Integer | Real | Decimal;

/** All that a template can hold. Members live in maps, so no name leads to a host object. */
export type Value =
  | null
  | typeof MISSING
  | boolean
  | string
  | Numeric
  | ScriptDate
  | TimeSpan
  | ScriptArray
  | ScriptRange
  | ScriptObject
  | ScriptFunction;

/** A double or a 32-bit float. It is boxed because `2.0` does not behave as `2` does. */
export class Real {
  readonly value: number;

  constructor(
    value: number,
    readonly isFloat = false,
  ) {
    this.value = isFloat ? Math.fround(value) : value;
  }
}

/** An instant, in ticks of 100 ns since 1970. Its fields are read in UTC. */
export class ScriptDate {
  constructor(readonly sinceEpoch: bigint) {
    if (sinceEpoch < -621355968000000000n || sinceEpoch >= 2534023008000000000n) {
      fail('The date is outside the years 1 to 9999.');
    }
  }
}

export class TimeSpan {
  constructor(readonly ticks: bigint) {
    if (BigInt.asIntN(64, ticks) !== ticks) fail('The timespan is too long.');
  }
}

export class ScriptArray {
  properties: ScriptObject | undefined = undefined;

  constructor(readonly items: Value[]) {}
}

export class ScriptRange {
  constructor(
    readonly first: number,
    readonly length: number,
    readonly step: 1 | -1,
  ) {}

  at(index: number): number {
    return this.first + index * this.step;
  }
}

/** The `Run` that is under way. It holds values, so they know it only by this. */
export interface RunState {
  spend(steps: number): void;
}

/** A host makes lazy objects by extending this. */
export abstract class ScriptObject {
  abstract get(name: string, run: RunState): Value | undefined;
  abstract keys(): readonly string[];
  abstract set(name: string, value: Value, run: RunState): void;
}

export class PlainObject extends ScriptObject {
  private locked: Set<string> | undefined = undefined;

  constructor(private readonly members = new Map<string, Value>()) {
    super();
  }

  get(name: string): Value | undefined {
    return this.members.get(name);
  }

  keys(): readonly string[] {
    return [...this.members.keys()];
  }

  set(name: string, value: Value): void {
    if (this.isLocked(name)) failReadOnly(name);
    this.members.set(name, value);
  }

  lock(name: string): void {
    (this.locked ??= new Set()).add(name);
  }

  isLocked(name: string): boolean {
    return this.locked?.has(name) ?? false;
  }
}

/** An object that all runs share, such as `string`. No template can change it. */
export class SharedObject extends ScriptObject {
  private readonly members: ReadonlyMap<string, Value>;

  constructor(members: Readonly<Record<string, Value>>) {
    super();
    this.members = new Map(Object.entries(members));
  }

  get(name: string): Value | undefined {
    return this.members.get(name);
  }

  keys(): readonly string[] {
    return [...this.members.keys()];
  }

  set(name: string): void {
    failReadOnly(name);
  }
}

export const EMPTY = new SharedObject({});

export type NamedArguments = ReadonlyMap<string, Value> | undefined;

export abstract class ScriptFunction {
  /** It may keep `args`. `wrapped` is the body of a `wrap` statement. */
  abstract call(run: RunState, args: Value[], named?: NamedArguments, wrapped?: () => void): Value;
}

export function failReadOnly(name: string): never {
  return fail(`${cite(name)} is read-only.`);
}

export function isNil(value: Value): value is null | typeof MISSING {
  return value === null || value === MISSING;
}

export function isTruthy(value: Value): boolean {
  return value !== false && value !== null && value !== MISSING && value !== EMPTY;
}

export function isInteger(value: Value): value is Integer {
  return typeof value === 'number' || typeof value === 'bigint';
}

export function isNumeric(value: Value): value is Numeric {
  return isInteger(value) || value instanceof Real || value instanceof Decimal;
}

export function isSequence(value: Value): value is ScriptArray | ScriptRange {
  return value instanceof ScriptArray || value instanceof ScriptRange;
}

export function narrow(value: bigint): Integer {
  const small = Number(value);
  return Number.isSafeInteger(small) ? small : value;
}

/** The name that `object.kind` gives, and messages use. */
export function kindOf(value: Value): string {
  if (isNil(value)) return 'null';
  if (typeof value === 'string') return 'string';
  if (typeof value === 'boolean') return 'bool';
  if (typeof value === 'number') return value === (value | 0) ? 'int' : 'long';
  if (typeof value === 'bigint') return BigInt.asIntN(64, value) === value ? 'long' : 'bigint';
  if (value instanceof Real) return value.isFloat ? 'float' : 'double';
  if (value instanceof Decimal) return 'decimal';
  if (value instanceof ScriptDate) return 'date';
  if (value instanceof TimeSpan) return 'timespan';
  if (value instanceof ScriptArray) return 'array';
  if (value instanceof ScriptRange) return 'range';
  return value instanceof ScriptFunction ? 'function' : 'object';
}
