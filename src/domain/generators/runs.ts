import type { Direction } from '../definitions/types.js';
import { configLayer } from '../ids.js';
import type { Lens } from '../layers/lens.js';
import { ensure } from '../maps.js';
import type { Block } from '../scan/block.js';
import { valueOfCode } from '../scan/by-code.js';
import { type Row, opposite } from '../snapshot/snapshot.js';
import type { Value } from '../values/value.js';
import type { Stage } from './plan.js';
import type { GeneratorFailure, GeneratorInputs } from './program.js';

type Run = (row: Row) => Value | GeneratorFailure | undefined;

const resultsKept = 100_000;

/** Runs a lens's generators, each only when a read asks for its attribute. */
export class GeneratorRuns {
  private readonly runs = new Map<Stage, Run>();
  private dataLayers?: ReadonlySet<string>;
  private lastRow = -1;
  private lastRowHoldsData = false;
  private block?: Block;
  private place = 0;

  constructor(private readonly lens: Lens) {}

  of(stage: Stage): Run {
    return ensure(this.runs, stage, () => {
      const run: Run = (row) =>
        this.holdsData(row) ? stage.program.run(this.inputs(row, stage.index)) : undefined;
      // Without these, a chain would run its first link exponentially often.
      const once = this.lens.plan.followsRelations ? oncePerRow(run) : onceInARow(run);
      return this.lens.remember(`stage ${stage.index}`, once);
    });
  }

  inputs(row: Row, stage: number): GeneratorInputs {
    return new Inputs(this.lens, row, stage);
  }

  /** Visits the rows of a block, while generators take their inputs from what it gathers. */
  forEachIn(block: Block, visit: (row: Row, place: number) => void): void {
    this.block = block;
    try {
      for (this.place = 0; this.place < block.count; this.place++)
        visit(block.rows[this.place] as Row, this.place);
    } finally {
      this.block = undefined;
    }
  }

  /** An attribute as a stage sees it. */
  input(row: Row, name: string, stage: number): Value | undefined {
    const gathered = this.block?.rows[this.place] === row ? this.block.gather(name) : null;
    return gathered
      ? valueOfCode(gathered.column, gathered.codes[this.place] as number)
      : this.lens.reader(name, stage)(row);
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

  private holdsData(row: Row): boolean {
    this.dataLayers ??= new Set(this.lens.layers.filter((layer) => layer !== configLayer));
    const isAllData = this.dataLayers.size === this.lens.layers.length;
    if (isAllData && this.block?.rows[this.place] === row && this.block.showsAttribute(this.place))
      return true;
    if (row !== this.lastRow) {
      this.lastRowHoldsData = this.lens.snapshot.holdsAttribute(row, this.dataLayers);
      this.lastRow = row;
    }
    return this.lastRowHoldsData;
  }
}

class Inputs implements GeneratorInputs {
  constructor(
    private readonly lens: Lens,
    private readonly row: Row,
    private readonly stage: number,
  ) {}

  attribute(name: string): Value | undefined {
    return this.lens.runs.input(this.row, name, this.stage);
  }

  attributeNames(): readonly string[] {
    return this.lens.attributeNames(this.row, this.stage);
  }

  related(direction: Direction, predicate: string): Inputs[] {
    const rows = this.lens.related(this.row, direction, predicate);
    return rows.map((row) => new Inputs(this.lens, row, this.stage));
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
  return (row) => {
    if (results.has(row)) return results.get(row);
    if (results.size >= resultsKept) results.clear();
    const result = run(row);
    results.set(row, result);
    return result;
  };
}
