import type { Entities } from '../../domain/entities/entities.js';
import { marksOf } from '../../domain/entities/labels.js';
import { jsonPieces } from '../../domain/json-pieces.js';
import { isList, isRecord, stringifyJson } from '../../domain/json.js';
import type { Row } from '../../domain/snapshot/snapshot.js';
import { type Work, forEach } from '../../domain/work.js';
import { Groups } from './ansible-groups.js';
import { inactiveRelated, keyField, wellFormed } from './text-fields.js';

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
  if (typeof value === 'string') {
    const text = wellFormed(value);
    return mayBeTemplate(text) ? { __ansible_unsafe: text } : text;
  }
  if (isList(value)) return value.map(asData);
  if (!isRecord(value)) return value;
  const keys = Object.keys(value).map(wellFormed);
  if (keys.some(isUnsafeKey) || new Set(keys).size < keys.length)
    return { __ansible_unsafe: stringifyJson(value) };
  return membersAsData(Object.entries(value));
}

const membersAsData = (members: [string, unknown][]): object =>
  Object.fromEntries(members.map(([key, value]) => [wellFormed(key), asData(value)]));

/** What an inventory script prints for `--list`, as pieces of JSON text. Variables are read as they are taken. Rows come in CIID order. */
export function* ansibleInventory(
  entities: Entities,
  rows: readonly Row[],
  { host, groupBy = [] }: AnsibleOptions,
): Work<Iterable<string>> {
  const { snapshot } = entities.lens;
  const nameOf = keyField(entities, host, 'host');
  const groups = new Groups(entities, groupBy);
  const hosts = new Map<string, Row>();
  const inactiveOf = inactiveRelated(entities, [host, ...groupBy]);
  const inactive = new Set<Row>();
  const skipped: Skipped[] = [];
  const skip = (row: Row, reason: string) =>
    void skipped.push({ ciid: snapshot.ciidOf(row), reason });

  yield* forEach(rows, (row) => {
    for (const other of inactiveOf(row)) inactive.add(other);
    const [name] = nameOf(row);
    if (name === undefined) return;
    if (isUnsafeName(name))
      return skip(row, 'Its name could be taken for a template or an option.');
    const first = hosts.get(name);
    if (first !== undefined) return skip(row, `It has the same name as ${snapshot.ciidOf(first)}.`);
    hosts.set(name, row);
    groups.add(name, row);
  });

  // The host gives way. Were the group renamed, a play for it would run on that one host instead.
  const children = groups.names();
  yield* forEach(['all', 'ungrouped', ...children], (group) => {
    const row = hosts.get(group);
    if (row === undefined) return;
    skip(row, `It has the same name as the group ${group}.`);
    hosts.delete(group);
  });

  const pieces = [`{"all":${JSON.stringify({ hosts: [...hosts.keys()], children })}`];
  yield* forEach(children, (group) => {
    const members = groups.members(group).filter((name) => hosts.has(name));
    pieces.push(`,${JSON.stringify(group)}:${JSON.stringify({ hosts: members })}`);
  });
  const merged = groups.merged();
  const leftOut = Array.from(inactive, (row) =>
    asData({ ciid: snapshot.ciidOf(row), ...marksOf(entities.lens, row) }),
  );
  const notes = {
    strata_skipped: skipped,
    strata_merged: merged.length ? merged : undefined,
    strata_inactive: leftOut.length ? leftOut : undefined,
  };
  pieces.push(`,"_meta":${JSON.stringify(notes).slice(0, -1)},"hostvars":{`);
  return (function* (): Iterable<string> {
    yield* pieces;
    let separator = '';
    for (const [name, row] of hosts) {
      yield `${separator}${JSON.stringify(name)}:`;
      yield* jsonPieces({ ...variablesOf(entities, row), strata_ciid: snapshot.ciidOf(row) });
      separator = ',';
    }
    yield '}}}';
  })();
}

/** An unset attribute is left out, so that a playbook's defaults apply. */
function variablesOf(entities: Entities, row: Row): object {
  const set = Object.entries(entities.read(row)).filter(
    ([identifier, value]) => value !== null && !isUnsafeKey(identifier),
  );
  return membersAsData(set);
}
