import { isRecord } from '../../../domain/json.js';
import {
  type Finding,
  type SourceFile,
  type SourceReader,
  type SourceRecord,
  incomplete,
  skipped,
  unreadable,
} from '../../../domain/sources/reader.js';
import { predicates } from '../../../domain/sources/traits.js';
import { hasKey, inDocuments, sampleOf } from './documents.js';
import {
  type Fields,
  type Findings,
  countOf,
  fieldsOf,
  identified,
  isContainer,
  listOf,
  mebibytesOf,
  textAt,
  textOf,
  textsAt,
  valuesAt,
  wordingAt,
} from './values.js';
import { type XmlElement, type XmlShape, elementsIn } from './xml.js';

const sections = new Set(
  'ACCOUNTINFO BIOS CPUS DEVICE HARDWARE NETWORKS OPERATINGSYSTEM VIRTUALMACHINES'.split(' '),
);
const shape: XmlShape = {
  root: 'REQUEST',
  given: ['REQUEST'],
  keeps: (name, parent) => (parent === 'CONTENT' ? sections.has(name) : name !== 'PORTS'),
};

/** The JSON and the XML of the GLPI and FusionInventory agents, and the XML of OCS Inventory. */
export const glpi: SourceReader = {
  format: 'glpi',
  detect: (file) =>
    isXml(file) ||
    (hasKey(file, 'content') &&
      hasKey(file, 'deviceid|versionclient|network_device|smanufacturer|bmanufacturer')),

  *read(file): Findings {
    if (!isXml(file) && !/^\s*</.test(file.head()))
      return yield* inDocuments(file, (value) =>
        listOf(value).flatMap((each) => [...inReport(fieldsOf(each))]),
      );
    for (const element of elementsIn(file, shape)) {
      if ('notice' in element) yield element;
      else yield* inReport(fieldsOf(plain(element)));
    }
  },
};

const isXml = (file: SourceFile) =>
  /(?:^|\?>)[ \t]*<REQUEST>/m.test(sampleOf(file).slice(0, 16_384));

/** As the JSON has it: in lower case, and with a list for an element that repeats. */
function plain({ children, text }: XmlElement): unknown {
  if (children.length === 0) return text;
  const fields = new Map<string, unknown[]>();
  for (const child of children) {
    const name = child.name.toLowerCase();
    if (!fields.get(name)?.push(plain(child))) fields.set(name, [plain(child)]);
  }
  return Object.fromEntries(
    [...fields].map(([name, list]) => [name, list.length > 1 ? list : list[0]]),
  );
}

function* inReport(report: Fields): Findings {
  const { content } = report;
  const devices = valuesAt(content, 'device', 'network_device');
  if (devices.length > 0) return yield* devices.map(deviceOf);
  const isComputer =
    isRecord(content) &&
    ['hardware', 'bios', 'networks', 'operatingsystem'].some((name) => name in content);
  const isPartial = report.partial === true || /^(?:1|true)$/.test(textOf(report.partial) ?? '');
  const key = textOf(report.deviceid);
  if (!isComputer && !(isPartial && key)) {
    if (!key) throw unreadable('It holds no inventory of an agent.');
    return yield incomplete('It is a message of an agent, but holds no inventory.');
  }
  const computer = computerOf(report, key, isPartial);
  yield isPartial && key ? computer : identified(computer, 'The computer');
  const host = key ? { key } : { identifiers: computer.identifiers };
  for (const [index, guest] of valuesAt(content, 'virtualmachines').entries()) {
    // Old agents give no type for a container, only its image.
    const type = textAt(guest, 'vmtype');
    if (type ? isContainer(type) : textAt(guest, 'image')) continue;
    // Xen lists the host itself.
    if (textAt(guest, 'name') !== 'Domain-0')
      yield identified(guestOf(guest, host), `Virtual machine ${index + 1}`);
  }
}

function computerOf(report: Fields, key: string | undefined, partial: boolean): SourceRecord {
  const content = fieldsOf(report.content);
  const { bios, hardware, operatingsystem: system, networks } = content;
  const virtual = textAt(hardware, 'vmsystem') ?? 'Physical';
  const kind = isContainer(virtual) ? 'container' : /^physical$/i.test(virtual) ? 'host' : 'vm';
  const release = [wordingAt(system, 'name'), wordingAt(system, 'version')].join(' ').trim();
  const tag = valuesAt(content, 'accountinfo').find((each) => textAt(each, 'keyname') === 'TAG');
  return {
    key,
    identifiers: {
      uuid: textAt(hardware, 'uuid'),
      serial: textAt(bios, 'ssn'),
      macs: textsAt(networks, 'mac', 'macaddr'),
      fqdn: textAt(system, 'fqdn'),
      hostname: textAt(hardware, 'name'),
      ips: textsAt(networks, 'ipaddress', 'ipaddress6'),
    },
    facts: {
      kind: partial && !hardware ? undefined : kind,
      os: wordingAt(system, 'full_name') ?? wordingAt(hardware, 'osname') ?? release,
      cpus: countOf(
        valuesAt(content, 'cpus').reduce((sum: number, cpu) => sum + threadsOf(cpu), 0),
      ),
      memory_mb: mebibytesOf(textAt(hardware, 'memory')),
      vendor: wordingAt(bios, 'smanufacturer'),
      model: wordingAt(bios, 'smodel'),
      kernel: wordingAt(system, 'kernel_version'),
      architecture: wordingAt(system, 'arch'),
      tags: textsAt([report.tag, textAt(tag, 'keyvalue')]).slice(0, 1),
    },
    partial,
  };
}

/** Old agents count the threads of a core, and new ones those of the whole processor. */
function threadsOf(cpu: unknown): number {
  const cores = countOf(textAt(cpu, 'core', 'cores')) ?? 0;
  const threads = countOf(textAt(cpu, 'thread', 'logical_cpus')) ?? cores;
  return threads < cores ? threads * cores : threads;
}

function guestOf(guest: unknown, host: Pick<SourceRecord, 'key' | 'identifiers'>): SourceRecord {
  const [uuid, name] = [textAt(guest, 'uuid'), textAt(guest, 'name')];
  // Proxmox and others give a number, which the next host has too.
  const isUuid = uuid !== undefined && uuid.length >= 32;
  return {
    key: host.key && `${host.key}/${uuid ?? name}`,
    identifiers: {
      uuid: isUuid ? uuid : undefined,
      serial: textAt(guest, 'serial'),
      macs: textsAt(guest, 'mac').flatMap((text) => text.split('/')),
      hostname: name,
      ips: textsAt(guest, 'ipaddress'),
    },
    facts: {
      kind: 'vm',
      cpus: countOf(textAt(guest, 'vcpu')),
      memory_mb: mebibytesOf(textAt(guest, 'memory')),
      state: wordingAt(guest, 'status'),
    },
    relations: [{ predicate: predicates.runsOn, to: host }],
    // The guest may have an agent of its own, which knows more.
    partial: true,
  };
}

/** It has no key, since `deviceid` names the agent that asked it. */
function deviceOf(device: unknown, index: number): Finding {
  const place = `Device ${index + 1}`;
  const { info = device, error } = fieldsOf(device);
  if (error) return skipped(`${place} was skipped: the agent could not query it.`);
  const type = textAt(info, 'type') ?? 'computer';
  const record = {
    identifiers: {
      serial: textAt(info, 'serial'),
      macs: textsAt(info, 'mac'),
      fqdn: textAt(info, 'dnshostname'),
      hostname: textAt(info, 'name', 'snmphostname', 'dnshostname', 'netbiosname'),
      ips: textsAt(info, 'ip', 'ips', 'ips.ip'),
    },
    facts: {
      kind: /^(?:computer|unmanaged)$/i.test(type) ? 'host' : 'network_device',
      memory_mb: countOf(textAt(info, 'ram')),
      vendor: wordingAt(info, 'manufacturer', 'vendor'),
      model: wordingAt(info, 'model'),
      firmware: wordingAt(info, 'firmware'),
    },
  };
  return identified(record, place);
}
