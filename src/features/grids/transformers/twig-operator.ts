import type { CellEntry } from '../../../domain/grids/advanced.js';
import { type Json, setOwn } from '../../../domain/json.js';
import { limits } from '../../../domain/limits.js';
import { ensure } from '../../../domain/maps.js';
import type { Budget } from './budget.js';
import { type Config, type Step, merged } from './transformer.js';
import { Meter } from './twig/meter.js';
import { compileTemplate } from './twig/template.js';

export function twigOperator(config: Config, budget: Budget): Step {
  const render = compileTemplate(config.text('template', '{{ value }}', limits.templateLength));
  return (entries) => {
    const meter = new Meter();
    try {
      return merged(entries, 'string', render({ value: sourcesOf(entries) }, meter));
    } finally {
      budget.spend('templateSteps', meter.steps);
    }
  };
}

/** `value.FIELD` and `value.RELATION.FIELD`. Several entries of one name make a list. */
function sourcesOf(entries: readonly CellEntry[]): Json {
  const root: Branch = { values: [], children: new Map() };
  for (const { relation, fieldName, value } of entries) {
    const names = relation ? [relation, fieldName] : [fieldName];
    branchAt(root, names).values.push(value);
    // Attribute names often have dots, and value.host.name reads better than value['host.name'].
    const parts = names.flatMap((name) => name.split('.'));
    if (parts.length > names.length && parts.length <= 8) branchAt(root, parts).values.push(value);
  }
  return toJson(root);
}

interface Branch {
  readonly values: Json[];
  readonly children: Map<string, Branch>;
}

function branchAt(root: Branch, names: readonly string[]): Branch {
  return names.reduce(
    (parent, name) =>
      ensure(parent.children, name, (): Branch => ({ values: [], children: new Map() })),
    root,
  );
}

function toJson({ values, children }: Branch): Json {
  if (values.length > 0) return values.length === 1 ? (values[0] ?? null) : values;
  const result: Record<string, Json> = {};
  for (const [name, child] of children) setOwn(result, name, toJson(child));
  return result;
}
