import { nondeterminismOf } from '../../scriban/builtins/define.js';
import { builtins } from '../../scriban/builtins/index.js';
import { TemplateError, cite, locate } from '../../scriban/errors.js';
import { ScriptObject } from '../../scriban/runtime/values.js';
import {
  type Block,
  type SyntaxNode,
  fixedMember,
  fixedText,
  levelsOf,
  pathOf,
} from '../../scriban/syntax/ast.js';
import { Refusal } from '../refusal.js';
import { directionOf, globalNames } from './template-inputs.js';
import { namesBoundBy } from './template-reads.js';

const warningsMax = 20;

/** Turns a fault of the template into a refusal that says where it is. */
export function refusingFaults<T>(source: string, step: () => T): T {
  try {
    return step();
  } catch (error) {
    if (!(error instanceof TemplateError)) throw error;
    const place = locate(source, error.offset ?? 0);
    const message = `Line ${place.line}, column ${place.column}: ${error.message}`;
    const isFailure = error.kind === 'runtime' || error.kind === 'budget';
    const code = isFailure ? 'template.failed' : `template.${error.kind}`;
    throw new Refusal('invalid', code, message, [{ path: 'template', message }], place);
  }
}

function inSourceOrder(program: Block): SyntaxNode[] {
  return levelsOf(program)
    .flat()
    .sort((a, b) => a.at - b.at);
}

/** Catches the plain uses of the clock and of randomness. The run catches the others. */
export function requireDeterministic(program: Block): void {
  const nodes = inSourceOrder(program);
  const bound = new Set(nodes.flatMap(namesBoundBy));
  for (const node of nodes) {
    const target = fixedMember(node)?.target;
    if (target?.kind !== 'variable' || bound.has(target.name)) continue;
    const refusal = nondeterminismOf(pathOf(node) ?? '', target.at);
    if (refusal) throw refusal;
  }
}

export function warningsOf(source: string, program: Block): string[] {
  const nodes = inSourceOrder(program);
  const bound = new Set(nodes.flatMap(namesBoundBy));
  const hasOpenScopes = nodes.some(({ kind }) => ['with', 'import', 'this'].includes(kind));
  const warnings = new Map<string, number>();
  for (const node of nodes) {
    const warning = warningFor(node, bound, hasOpenScopes);
    if (warning && !warnings.has(warning)) warnings.set(warning, node.at);
    if (warnings.size === warningsMax) break;
  }
  return [...warnings].map(([warning, at]) => {
    const { line, column } = locate(source, at);
    return `Line ${line}, column ${column}: ${warning}`;
  });
}

function warningFor(node: SyntaxNode, bound: ReadonlySet<string>, hasOpenScopes: boolean) {
  if (node.kind === 'variable') {
    const { name } = node;
    if (name.startsWith('$') || bound.has(name) || globalNames.includes(name)) return undefined;
    if (name === 'include' || name === 'include_join') return 'Templates cannot include others.';
    if (builtins.has(name)) return undefined;
    const meant = [...globalNames, ...builtins.keys()].find((known) => isClose(name, known));
    if (hasOpenScopes && !meant) return undefined;
    return `${cite(name)} is never set, so it is null. Did you mean ${cite(meant ?? `attributes.${name}`)}?`;
  }
  if (node.kind === 'call' && pathOf(node.callee) === 'related' && !bound.has('related')) {
    const symbol = node.args[0]?.name ? undefined : fixedText(node.args[0]?.value);
    const isWrong = symbol !== undefined && !directionOf(symbol);
    return isWrong ? '`related` takes the direction first: "<" or ">".' : undefined;
  }
  const member = fixedMember(node);
  if (member?.target.kind !== 'variable' || bound.has(member.target.name)) return undefined;
  const library = builtins.get(member.target.name);
  if (!(library instanceof ScriptObject) || library.keys().includes(member.name)) return undefined;
  return `${cite(`${member.target.name}.${member.name}`)} is not a built-in.`;
}

/** Whether two names differ in case, or in one short stretch. */
function isClose(written: string, known: string): boolean {
  const name = written.toLowerCase();
  let start = 0;
  while (start < known.length && name[start] === known[start]) start++;
  let end = 0;
  while (start + end < known.length && name.at(-1 - end) === known.at(-1 - end)) end++;
  return Math.max(name.length, known.length) - start - end <= (known.length > 6 ? 2 : 1);
}
