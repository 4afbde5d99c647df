import type { Definitions } from '../definitions/definitions.js';
import type { GeneratorDefinition } from '../definitions/types.js';
import { limits } from '../limits.js';
import { LruCache, ensure } from '../maps.js';
import { Refusal, quote } from '../refusal.js';
import { compileGenerator } from './compile.js';
import { GeneratorFailure, type GeneratorProgram, generatorSpender } from './program.js';

/** One generator as linked by one layer. */
export interface Stage {
  /** Its place in the order of running. It sees the results of lower ones only. */
  readonly index: number;
  readonly id: string;
  readonly layer: string;
  readonly name: string;
  readonly program: GeneratorProgram;
}

/** The generators of a layerset: bottom layer first, and within a layer in link order. */
export interface GeneratorPlan {
  readonly stages: readonly Stage[];
  readonly byName: ReadonlyMap<string, readonly Stage[]>;
  readonly followsRelations: boolean;
}

const programs = new WeakMap<GeneratorDefinition, GeneratorProgram>();
const plans = new WeakMap<object, LruCache<string, GeneratorPlan>>();

/** Compiles a generator once. Throws a refusal that gives line and column. */
export const programOf = (definition: GeneratorDefinition): GeneratorProgram =>
  ensure(programs, definition, () => compileGenerator(definition));

export function planOf(definitions: Definitions, layers: readonly string[]): GeneratorPlan {
  const ofModel = ensure(plans, definitions.model, () => new LruCache<string, GeneratorPlan>(64));
  return ensure(ofModel, layers.join(), () => plan(definitions, layers));
}

function plan(definitions: Definitions, layers: readonly string[]): GeneratorPlan {
  const stages: Stage[] = [];
  const byName = new Map<string, Stage[]>();
  const chainLengths = new Map<string, number>();
  for (const layer of layers.toReversed()) {
    for (const id of definitions.layer(layer)?.generators ?? []) {
      const definition = definitions.get('generator', id);
      if (!definition) continue;
      const name = definition.attributeName;
      let program = named(id, storedProgram(definition));
      const inputs = program.reads === 'all' ? chainLengths.keys() : program.reads;
      const length = 1 + Math.max(0, ...Array.from(inputs, (read) => chainLengths.get(read) ?? 0));
      // Each link of a chain takes frames on the call stack.
      if (length > limits.generatorChain) {
        program = failing(`A chain of generators may be at most ${limits.generatorChain} long.`);
      } else {
        chainLengths.set(name, Math.max(length, chainLengths.get(name) ?? 0));
      }
      const stage = { index: stages.length, id, layer, name, program };
      stages.push(stage);
      ensure(byName, name, () => []).push(stage);
    }
  }
  return {
    stages,
    byName,
    followsRelations: stages.some(({ program }) => program.follows.length > 0),
  };
}

/** A stored template that this release cannot compile costs its attribute, and never the read. */
function storedProgram(definition: GeneratorDefinition): GeneratorProgram {
  try {
    return programOf(definition);
  } catch (error) {
    if (error instanceof Refusal) return failing(error.message);
    throw error;
  }
}

/** A definition does not know its id, and a refusal must name it. */
function named(id: string, program: GeneratorProgram): GeneratorProgram {
  const spender = generatorSpender(`the generator ${quote(id)}`);
  return { ...program, run: (inputs) => program.run(inputs, spender) };
}

function failing(message: string): GeneratorProgram {
  const failure = new GeneratorFailure(message);
  return { reads: new Set(), follows: [], warnings: [], run: () => failure };
}
