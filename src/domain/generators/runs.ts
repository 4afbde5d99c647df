import type { Direction } from '../definitions/types.js';
import { configLayer } from '../ids.js';
import { ensure } from '../maps.js';
import { bytesOfValue, noteAllocated } from '../memory.js';
import type { MemoKey } from '../scan/memo-key.js';
import { type Row, type Snapshot, opposite } from '../snapshot/snapshot.js';
import type { Value } from '../values/value.js';
import type { GeneratorPlan, Stage } from './plan.js';
import { GeneratorFailure, type GeneratorInputs } from './program.js';

type Run = (row: Row) => Value | GeneratorFailure | undefined;

/** What generators need of the lens that owns them. */
interface GeneratorHost {
  readonly snapshot: Snapshot;
  readonly layers: readonly string[];
  readonly plan: GeneratorPlan;
  includes(layer: string): boolean;
  reader(name: string, stage: number): (row: Row) => Value | undefined;
  attributeNames(row: Row, stage: number): string[];
  related(row: Row, direction: Direction, predicate: string): Row[];
  remember(key: MemoKey, compute: Run): Run;
}

const resultsKept = 100_000;
const resultBytesKept = 16 * 1024 * 1024;

const bytesOfResult = (result: ReturnType<Run>) =>
  result === undefined || result instanceof GeneratorFailure ? 0 : bytesOfValue(result);

/** Runs a lens's generators, each only when a read asks for its attribute. */
export class GeneratorRuns {
  private readonly runs = new Map<Stage, Run>();
  private dataLayers?: ReadonlySet<string>;
  private lastRow = -1;
  private lastRowHoldsData = false;

  constructor(readonly lens: GeneratorHost) {}

  of(stage: Stage): Run {
    return ensure(this.runs, stage, () => {
      const run: Run = (row) => {
        if (!this.holdsData(row)) return undefined;
        const result = stage.program.run(this.inputs(row, stage.index));
        noteAllocated(bytesOfResult(result));
        return result;
      };
      // Without these, a chain would run its first link exponentially often.
      const once = this.lens.plan.followsRelations ? oncePerRow(run) : onceInARow(run);
      return this.lens.remember({ kind: 'generator', id: stage.index }, once);
    });
  }

  inputs(row: Row, stage: number): GeneratorInputs {
    return new Inputs(this, row, stage);
  }

  /** Adds the rows whose generated values may follow from a change to the given ones. */
  withDependants(touched: Iterable<Row>): Set<Row> {
    const rows = new Set(touched);
    // Each stage reaches one relation further. A changed relation has touched both its ends already.
    for (const { program } of this.lens.plan.stages) {
      if (program.follows.length === 0) continue;
      for (const row of [...rows]) {
        for (const { direction, predicate } of program.follows) {
          for (const { layer, other } of this.lens.snapshot.relations(
            row,
            opposite(direction),
            predicate,
          )) {
            if (this.lens.includes(layer)) rows.add(other);
          }
        }
      }
    }
    return rows;
  }

  /** Generators run only for a CI of which the layerset holds a stored attribute. */
  holdsData(row: Row): boolean {
    this.dataLayers ??= new Set(this.lens.layers.filter((layer) => layer !== configLayer));
    if (row !== this.lastRow) {
      this.lastRowHoldsData = this.lens.snapshot.holdsAttribute(row, this.dataLayers);
      this.lastRow = row;
    }
    return this.lastRowHoldsData;
  }
}

class Inputs implements GeneratorInputs {
  constructor(
    private readonly runs: GeneratorRuns,
    private readonly row: Row,
    private readonly stage: number,
  ) {}

  attribute(name: string): Value | undefined {
    return this.runs.lens.reader(name, this.stage)(this.row);
  }

  attributeNames(): readonly string[] {
    return this.runs.lens.attributeNames(this.row, this.stage);
  }

  related(direction: Direction, predicate: string): Inputs[] {
    const rows = this.runs.lens.related(this.row, direction, predicate);
    return rows.map((row) => new Inputs(this.runs, row, this.stage));
  }
}

function onceInARow(run: Run): Run {
  let lastRow = -1;
  let result: ReturnType<Run>;
  return (row) => {
    if (row !== lastRow) {
      result = run(row);
      lastRow = row;
    }
    return result;
  };
}

function oncePerRow(run: Run): Run {
  const results = new Map<Row, ReturnType<Run>>();
  let bytes = 0;
  return (row) => {
    if (results.has(row)) return results.get(row);
    if (results.size >= resultsKept || bytes > resultBytesKept) {
      results.clear();
      bytes = 0;
    }
    const result = run(row);
    bytes += bytesOfResult(result);
    results.set(row, result);
    return result;
  };
}
