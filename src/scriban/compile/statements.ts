import { fail } from '../errors.js';
import { innermostObject, localsOf } from '../runtime/access.js';
import { entriesOf } from '../runtime/collections.js';
import { type Evaluate, type Execute, UserFunction } from '../runtime/functions.js';
import { equals } from '../runtime/operators.js';
import { Scope } from '../runtime/run.js';
import { capture, write } from '../runtime/text.js';
import { MISSING, PlainObject, ScriptObject, isNil, isTruthy, kindOf } from '../runtime/values.js';
import {
  type Block,
  type Expression,
  type Statement,
  type StatementOf,
  type SyntaxNode,
  childrenOf,
  heightOf,
} from '../syntax/ast.js';
import { ExpressionCompiler } from './expressions.js';
import { compileFor, compileWhile } from './loops.js';

const expressions: ExpressionCompiler = new ExpressionCompiler((node) => {
  const parameters = node.parameters?.map(({ name, fallback, isRest }) => {
    return { name, isRest, fallback: fallback && paidFor(fallback) };
  });
  return new UserFunction(parameters, compileBlock(node.body), heightOf(node));
});

/** A default value belongs to no statement, so it pays for itself. */
function paidFor(node: Expression): Evaluate {
  const evaluate = expressions.value(node);
  const steps = stepsOf(node);
  return (run) => {
    run.spend(steps);
    return evaluate(run);
  };
}

const statementKinds = new Set<SyntaxNode['kind']>([
  ...(['text', 'output', 'assign', 'if', 'case', 'for', 'while', 'capture', 'with'] as const),
  ...(['wrap', 'import', 'readonly', 'ret', 'break', 'continue'] as const),
]);

/** Expressions count no steps as they run. Their statement pays for them, by their size. */
function stepsOf(node: SyntaxNode): number {
  const size = (part: SyntaxNode): number =>
    childrenOf(part).reduce(
      (sum, child) => sum + (statementKinds.has(child.kind) ? 0 : size(child)),
      1,
    );
  return 1 + (size(node) >> 3);
}

export function compileBlock(block: Block): Execute {
  const statements = block.map((node) => {
    return { at: node.at, steps: stepsOf(node), execute: compileStatement(node) };
  });
  return (run) => {
    for (const { at, steps, execute } of statements) {
      run.at = at;
      run.spend(steps);
      const jump = execute(run);
      if (jump) return jump;
    }
    return undefined;
  };
}

function compileStatement(node: Statement): Execute {
  switch (node.kind) {
    case 'text':
      return (run) => void write(run, node.text);
    case 'output':
      return compileOutput(node);
    case 'assign': {
      const assign = expressions.assignment(node.target);
      const value = expressions.value(node.value);
      return (run) => void assign(run, value(run));
    }
    case 'if':
      return compileIf(node);
    case 'case':
      return compileCase(node);
    case 'for': {
      const turn = { body: compileBlock(node.body), steps: stepsOf(node.target) };
      return compileFor(node, expressions, turn, compileBlock(node.otherwise));
    }
    case 'while':
      return compileWhile(expressions.value(node.test), compileBlock(node.body), stepsOf(node));
    case 'capture':
      return compileCapture(node);
    case 'with':
      return compileWith(node);
    case 'wrap':
      return compileWrap(node);
    case 'import':
      return compileImport(node);
    case 'readonly':
      return (run) => {
        const owner = node.name.startsWith('$') ? localsOf(run) : innermostObject(run);
        if (owner instanceof PlainObject) owner.lock(node.name);
        return undefined;
      };
    case 'ret': {
      const value = node.value && expressions.value(node.value);
      return (run) => {
        run.returned = value ? value(run) : null;
        return 'ret';
      };
    }
    case 'break':
    case 'continue':
      return () => node.kind;
  }
}

function compileOutput({ value, indent }: StatementOf<'output'>): Execute {
  const evaluate = expressions.value(value);
  if (!indent) return (run) => void write(run, evaluate(run));
  return (run) => {
    const outer = run.indent;
    run.indent += indent;
    run.spend(run.output.length >> 10);
    run.isAtLineStart = run.output.endsWith('\n');
    write(run, evaluate(run));
    run.indent = outer;
    return undefined;
  };
}

function compileIf(node: StatementOf<'if'>): Execute {
  const branches = node.branches.map(({ test, body }) => {
    return { test: expressions.value(test), body: compileBlock(body) };
  });
  const otherwise = compileBlock(node.otherwise);
  return (run) => {
    for (const { test, body } of branches) if (isTruthy(test(run))) return body(run);
    return otherwise(run);
  };
}

function compileCase(node: StatementOf<'case'>): Execute {
  const subject = expressions.value(node.subject);
  const choices = node.branches.flatMap((branch) => {
    const body = compileBlock(branch.body);
    return branch.values.map((value) => ({ value: expressions.value(value), body }));
  });
  const otherwise = compileBlock(node.otherwise);
  return (run) => {
    const actual = subject(run);
    for (const { value, body } of choices) if (equals(run, actual, value(run))) return body(run);
    return otherwise(run);
  };
}

function compileCapture(node: StatementOf<'capture' | 'with'>): Execute {
  const assign = expressions.assignment(node.target);
  const body = compileBlock(node.body);
  return (run) => {
    const { usedMissing } = run;
    run.usedMissing = false;
    let jump: ReturnType<Execute>;
    const text = capture(run, () => (jump = body(run)));
    assign(run, run.usedMissing ? MISSING : text);
    run.usedMissing = usedMissing;
    return jump;
  };
}

function compileWith(node: StatementOf<'capture' | 'with'>): Execute {
  const target = expressions.value(node.target);
  const body = compileBlock(node.body);
  return (run) => {
    const members = target(run);
    if (members === MISSING) return undefined;
    if (!(members instanceof ScriptObject))
      fail(`\`with\` needs an object, not ${kindOf(members)}.`);
    const outer = run.currentScope();
    run.scope = new Scope(outer, members);
    const jump = body(run);
    run.scope = outer;
    return jump;
  };
}

function compileWrap(node: StatementOf<'wrap'>): Execute {
  const call = expressions.call(node.call);
  const body = compileBlock(node.body);
  const height = heightOf(node);
  return (run) => {
    const outer = run.frame?.wrapped;
    const result = call(run, () => {
      run.enter(height);
      // The body sees the function's variables, but its own `$$` is that of where it was written.
      const frame = run.currentFrame();
      const { wrapped } = frame;
      frame.wrapped = outer;
      body(run);
      frame.wrapped = wrapped;
      run.leave(height);
    });
    write(run, result);
    return undefined;
  };
}

function compileImport(node: StatementOf<'import'>): Execute {
  const value = expressions.value(node.value);
  return (run) => {
    const source = value(run);
    if (isNil(source)) return undefined;
    if (!(source instanceof ScriptObject))
      fail(`\`import\` needs an object, not ${kindOf(source)}.`);
    const target = innermostObject(run);
    for (const [name, member] of entriesOf(run, source)) {
      if (!(target instanceof PlainObject && target.isLocked(name))) target.set(name, member, run);
    }
    return undefined;
  };
}
