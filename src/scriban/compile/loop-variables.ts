import { fail } from '../errors.js';
import { equals } from '../runtime/operators.js';
import type { Run } from '../runtime/run.js';
import type { Value } from '../runtime/values.js';
import type { LoopKind } from '../syntax/ast.js';

/** Reads `for.index` and its like. The parser has checked the name. */
export function readLoopVariable(run: Run, kind: LoopKind, name: string): Value {
  let { loop } = run;
  // A `tablerow` answers to `for` as well.
  while (loop && loop.kind !== kind && (kind !== 'for' || loop.kind === 'while')) loop = loop.outer;
  if (!loop) return fail(`\`${kind}.${name}\` must be inside a \`${kind}\` loop.`);
  const { index, length } = loop;
  switch (name) {
    case 'first':
      return index === 0;
    case 'last':
      return index === length - 1;
    case 'even':
      return index % 2 === 0;
    case 'odd':
      return index % 2 === 1;
    case 'changed':
      return index === 0 || !equals(run, loop.previous, loop.current);
    case 'length':
      return length;
    case 'rindex':
      return length - index - 1;
    case 'col':
      return (index % loop.columns) + 1;
    default:
      return index;
  }
}
