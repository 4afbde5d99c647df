import { isList, isRecord } from '../../../domain/json.js';
import { unreadable } from '../../../domain/sources/reader.js';
import {
  type Fields,
  countOf,
  fieldsOf,
  listOf,
  textAt,
  textOf,
  textsOf,
  valuesAt,
} from './values.js';

/** One instance of a managed resource. */
export interface Resource {
  readonly address: string;
  /** Undefined if the entry is damaged. */
  readonly type: string | undefined;
  readonly attributes: Fields;
}

/** From a state of version 1 to 4, or from `show -json` of a state or a plan. */
export function resourcesIn(document: unknown): Resource[] {
  const top = fieldsOf(document);
  if ('encrypted_data' in top)
    throw unreadable('The state is encrypted. Send the output of "tofu show -json".');
  if ('backend' in top || 'remote' in top) {
    if (!valuesAt(top, 'modules.resources').some((each) => Object.keys(fieldsOf(each)).length > 0))
      throw unreadable('It only names a backend. Send the output of "terraform state pull".');
  }
  if (countOf(top.version) && isList(top.modules)) return top.modules.flatMap(inOldModule);
  if (countOf(top.version) && isList(top.resources)) return top.resources.flatMap(inResource);
  // What a plan is going to make is no machine yet.
  const [root] = valuesAt(top, 'values.root_module', 'prior_state.values.root_module');
  if (isRecord(root)) return inShownModule(root);
  if ('planned_values' in top) throw unreadable('It is a plan without an earlier state.');
  throw unreadable('It holds no Terraform state.');
}

function inResource(resource: unknown): Resource[] {
  const { mode, module, type, name, instances } = fieldsOf(resource);
  if (mode === 'data') return [];
  const base = textsOf([module, type, name]).join('.');
  return (isList(instances) ? instances : [undefined]).map((instance) => {
    const { index_key: index, deposed, attributes, attributes_flat: flat } = fieldsOf(instance);
    const suffix =
      textOf(index) === undefined
        ? ''
        : `[${typeof index === 'string' ? `"${index}"` : textOf(index)}]`;
    const address = base + suffix + (deposed ? ` (deposed ${textOf(deposed)})` : '');
    return { address, type: textOf(type), attributes: flat ? nested(flat) : fieldsOf(attributes) };
  });
}

function inShownModule(module: unknown): Resource[] {
  const { address: path = '', resources, child_modules: children } = fieldsOf(module);
  const own = listOf(resources).flatMap((resource) => {
    const { mode, type, values, deposed_key: deposed, index } = fieldsOf(resource);
    // Terraform 0.12 leaves the module and the index out of the address.
    let address = textAt(resource, 'address') ?? '';
    if (textOf(path) && !address.startsWith('module.')) address = `${textOf(path)}.${address}`;
    if (textOf(index) !== undefined && !address.endsWith(']'))
      address += typeof index === 'string' ? `["${index}"]` : `[${textOf(index)}]`;
    if (deposed) address += ` (deposed ${textOf(deposed)})`;
    return mode === 'data' ? [] : { address, type: textOf(type), attributes: fieldsOf(values) };
  });
  return own.concat(listOf(children).flatMap(inShownModule));
}

/** The addresses are spelled as in version 4, so that an upgrade keeps the CIs. */
function inOldModule(module: unknown): Resource[] {
  const { path, resources } = fieldsOf(module);
  const prefix = textsOf(path)
    .slice(1)
    .map((name) => `module.${name}.`)
    .join('');
  return Object.entries(fieldsOf(resources)).flatMap(([name, resource]) => {
    const { type, primary } = fieldsOf(resource);
    if (name.startsWith('data.') || primary === null) return [];
    const attributes = { id: fieldsOf(primary).id, ...nested(fieldsOf(primary).attributes) };
    return { address: prefix + name.replace(/\.(\d+)$/, '[$1]'), type: textOf(type), attributes };
  });
}

type Tree = Map<string, unknown>;

/** From `{"nic.#": "1", "nic.0.ip": "..."}`. The keys of tags may hold dots themselves. */
function nested(flat: unknown): Fields {
  const root: Tree = new Map();
  for (const [name, value] of Object.entries(fieldsOf(flat))) {
    const steps = /^(tags|labels)\.(.+)$/s.exec(name)?.slice(1) ?? name.split('.', 12);
    const last = steps.pop() as string;
    let tree = root;
    for (const step of steps) {
      if (!(tree.get(step) instanceof Map)) tree.set(step, new Map());
      tree = tree.get(step) as Tree;
    }
    if (last !== '#' && last !== '%') tree.set(last, value);
  }
  return fieldsOf(plain(root));
}

function plain(value: unknown): unknown {
  if (!(value instanceof Map)) return value;
  const entries = [...(value as Tree)].map(([name, each]) => [name, plain(each)] as const);
  return entries.every(([name]) => /^~?\d+$/.test(name))
    ? entries.map(([, each]) => each)
    : Object.fromEntries(entries);
}
