import {
  type Block,
  type Expression,
  type ExpressionOf,
  type SyntaxNode,
  childrenOf,
  fixedMember,
  fixedText,
  levelsOf,
  pathOf,
} from '../../scriban/syntax/ast.js';
import type { Direction } from '../definitions/types.js';
import type { GeneratorProgram } from './program.js';
import { directionOf } from './template-inputs.js';

type Dependencies = Pick<GeneratorProgram, 'reads' | 'follows'>;

/** What an expression may hold, as bits. */
const PLAIN = 0;
const CI = 1;
const CIS = 2;

const anyRelation = [{ direction: 'in' }, { direction: 'out' }] as const;
const passesMax = 10;

/**
 * Follows CIs through variables, loops and the array functions, and notes the names read on them.
 * A CI that goes anywhere else could be printed or searched, so then all names count.
 */
export function dependenciesOf(program: Block): Dependencies {
  const nodes = levelsOf(program).flat();
  return canEvaluateText(nodes)
    ? { reads: 'all', follows: anyRelation }
    : new Flow(nodes).of(program);
}

/** Whether `object` is used in any way but to name a function that runs no text. */
function canEvaluateText(nodes: readonly SyntaxNode[]): boolean {
  const isObject = (node: SyntaxNode) => node.kind === 'variable' && node.name === 'object';
  const harmless = nodes.filter((node) => {
    const member = fixedMember(node);
    return member && isObject(member.target) && !member.name.startsWith('eval');
  });
  return nodes.filter(isObject).length > harmless.length;
}

class Flow {
  private readonly names = new Set<string>();
  private readonly follows = new Map<string, { direction: Direction; predicate?: string }>();
  private readonly variables = new Map([['attributes', CI]]);
  private readsAll = false;
  private isSettled = false;
  /** With these, variables are members too, and any name may come to mean something else. */
  private readonly hasOpenScopes: boolean;
  private readonly trustsArray: boolean;

  constructor(nodes: readonly SyntaxNode[]) {
    this.hasOpenScopes = nodes.some(({ kind }) => ['with', 'import', 'this'].includes(kind));
    this.trustsArray = !this.hasOpenScopes && !nodes.flatMap(namesBoundBy).includes('array');
  }

  of(program: Block): Dependencies {
    for (let pass = 0; pass < passesMax && !this.isSettled; pass++) {
      this.isSettled = true;
      for (const statement of program) this.visit(statement);
    }
    const reads = this.readsAll || !this.isSettled ? 'all' : this.names;
    return { reads, follows: [...this.follows.values()] };
  }

  private escape(node: SyntaxNode): void {
    if (this.visit(node) !== PLAIN) this.readsAll = true;
  }

  private bind(target: Expression, held: number): void {
    if (target.kind !== 'variable') this.escape(target);
    if (held === PLAIN) return;
    if (target.kind !== 'variable' || this.hasOpenScopes) this.readsAll = true;
    else if (held & ~(this.variables.get(target.name) ?? PLAIN)) {
      this.variables.set(target.name, held | (this.variables.get(target.name) ?? PLAIN));
      this.isSettled = false;
    }
  }

  private visit(node: SyntaxNode): number {
    switch (node.kind) {
      case 'variable':
        if (node.name !== 'related') return this.variables.get(node.name) ?? PLAIN;
        this.follow(undefined, undefined);
        this.readsAll = true;
        return PLAIN;
      case 'group':
        return this.visit(node.operand);
      case 'member':
      case 'index':
        return this.access(node);
      case 'call':
        return this.call(node);
      case 'logical':
        return this.visit(node.left) | this.visit(node.right);
      case 'conditional':
        this.visit(node.test);
        return this.visit(node.then) | this.visit(node.otherwise);
      case 'isEmpty':
        if (this.visit(node.operand) & CI) this.readsAll = true;
        return PLAIN;
      case 'assign':
        this.bind(node.target, this.visit(node.value));
        return PLAIN;
      case 'if':
        for (const child of childrenOf(node)) this.visit(child);
        return PLAIN;
      case 'for': {
        const source = this.visit(node.source);
        if (source & CI) this.readsAll = true;
        this.bind(node.target, source & CIS ? CI : PLAIN);
        for (const child of childrenOf(node).slice(2)) this.escape(child);
        return PLAIN;
      }
      default:
        for (const child of childrenOf(node)) this.escape(child);
        return PLAIN;
    }
  }

  private access(node: ExpressionOf<'member' | 'index'>): number {
    const target = this.visit(node.target);
    const name = fixedMember(node)?.name;
    if (node.kind === 'index') this.escape(node.index);
    if (target & CI) this.read(name);
    return target & CIS && name === undefined ? CI : PLAIN;
  }

  private read(name: string | undefined): void {
    if (name === undefined) this.readsAll = true;
    else this.names.add(name);
  }

  private follow(direction: Direction | undefined, predicate: string | undefined): void {
    for (const one of direction ? [{ direction }] : anyRelation) {
      const relation = predicate === undefined ? one : { ...one, predicate };
      this.follows.set(JSON.stringify(relation), relation);
    }
  }

  private call({ callee, args }: ExpressionOf<'call'>): number {
    const path = pathOf(callee);
    const values = args.map(({ value }) => value);
    const isPlain = args.every(({ name, value }) => !name && value.kind !== 'unary');
    const [first, second] = isPlain ? values : [];
    if (path === 'related') {
      for (const value of values) this.escape(value);
      this.follow(directionOf(fixedText(first)), fixedText(second));
      return CIS;
    }
    this.escape(callee);
    const isKnown = first && this.trustsArray && path?.startsWith('array.');
    for (const value of values.slice(isKnown ? 1 : 0)) this.escape(value);
    const list = isKnown ? this.visit(first) : PLAIN;
    if (list & CI) this.readsAll = true;
    return list & CIS ? this.arrayFunction(path, fixedText(second)) : PLAIN;
  }

  private arrayFunction(path: string | undefined, member: string | undefined): number {
    switch (path) {
      case 'array.size':
        return PLAIN;
      case 'array.map':
        this.read(member);
        return PLAIN;
      case 'array.sort':
        this.read(member);
        // A name with dots may also be a path that starts at an attribute.
        this.read(member?.split('.')[0]);
        return CIS;
      case 'array.first':
      case 'array.last':
        return CI;
      case 'array.limit':
      case 'array.offset':
      case 'array.reverse':
        return CIS;
      default:
        this.readsAll = true;
        return PLAIN;
    }
  }
}

/** The variables that a node gives a value to. */
export function namesBoundBy(node: SyntaxNode): string[] {
  if (node.kind === 'function') return node.parameters?.map(({ name }) => name) ?? [];
  const isBinding = node.kind === 'assign' || node.kind === 'for' || node.kind === 'capture';
  return isBinding && node.target.kind === 'variable' ? [node.target.name] : [];
}
