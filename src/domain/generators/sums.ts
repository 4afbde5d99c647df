import {
  type Block,
  type Expression,
  type SyntaxNode,
  childrenOf,
  fixedMember,
  fixedText,
  pathOf,
} from '../../scriban/syntax/ast.js';
import { TemplateError } from '../../scriban/errors.js';
import { MISSING } from '../../scriban/runtime/values.js';
import type { Template } from '../../scriban/template.js';
import { currentEffort } from '../effort.js';
import type { Shape } from '../values/convert.js';
import { type AttributeSource, type Sum, generatorSpender } from './program.js';
import { TemplateInputs, directionOf, stepsPer } from './template-inputs.js';

// With these, no partial sum leaves the safe integers, and no run of the whole would be out of steps.
export const relatedMax = 8192;
const addendMax = 2 ** 39;

const spender = generatorSpender('a generator that adds up related CIs');

/**
 * Recognises a template whose result is a constant plus one number for each related CI, which
 * depends on that CI alone: a count, or a loop that only adds to its total. The syntax tree proves
 * that much. The numbers themselves come from running the template with one related CI.
 */
export function sumOf(template: Template, { type = 'text', isArray }: Shape): Sum | undefined {
  if (isArray || (type !== 'text' && type !== 'integer')) return undefined;
  if (!isCount(template.program) && !isTotal(template.program)) return undefined;
  const measure = (cis: readonly AttributeSource[]) => {
    const inputs = { attribute: () => undefined, attributeNames: () => [], related: () => cis };
    const run = template.prepare(new TemplateInputs(inputs, MISSING));
    try {
      const { lastWritten, usedMissing } = template.complete(run);
      const total = typeof lastWritten === 'number' && !usedMissing ? lastWritten : NaN;
      return { total, run };
    } catch (error) {
      if (error instanceof TemplateError) return { total: NaN, run };
      throw error;
    }
  };
  const none = measure([]);
  if (!(Math.abs(none.total) <= addendMax)) return undefined;
  return {
    addend(ci) {
      const { total, run } = measure([ci]);
      currentEffort().spend(spender, run.spent, run.granted);
      const addend = total - none.total;
      const isCheap = run.spent - none.run.spent <= stepsPer.relatedCi / 2;
      return isCheap && Math.abs(addend) <= addendMax ? addend : undefined;
    },
    value: (addends) => (type === 'text' ? String(none.total + addends) : none.total + addends),
  };
}

const bare = (node: Expression): Expression => (node.kind === 'group' ? bare(node.operand) : node);

const isVariable = (node: Expression, name: string) =>
  node.kind === 'variable' && node.name === name;

function argumentsOf(given: Expression, callee: string): Expression[] | undefined {
  const node = bare(given);
  if (node.kind !== 'call' || pathOf(node.callee) !== callee) return undefined;
  return node.args.some(({ name }) => name) ? undefined : node.args.map(({ value }) => value);
}

function isRelated(node: Expression | undefined): boolean {
  const [direction, predicate, more] = (node && argumentsOf(node, 'related')) ?? [];
  return !more && !!directionOf(fixedText(direction)) && fixedText(predicate) !== undefined;
}

/** `related "<" "p" | array.size`, or `(related "<" "p").size` */
function isCount([only, another]: Block): boolean {
  if (only?.kind !== 'output' || another) return false;
  const [list, more] = argumentsOf(only.value, 'array.size') ?? [];
  const member = fixedMember(only.value);
  return member ? member.name === 'size' && isRelated(member.target) : !more && isRelated(list);
}

/** `total = 0`, `for ci in related "<" "p"`, additions to the total, `end`, `total` */
function isTotal([start, loop, end, another]: Block): boolean {
  if (start?.kind !== 'assign' || loop?.kind !== 'for' || another) return false;
  const result = end?.kind === 'output' || end?.kind === 'ret' ? end.value : undefined;
  if (start.target.kind !== 'variable' || loop.target.kind !== 'variable') return false;
  const [total, ci] = [start.target.name, loop.target.name];
  const isPlainLoop =
    loop.loop === 'for' && Object.keys(loop.options).length + loop.otherwise.length === 0;
  if (!isPlainLoop || new Set([total, ci, 'related']).size < 3 || !isRelated(loop.source))
    return false;
  if (start.value.kind !== 'literal' || !result || !isVariable(result, total)) return false;

  const isTerm = (node: SyntaxNode): boolean => {
    const member = fixedMember(node);
    if (member) return isVariable(member.target, ci);
    const isOperation =
      ['literal', 'group', 'binary', 'logical', 'conditional'].includes(node.kind) ||
      (node.kind === 'unary' && '!-+'.includes(node.operator));
    return isOperation && childrenOf(node).every(isTerm);
  };
  const isAddition = (node: Expression): boolean =>
    isVariable(node, total) ||
    (node.kind === 'binary' &&
      (node.operator === '+' || node.operator === '-') &&
      isAddition(node.left) &&
      isTerm(node.right));
  const onlyAdds = (block: Block): boolean =>
    block.every((node) =>
      node.kind === 'if'
        ? node.branches.every(({ test, body }) => isTerm(test) && onlyAdds(body)) &&
          onlyAdds(node.otherwise)
        : node.kind === 'assign' && isVariable(node.target, total) && isAddition(node.value),
    );
  return onlyAdds(loop.body);
}
