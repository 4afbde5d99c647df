import { cite, fail } from '../errors.js';
import { Frame, type Run, Scope } from './run.js';
import {
  type NamedArguments,
  PlainObject,
  ScriptArray,
  ScriptFunction,
  type Value,
} from './values.js';

export type Evaluate = (run: Run) => Value;
/** A statement gives the jump that it asks of the blocks around it, if any. */
export type Execute = (run: Run) => 'break' | 'continue' | 'ret' | undefined;

export interface Signature {
  readonly name: string;
  /** Absent where the argument is required. */
  readonly fallback?: Evaluate;
  readonly isRest?: boolean;
}

/** One value for each parameter, in their order. */
export function bindArguments(
  run: Run,
  parameters: readonly Signature[],
  args: Value[],
  named: NamedArguments,
): Value[] {
  const hasRest = parameters.at(-1)?.isRest;
  if (!named && !hasRest && args.length === parameters.length) return args;
  const expected = () => parameters.map(({ name }) => name).join(', ') || 'none';
  if (!hasRest && args.length > parameters.length) {
    fail(`Too many arguments: ${args.length}. The parameters are: ${expected()}.`);
  }
  for (const name of named?.keys() ?? []) {
    run.spend(parameters.length >> 2);
    const position = parameters.findIndex((parameter) => parameter.name === name);
    if (position < 0) fail(`No parameter is called ${cite(name)}. They are: ${expected()}.`);
    if (position < args.length) fail(`The argument ${cite(name)} is given twice.`);
  }
  return parameters.map(({ name, fallback, isRest }, position) => {
    const given = position < args.length ? args[position] : named?.get(name);
    if (isRest && !named?.has(name)) return new ScriptArray(args.slice(position));
    if (given !== undefined) return given;
    return fallback ? fallback(run) : fail(`The argument ${cite(name)} is missing.`);
  });
}

/** A function that a template defines. Like Scriban's, it sees the variables of its caller. */
export class UserFunction extends ScriptFunction {
  constructor(
    private readonly parameters: readonly Signature[] | undefined,
    private readonly body: Execute,
    private readonly height: number,
  ) {
    super();
  }

  call(run: Run, given: Value[], named?: NamedArguments, wrapped?: () => void): Value {
    const { parameters } = this;
    run.enter(this.height);
    const scope = run.currentScope();
    const frame = run.currentFrame();
    const args = new ScriptArray(parameters ? bindArguments(run, parameters, given, named) : given);
    if (parameters) {
      run.spend(parameters.length);
      const members = new PlainObject();
      parameters.forEach(({ name }, position) => members.set(name, args.items[position] ?? null));
      run.scope = new Scope(scope, members);
    } else if (named) {
      args.properties = new PlainObject(new Map(named));
    }
    run.frame = new Frame(args, wrapped);
    const result = this.body(run) === 'ret' ? run.returned : null;
    run.scope = scope;
    run.frame = frame;
    run.leave(this.height);
    return result;
  }
}
