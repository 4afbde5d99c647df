import { TemplateError, locate } from '../../scriban/errors.js';
import type { Settings } from '../../scriban/runtime/run.js';
import { MISSING } from '../../scriban/runtime/values.js';
import { Template } from '../../scriban/template.js';
import type { GeneratorDefinition } from '../definitions/types.js';
import { type Spender, currentEffort } from '../effort.js';
import { KnownFailures } from '../scan/known-failures.js';
import {
  GeneratorFailure,
  type GeneratorInputs,
  type GeneratorProgram,
  generatorSpender,
} from './program.js';
import { sumOf } from './sums.js';
import { refusingFaults, requireDeterministic, warningsOf } from './template-checks.js';
import { TemplateInputs, tryParseJson } from './template-inputs.js';
import { dependenciesOf } from './template-reads.js';
import { resultOf } from './template-result.js';

/** The steps are few because each CI may burn them all. Large inputs earn more. */
export const generatorSettings: Settings = {
  /** @limit Templates | Steps of a generator or a script preview */
  steps: 10_000,
  loopTurns: Infinity,
  allowsClockAndRandom: false,
  parseJson: tryParseJson,
};

const unnamed = generatorSpender('a generator');

/** Refuses a template that does not parse, or that names the clock or a random function. */
export function compileGenerator(definition: GeneratorDefinition): GeneratorProgram {
  const { template: source, type, isArray } = definition;
  const shape = { type, isArray };
  const template = refusingFaults(source, () => {
    const parsed = new Template(source, 'script', generatorSettings);
    requireDeterministic(parsed.program);
    return parsed;
  });
  // Recording what a run reads has a price, so it starts once a run has blown a budget.
  let failures: KnownFailures | undefined;

  const run = (inputs: GeneratorInputs, spender: Spender) => {
    const effort = currentEffort();
    effort.requireLeft();
    const state = template.prepare(new TemplateInputs(inputs, MISSING));
    let result: ReturnType<GeneratorProgram['run']>;
    try {
      result = resultOf(template.complete(state), shape);
    } catch (error) {
      result = failureOf(error, source);
      if (error instanceof TemplateError && error.kind === 'budget') {
        failures ??= new KnownFailures();
        effort.waste(spender, state.spent);
        return result;
      }
    }
    effort.spend(spender, state.spent, state.granted);
    return result;
  };

  return {
    ...dependenciesOf(template.program),
    type: isArray ? undefined : (type ?? 'text'),
    sum: sumOf(template, shape),
    warnings: warningsOf(source, template.program),
    run: (inputs, spender = unnamed) =>
      failures ? failures.run(inputs, (recorded) => run(recorded, spender)) : run(inputs, spender),
  };
}

function failureOf(error: unknown, source: string): GeneratorFailure {
  // A long chain of generators, each near its own depth limit, can still fill the stack.
  if (error instanceof RangeError) return new GeneratorFailure(error.message);
  if (!(error instanceof TemplateError)) throw error;
  if (error.offset === undefined) return new GeneratorFailure(error.message);
  const { line, column } = locate(source, error.offset);
  return new GeneratorFailure(error.message, line, column);
}
