import type { Value } from '../runtime/values.js';

export type Mode = 'script' | 'text';
export type Arithmetic = '+' | '-' | '*' | '/' | '//' | '%';
export type Comparison = '==' | '!=' | '<' | '<=' | '>' | '>=';
export type Operator = Arithmetic | Comparison | '..' | '..<' | '<<' | '>>';
export type Logical = '&&' | '||' | '??' | '?!';
export type LoopKind = 'for' | 'while' | 'tablerow';

export interface Argument {
  readonly name?: string;
  readonly value: Expression;
}

export interface Parameter {
  readonly name: string;
  readonly fallback?: Expression;
  readonly isRest?: boolean;
}

/** `at` is the offset in the source. A pipe is parsed into the call that it stands for. */
export type Expression = { readonly at: number } & Readonly<
  | { kind: 'literal'; value: Value }
  | { kind: 'interpolation'; parts: readonly Expression[] }
  | { kind: 'array'; items: readonly Expression[] }
  | { kind: 'object'; members: readonly { key: Expression; value: Expression }[] }
  // The name of a local variable starts with `$`.
  | { kind: 'variable'; name: string }
  | { kind: 'this' | 'arguments' | 'wrapped' }
  | { kind: 'loopVariable'; loop: LoopKind; name: string }
  | { kind: 'member'; target: Expression; name: string; isOptional: boolean }
  | { kind: 'index'; target: Expression; index: Expression; isOptional: boolean }
  | { kind: 'isEmpty' | 'group'; operand: Expression }
  | { kind: 'unary'; operator: '!' | '-' | '+' | '@' | '^'; operand: Expression }
  | { kind: 'increment'; operator: '+' | '-'; isPrefix: boolean; operand: Expression }
  | { kind: 'binary'; operator: Operator; left: Expression; right: Expression }
  | { kind: 'logical'; operator: Logical; left: Expression; right: Expression }
  | { kind: 'conditional'; test: Expression; then: Expression; otherwise: Expression }
  | { kind: 'call'; callee: Expression; args: readonly Argument[] }
  | { kind: 'function'; name: string; parameters?: readonly Parameter[]; body: Block }
>;

export type Statement = { readonly at: number } & Readonly<
  | { kind: 'text'; text: string }
  | { kind: 'output'; value: Expression; indent: string }
  | { kind: 'assign'; target: Expression; value: Expression }
  | { kind: 'if'; branches: readonly { test: Expression; body: Block }[]; otherwise: Block }
  | { kind: 'case'; subject: Expression; branches: readonly CaseBranch[]; otherwise: Block }
  | ({ kind: 'for' } & ForLoop)
  | { kind: 'while'; test: Expression; body: Block }
  | { kind: 'capture' | 'with'; target: Expression; body: Block }
  | { kind: 'wrap'; call: ExpressionOf<'call'>; body: Block }
  | { kind: 'import'; value: Expression }
  | { kind: 'readonly'; name: string }
  | { kind: 'ret'; value?: Expression }
  | { kind: 'break' | 'continue' }
>;

export interface CaseBranch {
  readonly values: readonly Expression[];
  readonly body: Block;
}

export interface ForLoop {
  readonly loop: 'for' | 'tablerow';
  readonly target: Expression;
  readonly source: Expression;
  readonly options: Readonly<Partial<Record<string, Expression>>>;
  readonly body: Block;
  readonly otherwise: Block;
}

export type Block = readonly Statement[];
export type ExpressionOf<K extends Expression['kind']> = Expression & { readonly kind: K };
export type StatementOf<K extends Statement['kind']> = Statement & { readonly kind: K };
export type SyntaxNode = Expression | Statement;

export function childrenOf(node: SyntaxNode): readonly SyntaxNode[] {
  switch (node.kind) {
    case 'interpolation':
      return node.parts;
    case 'array':
      return node.items;
    case 'object':
      return node.members.flatMap(({ key, value }) => [key, value]);
    case 'member':
      return [node.target];
    case 'index':
      return [node.target, node.index];
    case 'isEmpty':
    case 'group':
    case 'unary':
    case 'increment':
      return [node.operand];
    case 'binary':
    case 'logical':
      return [node.left, node.right];
    case 'conditional':
      return [node.test, node.then, node.otherwise];
    case 'call':
      return [node.callee, ...node.args.map(({ value }) => value)];
    case 'function':
      return [...(node.parameters ?? []).flatMap(({ fallback }) => fallback ?? []), ...node.body];
    case 'output':
    case 'import':
    case 'ret':
      return node.value ? [node.value] : [];
    case 'assign':
      return [node.target, node.value];
    case 'if':
      return [...node.branches.flatMap(({ test, body }) => [test, ...body]), ...node.otherwise];
    case 'case': {
      const branches = node.branches.flatMap(({ values, body }) => [...values, ...body]);
      return [node.subject, ...branches, ...node.otherwise];
    }
    case 'for': {
      const options = Object.values(node.options).flatMap((option) => option ?? []);
      return [node.target, node.source, ...options, ...node.body, ...node.otherwise];
    }
    case 'while':
      return [node.test, ...node.body];
    case 'capture':
    case 'with':
      return [node.target, ...node.body];
    case 'wrap':
      return [node.call, ...node.body];
    default:
      return [];
  }
}

/** The nodes below some roots, level by level. It does not recurse, so any tree is safe. */
export function levelsOf(roots: readonly SyntaxNode[]): (readonly SyntaxNode[])[] {
  const levels = [];
  for (let level = roots; level.length > 0; level = level.flatMap(childrenOf)) levels.push(level);
  return levels;
}

const heights = new WeakMap<SyntaxNode, number>();

/** Remembered for functions and `wrap`s, each of which asks for its own and holds the others. */
export function heightOf(node: SyntaxNode): number {
  const height =
    heights.get(node) ??
    1 + childrenOf(node).reduce((max, child) => Math.max(max, heightOf(child)), 0);
  if (node.kind === 'function' || node.kind === 'wrap') heights.set(node, height);
  return height;
}

/** The member that a node reads, where the source spells it out: `a.name` or `a["name"]`. */
export function fixedMember(node: SyntaxNode): { target: Expression; name: string } | undefined {
  if (node.kind === 'member') return node;
  if (node.kind !== 'index') return undefined;
  const name = fixedText(node.index);
  return name === undefined ? undefined : { target: node.target, name };
}

export function fixedText(node: Expression | undefined): string | undefined {
  return node?.kind === 'literal' && typeof node.value === 'string' ? node.value : undefined;
}

/** A dotted name such as `array.map`, where the node is one. */
export function pathOf(node: SyntaxNode): string | undefined {
  if (node.kind === 'variable') return node.name;
  const member = fixedMember(node);
  const outer = member && pathOf(member.target);
  return outer === undefined ? undefined : `${outer}.${member?.name}`;
}
