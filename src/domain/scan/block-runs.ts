import type { Direction } from '../definitions/types.js';
import type { Stage } from '../generators/plan.js';
import { GeneratorFailure, type GeneratorInputs } from '../generators/program.js';
import { configLayer } from '../ids.js';
import type { Lens } from '../layers/lens.js';
import type { CodedColumn, Row } from '../snapshot/snapshot.js';
import type { Value } from '../values/value.js';
import type { Block } from './block.js';
import { valueOfCode } from './by-code.js';

const inputsMax = 4;
const slotBits = 15;
/** By this many misses it shows whether the inputs repeat. */
const trialMisses = 4096;
const shortText = 64;

/** The generator that gives an attribute, if a few stored attributes of a CI alone decide it. */
export function plainStage(lens: Lens, name: string): Stage | undefined {
  const [stage, another] = lens.plan.byName.get(name) ?? [];
  if (!stage || another || lens.includes(configLayer)) return undefined;
  const { reads, follows } = stage.program;
  if (reads === 'all' || reads.size > inputsMax || follows.length > 0) return undefined;
  if (lens.layers.some((layer) => lens.snapshot.column(layer, name))) return undefined;
  return [...reads].every((input) => lens.coded(input)) ? stage : undefined;
}

interface Input {
  readonly name: string;
  readonly column: CodedColumn;
  readonly codes: Int32Array;
}

/**
 * Runs a plain stage on a block's codes, for a walk through many rows. A run is a pure function of
 * what it reads, and most attributes have few values, so results are kept by those codes.
 */
export class BlockRuns implements GeneratorInputs {
  private inputs?: readonly Input[] = undefined;
  private readonly keys: Int32Array;
  private readonly results = new Array<Value | undefined>(1 << slotBits).fill(undefined);
  private place = 0;
  private misses = 0;
  private hits = 0;

  constructor(
    private readonly block: Block,
    private readonly stage: Stage,
  ) {
    this.keys = new Int32Array(inputsMax << slotBits);
  }

  /** Call it whenever the block has new rows. */
  gather(): void {
    for (const { name } of this.inputs ?? []) this.block.gather(name);
    this.inputs ??= Array.from(this.stage.program.reads, (name) => {
      const { column, codes } = this.block.gathered(name);
      return { name, column, codes };
    });
  }

  valueAt(place: number): Value | undefined {
    const { inputs = [], keys, results } = this;
    this.place = place;
    let hash = 0;
    for (const { codes } of inputs) hash = Math.imul(hash ^ (codes[place] as number), 0x9e3779b1);
    // Without any input, the result also depends on whether the CI holds anything at all.
    if (hash === 0) return this.block.lens.reader(this.stage.name)(this.row);
    if (this.misses > trialMisses && this.hits * 16 < this.misses) return this.run();
    const slot = hash >>> (32 - slotBits);
    let known = results[slot];
    for (let index = 0; index < inputs.length; index++) {
      const code = (inputs[index] as Input).codes[place] as number;
      if (keys[slot * inputsMax + index] !== code) known = undefined;
      keys[slot * inputsMax + index] = code;
    }
    if (known !== undefined) {
      this.hits++;
      return known;
    }
    this.misses++;
    const value = this.run();
    const isSmall =
      typeof value === 'string' ? value.length <= shortText : typeof value !== 'object';
    results[slot] = isSmall ? value : undefined;
    return value;
  }

  attribute(name: string): Value | undefined {
    for (const input of this.inputs ?? []) {
      if (input.name === name) return valueOfCode(input.column, input.codes[this.place] as number);
    }
    return this.ofRow().attribute(name);
  }

  attributeNames(): readonly string[] {
    return this.ofRow().attributeNames();
  }

  related(direction: Direction, predicate: string) {
    return this.ofRow().related(direction, predicate);
  }

  private get row(): Row {
    return this.block.rows[this.place] as Row;
  }

  private ofRow(): GeneratorInputs {
    return this.block.lens.runs.inputs(this.row, this.stage.index);
  }

  private run(): Value | undefined {
    const result = this.stage.program.run(this);
    return result instanceof GeneratorFailure ? undefined : result;
  }
}
