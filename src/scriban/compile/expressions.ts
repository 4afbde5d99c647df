import { builtins } from '../builtins/index.js';
import { cite, fail } from '../errors.js';
import {
  getIndex,
  getMember,
  innermostObject,
  localsOf,
  lookUp,
  setGlobal,
  setIndex,
  setMember,
  toKey,
} from '../runtime/access.js';
import { isEmpty, itemsOf } from '../runtime/collections.js';
import { type Evaluate } from '../runtime/functions.js';
import { operate } from '../runtime/operators.js';
import type { Run } from '../runtime/run.js';
import { concatenate, toText } from '../runtime/text.js';
import {
  MISSING,
  PlainObject,
  ScriptArray,
  ScriptFunction,
  ScriptObject,
  type Value,
  isSequence,
  isTruthy,
  kindOf,
} from '../runtime/values.js';
import { type Expression, type ExpressionOf, fixedMember, pathOf } from '../syntax/ast.js';
import { readLoopVariable } from './loop-variables.js';
import { compileBinary, compileLogical, compileSign } from './operators.js';

/** Turns expressions into closures. Functions hold statements, so their compiler is passed in. */
export class ExpressionCompiler {
  constructor(private readonly compileFunction: (node: ExpressionOf<'function'>) => Value) {}

  /** Naming a function calls it. */
  value(node: Expression): Evaluate {
    const read = this.reference(node);
    const { kind, at } = node;
    if (kind !== 'variable' && kind !== 'member' && kind !== 'index' && kind !== 'group') {
      return read;
    }
    return (run) => {
      const value = read(run);
      if (typeof value !== 'object' || !(value instanceof ScriptFunction)) return value;
      run.at = at;
      return value.call(run, []);
    };
  }

  assignment(target: Expression): (run: Run, value: Value) => void {
    if (target.kind === 'variable') {
      const { name } = target;
      if (name.startsWith('$')) return (run, value) => localsOf(run).set(name, value);
      return (run, value) => setGlobal(run, name, value);
    }
    if (target.kind === 'member') {
      const object = this.value(target.target);
      return (run, value) => setMember(run, object(run), target.name, value);
    }
    if (target.kind !== 'index') throw new Error(`The parser let through a ${target.kind} target.`);
    const object = this.value(target.target);
    const index = this.value(target.index);
    return (run, value) => setIndex(run, object(run), index(run), value);
  }

  call(node: ExpressionOf<'call'>): (run: Run, wrapped?: () => void) => Value {
    const callee = this.reference(node.callee);
    const args = node.args.map(({ name, value }) => ({
      name,
      isSpread: value.kind === 'unary' && value.operator === '^',
      evaluate: this.value(value),
    }));
    return (run, wrapped) => {
      const positional: Value[] = [];
      let named: Map<string, Value> | undefined;
      for (const { name, isSpread, evaluate } of args) {
        const value = evaluate(run);
        if (name !== undefined) (named ??= new Map()).set(name, value);
        else if (!isSpread || !isSequence(value)) positional.push(value);
        else for (const item of itemsOf(run, value)) positional.push(item);
      }
      const target = callee(run);
      run.at = node.at;
      if (target instanceof ScriptFunction) return target.call(run, positional, named, wrapped);
      return fail(`${cite(pathOf(node.callee) ?? kindOf(target))} is not a function.`);
    };
  }

  /** Leaves a function uncalled. */
  private reference(node: Expression): Evaluate {
    switch (node.kind) {
      case 'literal':
      case 'function': {
        const value = node.kind === 'literal' ? node.value : this.compileFunction(node);
        return () => value;
      }
      case 'interpolation':
        return this.interpolation(node.parts);
      case 'array': {
        const items = node.items.map((item) => this.value(item));
        return (run) => new ScriptArray(items.map((item) => item(run)));
      }
      case 'object':
        return this.object(node);
      case 'variable':
        return compileVariable(node.name);
      case 'this':
        return innermostObject;
      case 'arguments':
        return (run) => run.currentFrame().args;
      case 'wrapped':
        return (run) => {
          (run.frame?.wrapped ?? fail('`$$` needs a function that was called by `wrap`.'))();
          return null;
        };
      case 'loopVariable':
        return (run) => readLoopVariable(run, node.loop, node.name);
      case 'member':
      case 'index':
        return this.access(node);
      case 'isEmpty': {
        const operand = this.value(node.operand);
        return (run) => isEmpty(run, operand(run));
      }
      case 'group':
        return this.reference(node.operand);
      case 'unary':
        if (node.operator === '@') return this.reference(node.operand);
        if (node.operator === '^') return this.value(node.operand);
        return compileSign(node.operator, this.value(node.operand));
      case 'increment':
        return this.increment(node);
      case 'binary':
        return compileBinary(node, this.value(node.left), this.value(node.right));
      case 'logical':
        return compileLogical(node.operator, this.value(node.left), this.value(node.right));
      case 'conditional': {
        const test = this.value(node.test);
        const then = this.value(node.then);
        const otherwise = this.value(node.otherwise);
        return (run) => (isTruthy(test(run)) ? then(run) : otherwise(run));
      }
      case 'call':
        return this.call(node);
    }
  }

  private access(node: ExpressionOf<'member' | 'index'>): Evaluate {
    const { at, isOptional } = node;
    const target = this.value(node.target);
    const name = fixedMember(node)?.name ?? '';
    const index = node.kind === 'index' && name === '' ? this.value(node.index) : undefined;
    return (run) => {
      const object = target(run);
      if (object === null && isOptional) return null;
      const key = index?.(run);
      run.at = at;
      if (key !== undefined) return getIndex(run, object, key);
      return getMember(run, object, name);
    };
  }

  private interpolation(nodes: readonly Expression[]): Evaluate {
    const parts = nodes.map((part) => this.value(part));
    return (run) => {
      let text = '';
      for (const part of parts) {
        const value = part(run);
        if (value === MISSING) return MISSING;
        text = concatenate(run, text, toText(run, value));
      }
      return text;
    };
  }

  private object(node: ExpressionOf<'object'>): Evaluate {
    const members = node.members.map(({ key, value }) => ({
      key: this.value(key),
      value: this.value(value),
    }));
    return (run): ScriptObject => {
      const object = new PlainObject();
      for (const { key, value } of members) object.set(toKey(run, key(run)), value(run));
      return object;
    };
  }

  private increment({ operand, operator, isPrefix }: ExpressionOf<'increment'>): Evaluate {
    const read = this.value(operand);
    const assign = this.assignment(operand);
    return (run) => {
      const before = read(run);
      const after = operate(run, operator, before, 1);
      assign(run, after);
      return isPrefix ? after : before;
    };
  }
}

function compileVariable(name: string): Evaluate {
  if (name.startsWith('$')) return (run) => run.frame?.locals?.get(name) ?? null;
  const builtin = builtins.get(name);
  return (run) => {
    const own = run.scope && lookUp(run, name);
    return own !== undefined ? own : (builtin ?? run.globals.global(name) ?? null);
  };
}
