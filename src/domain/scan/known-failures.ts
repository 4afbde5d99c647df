import {
  GeneratorFailure,
  type GeneratorInputs,
  type GeneratorProgram,
} from '../generators/program.js';
import { type Value, isArrayValue, itemsOf, typeOf } from '../values/value.js';

type Run = GeneratorProgram['run'];
/** Whether some inputs answer one question as they did in the failed run. */
type Check = (inputs: GeneratorInputs) => boolean;

const failuresMax = 16;
const checksMax = 32;

/**
 * A run depends only on the answers that it gets, so a failure holds for all inputs that answer
 * alike. A runaway template then burns its budget once, not once for each CI. Questions are asked
 * again in their first order, so no input is computed that the run itself would not ask for.
 */
export class KnownFailures {
  private readonly known: { checks: readonly Check[]; failure: GeneratorFailure }[] = [];

  run(inputs: GeneratorInputs, run: Run): ReturnType<Run> {
    const match = this.known.find(({ checks }) => checks.every((check) => check(inputs)));
    if (match) return match.failure;
    const recorder = new Recorder(inputs);
    const result = run(recorder);
    if (result instanceof GeneratorFailure && recorder.isComplete) {
      this.known.unshift({ checks: [...recorder.checks.values()], failure: result });
      this.known.length = Math.min(this.known.length, failuresMax);
    }
    return result;
  }
}

class Recorder implements GeneratorInputs {
  readonly checks = new Map<string, Check>();
  isComplete = true;

  constructor(private readonly inputs: GeneratorInputs) {}

  attribute(name: string): Value | undefined {
    const value = this.inputs.attribute(name);
    if (!this.checks.has(name)) this.note(name, isAttribute(name, value));
    return value;
  }

  attributeNames(): readonly string[] {
    this.isComplete = false;
    return this.inputs.attributeNames();
  }

  related(...question: Parameters<GeneratorInputs['related']>) {
    const cis = this.inputs.related(...question);
    const key = `\0${question.join()}`;
    if (cis.length > 0 || this.checks.has(key)) this.isComplete = false;
    else this.note(key, hasNoRelated(question));
    return cis;
  }

  private note(key: string, check: Check): void {
    if (this.checks.size < checksMax && !this.checks.has(key)) this.checks.set(key, check);
    else this.isComplete = false;
  }
}

// Made out here, so that a kept check does not hold on to the snapshot behind the inputs.
function hasNoRelated(question: Parameters<GeneratorInputs['related']>): Check {
  return (inputs) => inputs.related(...question).length === 0;
}

function isAttribute(name: string, expected: Value | undefined): Check {
  return (inputs) => {
    const value = inputs.attribute(name);
    if (typeof value !== 'object' || typeof expected !== 'object') return value === expected;
    const [items, others] = [itemsOf(value), itemsOf(expected)];
    return (
      typeOf(value) === typeOf(expected) &&
      isArrayValue(value) === isArrayValue(expected) &&
      items.length === others.length &&
      items.every((item, index) => item === others[index])
    );
  };
}
