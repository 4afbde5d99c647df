import type { Entities } from '../domain/entities/entities.js';
import { isList, isRecord, stringifyJson } from '../domain/json.js';
import { ensure } from '../domain/maps.js';
import type { Row } from '../domain/snapshot/snapshot.js';
import { type Work, forEach } from '../domain/work.js';
import { keyField, textField } from './text-fields.js';

export interface AnsibleOptions {
  readonly host?: string;
  readonly groupBy?: readonly string[];
}

export interface Skipped {
  readonly ciid: string;
  readonly reason: string;
}

// A single brace counts, because a playbook may join two values into "{{".
const mayBeTemplate = (text: string) => text.includes('{') || text.startsWith('#jinja2:');
// Ansible's JSON reader acts on keys like __ansible_vault, and a key cannot be marked unsafe.
const isUnsafeKey = (key: string) => mayBeTemplate(key) || key.startsWith('__ansible');
// Nor can a host's name, which also reaches ssh as an argument.
const isUnsafeName = (name: string) => isUnsafeKey(name) || /^-|\p{Cc}/u.test(name);

/** A value in the form in which Ansible takes it as data, and never evaluates it. */
export function asData(value: unknown): unknown {
  if (typeof value === 'string') return mayBeTemplate(value) ? { __ansible_unsafe: value } : value;
  if (isList(value)) return value.map(asData);
  if (!isRecord(value)) return value;
  if (Object.keys(value).some(isUnsafeKey)) return { __ansible_unsafe: stringifyJson(value) };
  return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, asData(each)]));
}

/** What an inventory script prints for `--list`, as pieces of JSON text. Rows come in CIID order. */
export function* ansibleInventory(
  entities: Entities,
  rows: readonly Row[],
  { host, groupBy = [] }: AnsibleOptions,
): Work<string[]> {
  const nameOf = keyField(entities, host, 'host');
  const keys = groupBy.map((name) => ({ name, read: textField(entities, name, 'groupBy') }));
  const hosts = new Map<string, string>();
  const groups = new Map<string, Set<string>>();
  const skipped: Skipped[] = [];
  const variables: string[] = [];

  yield* forEach(rows, (row) => {
    const ciid = entities.lens.snapshot.ciidOf(row);
    const [name] = nameOf(row);
    if (name === undefined) return;
    const reason = isUnsafeName(name)
      ? 'Its name could be taken for a template or an option.'
      : hosts.has(name) && `It has the same name as ${hosts.get(name)}.`;
    if (reason) return void skipped.push({ ciid, reason });
    const own = stringifyJson({ ...variablesOf(entities, row), strata_ciid: ciid });
    variables.push(`${hosts.size ? ',' : ''}${JSON.stringify(name)}:${own}`);
    hosts.set(name, ciid);
    for (const key of keys) {
      for (const text of key.read(row))
        ensure(groups, groupName(key.name, text), () => new Set<string>()).add(name);
    }
  });

  const children = [...groups.keys()].sort();
  const pieces = [`{"all":${JSON.stringify({ hosts: [...hosts.keys()], children })}`];
  yield* forEach(children, (group) => {
    const members = [...(groups.get(group) ?? [])];
    pieces.push(`,${JSON.stringify(group)}:${JSON.stringify({ hosts: members })}`);
  });
  const meta = `,"_meta":{"strata_skipped":${JSON.stringify(skipped)},"hostvars":{`;
  return pieces.concat(meta, variables, '}}}');
}

/** An unset attribute is left out, so that a playbook's defaults apply. */
function variablesOf(entities: Entities, row: Row): object {
  const set = Object.entries(entities.read(row)).filter(
    ([identifier, value]) => value !== null && !isUnsafeKey(identifier),
  );
  return Object.fromEntries(set.map(([identifier, value]) => [identifier, asData(value)]));
}

/** As Ansible's own keyed groups: letters, digits and underscores. It never is `all` or `_meta`. */
const groupName = (field: string, value: string): string =>
  `${field}_${value}`.replace(/[^\p{L}\p{N}_]/gu, '_').replace(/^(?=[_\p{N}])/u, 'group');
