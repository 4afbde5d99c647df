import { failBudget } from '../errors.js';
import { templateLimits } from '../limits.js';
import type { LoopKind, Mode } from '../syntax/ast.js';
import {
  PlainObject,
  type RunState,
  ScriptArray,
  type ScriptObject,
  type Value,
} from './values.js';

/** What the embedding program decides for all runs of a template. */
export interface Settings {
  /** A step is about one short statement, one element or eight characters. */
  readonly steps: number;
  /** The most turns that any one loop may take. */
  readonly loopTurns: number;
  readonly allowsClockAndRandom: boolean;
  /** Gives undefined for text that is not JSON. */
  readonly parseJson: (text: string) => unknown;
}

export interface Engine extends Settings {
  /** Runs source text inside a run that is under way, for `object.eval`. */
  readonly evaluate: (run: Run, source: string, mode: Mode) => Value;
}

/** The variables that the embedding program offers to one run. */
export interface Globals {
  global(name: string): Value | undefined;
}

/** Variables are looked up from the innermost scope outward. */
export class Scope {
  constructor(
    readonly outer: Scope | undefined,
    /** Set for the top level, `with` and functions with parameters. */
    readonly members: ScriptObject | undefined,
    /** Set for a loop, whose scope holds its variable alone. */
    readonly name = '',
    public value: Value = null,
  ) {}
}

/** What belongs to one call of a function, or to the top level. */
export class Frame {
  locals: PlainObject | undefined = undefined;

  constructor(
    readonly args: ScriptArray,
    public wrapped?: () => void,
  ) {}
}

export interface Loop {
  readonly kind: LoopKind;
  readonly outer: Loop | undefined;
  readonly length: number;
  readonly columns: number;
  index: number;
  previous: Value;
  current: Value;
}

export const defaultDateFormat = '%d %b %Y';

/** The state of one run. Most runs need little of it, so its parts are made on first use. */
export class Run implements RunState {
  /** The offset of what is being evaluated, for errors. */
  at = 0;
  scope: Scope | undefined = undefined;
  frame: Frame | undefined = undefined;
  loop: Loop | undefined = undefined;
  returned: Value = null;
  dateFormat = defaultDateFormat;
  cycles: Map<string, number> | undefined = undefined;
  /** The patterns that this run has paid to compile. */
  patterns: Set<string> | undefined = undefined;

  output = '';
  writes = 0;
  lastWritten: Value = null;
  indent = '';
  isAtLineStart = false;
  /** Whether a missing input was turned into text. */
  usedMissing = false;

  /** The steps that were taken, without one that was refused. */
  spent = 0;
  private allowed: number;
  private calls = 0;
  private stackHeight = 0;

  constructor(
    readonly engine: Engine,
    readonly globals: Globals,
  ) {
    this.allowed = engine.steps;
  }

  spend(steps: number): void {
    if (this.spent + steps > this.allowed) this.failSteps();
    this.spent += steps;
  }

  get granted(): number {
    return this.allowed - this.engine.steps;
  }

  /** Lets a host pay for the size of an input, so that the budget can be small without it. */
  grant(steps: number): void {
    this.allowed = Math.min(this.allowed + steps, templateLimits.steps);
  }

  /** Call it before making the text. */
  spendOnText(length: number): void {
    checkTextLength(length);
    this.spend(length >> 3);
  }

  /** Call it before making the array. */
  spendOnItems(count: number): void {
    checkItemCount(count);
    this.spend(count >> 2);
  }

  /** An error ends the whole run, so nothing that is entered needs a `finally` to leave it. */
  enter(height: number): void {
    this.spend(2);
    this.stackHeight += height;
    if (++this.calls > templateLimits.calls || this.stackHeight > templateLimits.stackHeight) {
      failBudget(`Functions call each other too deeply: ${templateLimits.calls} calls at most.`);
    }
  }

  leave(height: number): void {
    this.calls--;
    this.stackHeight -= height;
  }

  currentScope(): Scope {
    return (this.scope ??= new Scope(undefined, new PlainObject()));
  }

  currentFrame(): Frame {
    return (this.frame ??= new Frame(new ScriptArray([])));
  }

  private failSteps(): never {
    return failBudget(`The template took more than ${this.allowed} steps. Does a loop never end?`);
  }
}

export function checkItemCount(count: number): void {
  if (count > templateLimits.arrayItems) {
    failBudget(`An array has at most ${templateLimits.arrayItems} elements.`);
  }
}

export function checkTextLength(length: number): void {
  if (length > templateLimits.textLength) {
    failBudget(`A text has at most ${templateLimits.textLength} characters.`);
  }
}

/** Guards a walk over a value, which may contain itself. */
export function checkNesting(depth: number): void {
  if (depth > templateLimits.nesting) {
    failBudget(`A value is nested more than ${templateLimits.nesting} deep, or contains itself.`);
  }
}
