import { compileBlock } from './compile/statements.js';
import { TemplateError, fail } from './errors.js';
import type { Execute } from './runtime/functions.js';
import { type Engine, type Globals, Run, type Settings } from './runtime/run.js';
import { capture, write } from './runtime/text.js';
import type { Value } from './runtime/values.js';
import { type Block, type Mode, levelsOf } from './syntax/ast.js';
import { parse } from './syntax/parser.js';

/** A template, compiled once to closures. It keeps nothing from one run to the next. */
export class Template {
  readonly program: Block;
  private readonly execute: Execute;
  private readonly engine: Engine;

  /** Throws a `TemplateError` for bad syntax. */
  constructor(source: string, mode: Mode, settings: Settings) {
    this.program = parse(source, mode);
    this.execute = compileBlock(this.program);
    this.engine = { ...settings, evaluate };
  }

  /** Gives the finished run, with its output, or throws a `TemplateError`. */
  run(globals: Globals): Run {
    return this.complete(this.prepare(globals));
  }

  /** For a host that wants to know the steps of a run that fails, too. */
  prepare(globals: Globals): Run {
    return new Run(this.engine, globals);
  }

  complete(run: Run): Run {
    try {
      render(run, this.execute);
    } catch (error) {
      if (error instanceof TemplateError) error.offset ??= run.at;
      throw error;
    }
    return run;
  }
}

function render(run: Run, execute: Execute): void {
  if (execute(run) === 'ret') write(run, run.returned);
}

/** Text gives what it renders, and a script the last value that it would write. */
function evaluate(run: Run, source: string, mode: Mode): Value {
  const { at } = run;
  run.spend(100 + 10 * source.length);
  let result: Value = null;
  try {
    const program = parse(source, mode);
    const height = levelsOf(program).length + 10;
    run.enter(height);
    const text = capture(run, () => {
      run.lastWritten = null;
      render(run, compileBlock(program));
      result = run.lastWritten;
    });
    run.leave(height);
    return mode === 'text' ? text : result;
  } catch (error) {
    // Offsets in the evaluated text mean nothing in the template.
    run.at = at;
    if (!(error instanceof TemplateError) || error.kind !== 'syntax') throw error;
    return fail(`The evaluated text does not parse. ${error.message}`);
  }
}
