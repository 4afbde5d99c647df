import { failBudget } from '../errors.js';
import { localsOf } from '../runtime/access.js';
import { borrowItems } from '../runtime/collections.js';
import type { Evaluate, Execute } from '../runtime/functions.js';
import { toInt } from '../runtime/numbers.js';
import { type Loop, type Run, Scope } from '../runtime/run.js';
import { write } from '../runtime/text.js';
import { ScriptRange, type Value, isNil, isTruthy } from '../runtime/values.js';
import type { Expression, ForLoop, LoopKind } from '../syntax/ast.js';
import type { ExpressionCompiler } from './expressions.js';

function enterLoop(run: Run, kind: LoopKind, length: number, columns: number): Loop {
  run.spend(1);
  const outer = run.loop;
  return (run.loop = { kind, outer, length, columns, index: 0, previous: null, current: null });
}

function startTurn(run: Run, loop: Loop, steps: number): void {
  run.spend(steps);
  const { loopTurns } = run.engine;
  if (loop.index >= loopTurns) failBudget(`A loop takes at most ${loopTurns} turns.`);
}

export function compileWhile(test: Evaluate, body: Execute, testSteps: number): Execute {
  return (run) => {
    const loop = enterLoop(run, 'while', Infinity, 1);
    let jump;
    for (; jump !== 'break' && jump !== 'ret' && isTruthy(test(run)); loop.index++) {
      startTurn(run, loop, testSteps);
      jump = body(run);
    }
    run.loop = loop.outer;
    return jump === 'ret' ? jump : undefined;
  };
}

export function compileFor(
  node: ForLoop,
  expressions: ExpressionCompiler,
  turn: { body: Execute; steps: number },
  otherwise: Execute,
): Execute {
  const option = (name: string): Evaluate => {
    const given = node.options[name];
    return given ? expressions.value(given) : () => null;
  };
  const source = expressions.value(node.source);
  const [offset, limit] = [option('offset'), option('limit')];
  const [reversed, cols] = [option('reversed'), option('cols')];
  const bind = compileBinding(node.target, expressions);
  const isTable = node.loop === 'tablerow';
  const body = isTable ? inTableCell(turn.body) : turn.body;

  return (run) => {
    const value = source(run);
    const items = value instanceof ScriptRange ? value : borrowItems(run, value);
    const first = Math.max(0, toInt(offset(run)));
    const last = items.length - 1;
    const given = limit(run);
    const countMax = isNil(given) || toInt(given) < 0 ? Infinity : toInt(given);
    const length = Math.min(items.length - first, countMax);
    const isReversed = isTruthy(reversed(run));
    const loop = enterLoop(run, node.loop, length, Math.max(1, toInt(cols(run))));
    const variable = bind(run);
    if (isTable) write(run, '<tr class="row1">');
    let jump;
    for (; jump !== 'break' && jump !== 'ret' && loop.index < length; loop.index++) {
      startTurn(run, loop, turn.steps);
      loop.previous = loop.current;
      loop.current = items.at(isReversed ? last - loop.index : first + loop.index) ?? null;
      variable.set(loop.current);
      jump = body(run);
    }
    if (isTable) write(run, '</tr>\n');
    variable.release();
    run.loop = loop.outer;
    if (length <= 0) return otherwise(run);
    return jump === 'ret' ? jump : undefined;
  };
}

function inTableCell(body: Execute): Execute {
  return (run) => {
    const { index = 0, columns = 1 } = run.loop ?? {};
    const column = index % columns;
    if (column === 0 && index > 0) write(run, `</tr>\n<tr class="row${index / columns + 1}">`);
    write(run, `<td class="col${column + 1}">`);
    const jump = body(run);
    write(run, '</td>');
    return jump;
  };
}

interface Binding {
  set(value: Value): void;
  release(): void;
}

/** A loop's variable lasts as long as the loop, and hides any other of its name meanwhile. */
function compileBinding(target: Expression, expressions: ExpressionCompiler) {
  const assign = expressions.assignment(target);
  return (run: Run): Binding => {
    const set = (value: Value) => assign(run, value);
    if (target.kind !== 'variable') return { set, release: () => undefined };
    if (target.name.startsWith('$')) {
      const hidden = localsOf(run).get(target.name) ?? null;
      return { set, release: () => set(hidden) };
    }
    const scope = (run.scope = new Scope(run.currentScope(), undefined, target.name));
    return { set: (value) => (scope.value = value), release: () => (run.scope = scope.outer) };
  };
}
