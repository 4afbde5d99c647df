import { type Json, isList, isRecord } from '../../../domain/json.js';
import { Refusal } from '../../../domain/refusal.js';
import {
  type Finding,
  type SourceFile,
  type SourceReader,
  type SourceRecord,
  incomplete,
  skipped,
  unreadable,
} from '../../../domain/sources/reader.js';
import type { MachineKind } from '../../../domain/sources/traits.js';
import { hasKey, inDocuments, sampleOf, withoutColours } from './documents.js';
import {
  type Fields,
  type Findings,
  countOf,
  fieldsOf,
  instanceIdOf,
  isContainer,
  listOf,
  mebibyte,
  textOf,
  textsOf,
  wordingOf,
} from './values.js';

/** How `ansible -m setup` starts each host on a terminal. */
const hostLine = /^([^\s"{[]\S*) \| (?:SUCCESS|CHANGED|FAILED!|UNREACHABLE!|SKIPPED)/m;

/** The files of `setup --tree` and of the fact cache, terminal output, and lists or maps of those. */
export const ansible: SourceReader = {
  format: 'ansible',

  detect: (file) =>
    hostLine.test(sampleOf(file)) ||
    hasKey(
      file,
      'ansible_(?:facts|hostname|fqdn|distribution|architecture|all_ipv4_addresses)|_ansible_facts_gathered|__payload__|gather_subset',
    ) ||
    (hasKey(file, 'os_family') && hasKey(file, 'distribution')) ||
    (hasKey(file, 'msg') && hasKey(file, 'unreachable|failed')),

  read: (file) =>
    /^\s*(?:\{|\[\s*[{\]])/.test(file.head()) || !hostLine.test(sampleOf(file))
      ? inDocuments(file, (value) => inDocument(file, value))
      : inOutput(file),
};

function* inDocument(file: SourceFile, top: Json): Findings {
  const payload = fieldsOf(top).__payload__;
  // The fact cache of ansible-core 2.19 wraps its JSON in a text.
  const document = typeof payload === 'string' ? file.json(payload) : top;
  if (isResult(document)) return yield hostIn(document, 'The host');
  const hosts: [string | undefined, unknown][] = isList(document)
    ? document.map((result) => [undefined, result])
    : Object.entries(hostsByName(fieldsOf(document)));
  if (!hosts.some(([, result]) => isResult(result))) throw unreadable('It holds no Ansible facts.');
  for (const [index, [key, result]] of hosts.entries())
    yield hostIn(result, `Host ${index + 1}`, key);
}

/** From the JSON callback, each host's first task, which gathers the facts. */
function hostsByName(document: Fields): Fields {
  if (!isList(document.plays)) return document;
  const tasks = document.plays.map((play) => fieldsOf(listOf(fieldsOf(play).tasks)[0]));
  return Object.fromEntries(tasks.flatMap(({ hosts }) => Object.entries(fieldsOf(hosts))));
}

function* inOutput(file: SourceFile): Findings {
  const text = withoutColours(file.text());
  const starts = new RegExp(hostLine, 'gm');
  let start = starts.exec(text);
  if (!start) throw unreadable('It is neither JSON nor the output of ansible -m setup.');
  const lastLine = text.slice(text.lastIndexOf('\n') + 1).trim();
  const lacksStart = /^ *["}]|\}\s*$/m.test(text.slice(0, start.index).replace(/^\[.*/gm, ''));
  const lacksEnd = lastLine !== '' && !/^\[|[{}"]/.test(lastLine);
  if (lacksStart || lacksEnd) yield incomplete(`Its ${lacksEnd ? 'end' : 'start'} is cut off.`);
  for (let number = 1; start; number++) {
    const next = starts.exec(text);
    const block = text.slice(start.index, next?.index);
    // Warnings may follow the JSON, which is on one line or ends with a brace on a line of its own.
    const [json] = /\{(?:\r?\n.*?\n\}|[^\n]*)/s.exec(block) ?? [];
    try {
      yield hostIn(json === undefined ? {} : file.json(json), `Host ${number}`, start[1]);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      yield skipped(`Host ${number} was skipped. ${error.message}`);
    }
    start = next;
  }
}

function isResult(value: unknown): boolean {
  if (!isRecord(value)) return false;
  const isBare = 'os_family' in value && 'distribution' in value;
  const hasFailed =
    value.unreachable === true || value.failed === true || ('msg' in value && 'changed' in value);
  return isBare || hasFailed || Object.keys(value).some((name) => name.startsWith('ansible_'));
}

function hostIn(result: unknown, place: string, key?: string): Finding {
  const outer = fieldsOf(result);
  const facts = isRecord(outer.ansible_facts) ? outer.ansible_facts : outer;
  const record = machineOf(facts, key);
  const { hostname, fqdn, uuid, serial, ips = [], macs = [] } = record.identifiers ?? {};
  if (hostname || fqdn || uuid || serial || ips.length + macs.length > 0) return record;
  // Ansible's own message may hold a command line, with its password.
  const cause = outer.unreachable ? 'Ansible could not reach it' : 'it has no facts that name it';
  return skipped(`${place} was skipped: ${cause}.`);
}

function machineOf(facts: Fields, key: string | undefined): SourceRecord {
  // The variable `ansible_facts` of a playbook has them without the prefix.
  const isBare = 'os_family' in facts;
  const fact = (name: `ansible_${string}`) => facts[isBare ? name.slice('ansible_'.length) : name];
  const interfaces = listOf(fact('ansible_interfaces')).map((each) =>
    fieldsOf(
      typeof each === 'string'
        ? (fact(`ansible_${each.replace(/[-:]/g, '_')}`) ?? fact(`ansible_${each}`))
        : each,
    ),
  );
  const primary = fieldsOf(fact('ansible_default_ipv4'));
  const os = osOf(fact);
  const subsets = textsOf(facts.gather_subset);
  const kind = kindOf(fact('ansible_virtualization_role'), fact('ansible_virtualization_type'));
  const cloudId =
    textOf(fact('ansible_ec2_instance_id')) ??
    instanceIdOf(textOf(fact('ansible_board_asset_tag')));
  return {
    key,
    identifiers: {
      cloud_id: kind === 'container' ? undefined : cloudId,
      uuid: textOf(fact('ansible_product_uuid')),
      serial: textOf(fact('ansible_product_serial')),
      macs: [...interfaces, primary].flatMap(({ macaddress }) => textsOf(macaddress)),
      fqdn: textOf(fact('ansible_fqdn')),
      hostname: textOf(fact('ansible_hostname')) ?? textOf(fact('ansible_nodename')),
      ips: [
        fact('ansible_all_ipv4_addresses'),
        fact('ansible_all_ipv6_addresses'),
        fact('ansible_ip_addresses'),
        primary.address,
      ].flatMap(textsOf),
    },
    facts: {
      kind,
      os,
      // The count is of sockets on Linux, but all that BSD and Solaris give.
      cpus: countOf(fact('ansible_processor_vcpus')) ?? countOf(fact('ansible_processor_count')),
      memory_mb:
        countOf(fact('ansible_memtotal_mb')) ?? countOf(fact('ansible_totalmem'), mebibyte),
      vendor: wordingOf(fact('ansible_system_vendor')),
      model: wordingOf(fact('ansible_product_name')),
      kernel: wordingOf(fact('ansible_kernel')),
      architecture: wordingOf(fact('ansible_architecture')),
    },
    // Only a filter leaves out the system.
    partial: os === undefined || (subsets.length > 0 && !subsets.includes('all')),
  };
}

function osOf(fact: (name: `ansible_${string}`) => unknown): string | undefined {
  const name = wordingOf(fact('ansible_distribution'));
  const windows = wordingOf(fact('ansible_os_name'));
  if (windows ?? !name) return windows;
  // OpenBSD has its number in the release, and the kernel's build in the version.
  const versions = [fact('ansible_distribution_version'), fact('ansible_distribution_release')];
  const version = versions.map(wordingOf).find((each) => each && /^\d/.test(each));
  return version ? `${name} ${version}` : name;
}

function kindOf(role: unknown, type: unknown): MachineKind {
  if (role !== 'guest') return 'host';
  return isContainer(textOf(type)) ? 'container' : 'vm';
}
