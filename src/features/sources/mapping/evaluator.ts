import { Script, createContext } from 'node:vm';
import {
  type InputSignature,
  type JSONValue,
  TYPE_ANY,
  TreeInterpreter,
  compile,
  register,
} from '@jmespath-community/jmespath';
import { isList, isRecord } from '../../../domain/json.js';
import { MappingError, mappingFunctions } from './functions.js';

// The program of the process that evaluates mappings. See `jmespath.ts`.

export interface Question {
  readonly expression: string;
  readonly inputs: readonly unknown[];
  readonly timeoutMs: number;
  readonly resultLength: number;
}

/** The results as a JSON list, or why there are none. */
export type Answer = { readonly json: string } | { readonly fault: string };

let functions = mappingFunctions();
for (const [name, { least, isVariadic }] of Object.entries(functions)) {
  const signature: InputSignature[] = Array.from({ length: least }, () => ({ types: [TYPE_ANY] }));
  if (isVariadic) signature.push({ types: [TYPE_ANY], optional: true, variadic: true });
  register(name, (given) => functions[name]?.run(...given) as JSONValue, signature);
}

/** JMESPath has only doubles, so a long id goes through it as a text. */
function plain(value: unknown): JSONValue {
  if (typeof value === 'bigint') return String(value);
  if (isList(value)) return value.map(plain);
  if (!isRecord(value)) return value as JSONValue;
  return Object.fromEntries(Object.entries(value).map(([name, each]) => [name, plain(each)]));
}

const sandbox: { run?: () => string } = createContext({});
const callRun = new Script('run()');

function answer({ expression, inputs, timeoutMs, resultLength }: Question): Answer {
  functions = mappingFunctions();
  sandbox.run = () => {
    const tree = compile(expression, { enable_legacy_literals: true });
    return JSON.stringify(inputs.map((input) => TreeInterpreter.search(tree, plain(input))));
  };
  try {
    const json = callRun.runInContext(sandbox, { timeout: timeoutMs }) as string;
    return json.length > resultLength
      ? { fault: `Its result is over ${resultLength} characters long.` }
      : { json };
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === 'ERR_SCRIPT_EXECUTION_TIMEOUT')
      return { fault: `It takes over ${timeoutMs / 1000} s.` };
    // These name functions and types. Others may quote the data.
    const isHarmless =
      error instanceof MappingError ||
      /^Invalid (?:type|arity): \w+\(\) [\w ()<>|,]+\.?$/.test(message);
    return {
      fault: isHarmless
        ? message
        : 'A function cannot take its arguments, or the result is too large.',
    };
  } finally {
    sandbox.run = undefined;
  }
}

process.on('message', (question: Question) => process.send?.(answer(question)));
