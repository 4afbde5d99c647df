import { isList, isRecord } from '../../../domain/json.js';
import {
  type Finding,
  type SourceReader,
  type SourceRecord,
  incomplete,
  skipped,
  unreadable,
} from '../../../domain/sources/reader.js';
import { hasKey, inDocuments, sampleOf, withoutColours } from './documents.js';
import {
  type Fields,
  type Findings,
  countOf,
  fieldsOf,
  identified,
  instanceIdOf,
  isContainer,
  mebibyte,
  mebibytesOf,
  textAt,
  textOf,
  textsAt,
  valuesAt,
  wordingAt,
} from './values.js';

const marks =
  'facterversion|operatingsystem|operatingsystemrelease|kernelmajversion|is_virtual|aio_agent_version|serialnumber';
const plainText = new RegExp(`^(?:${marks}|networking|os) => `, 'm');

/** Facter 1 to 5 as JSON, YAML or its own text, and the same facts from Puppet, PuppetDB and Bolt. */
export const facter: SourceReader = {
  format: 'facter',
  detect: (file) =>
    hasKey(file, marks) ||
    (hasKey(file, 'networking') && hasKey(file, 'dmi|os|processors|fqdn|hostname')) ||
    plainText.test(sampleOf(file)),

  *read(file): Findings {
    if (/^\s*[[{]/.test(file.head()) || !plainText.test(sampleOf(file)))
      return yield* inDocuments(file, inDocument);
    const facts = parseText(withoutColours(file.text()));
    // It is the last of Facter's own facts.
    const isWhole = 'virtual' in facts;
    if (!isWhole) yield incomplete('It ends before the last fact, or holds only some.');
    const record = machineOf(facts);
    yield identified(isWhole ? record : { ...record, partial: true }, 'The host');
  },
};

function* inDocument(document: unknown): Findings {
  if (factsIn(document)) return yield hostIn(document, 'The host');
  const list = isList(document) ? document : fieldsOf(document).items;
  const hosts: [string | undefined, unknown][] = isList(list)
    ? list.map((host) => [undefined, host])
    : Object.entries(fieldsOf(document));
  const isEmptyList = isList(document) && hosts.length === 0;
  if (!isEmptyList && !hosts.some(([, host]) => factsIn(host)))
    throw unreadable('It holds no facts of Facter.');
  for (const [index, [key, host]] of hosts.entries()) yield hostIn(host, `Host ${index + 1}`, key);
}

function hostIn(host: unknown, place: string, name?: string): Finding {
  const facts = factsIn(host);
  if (!facts) return skipped(`${place} was skipped: it has no facts.`);
  const key = textAt(host, 'certname', 'target') ?? (facts === host ? name : textAt(host, 'name'));
  return identified({ ...machineOf(facts), key }, place);
}

function factsIn(host: unknown): Fields | undefined {
  const { values, facts, value } = fieldsOf(host);
  // A factset of PuppetDB lists them by name.
  const listed = valuesAt(facts, 'data').map((each) => [
    textAt(each, 'name'),
    fieldsOf(each).value,
  ]);
  const candidates = [
    values,
    listed.length > 0 ? Object.fromEntries(listed) : facts,
    value,
    host,
  ] as unknown[];
  return candidates
    .filter(isRecord)
    .find(
      (each) =>
        isRecord(each.networking) ||
        isRecord(each.dmi) ||
        marks
          .split('|')
          .some((mark) => typeof each[mark] === 'string' || typeof each[mark] === 'boolean'),
    );
}

function machineOf(facts: Fields): SourceRecord {
  const interfaces = Object.values(fieldsOf(fieldsOf(facts.networking).interfaces));
  const flat = (name: RegExp) =>
    Object.keys(facts).flatMap((key) => (name.test(key) && textOf(facts[key])) || []);
  const name = wordingAt(facts, 'os.name', 'operatingsystem');
  const release = wordingAt(facts, 'os.release.full', 'operatingsystemrelease');
  const kind = kindOf(facts);
  const cloudId =
    textAt(
      facts,
      'ec2_metadata.instance-id',
      'ec2_instance_id',
      'gce.instance.id',
      'az_metadata.compute.resourceId',
    ) ?? instanceIdOf(textAt(facts, 'dmi.board.asset_tag', 'boardassettag'));
  return {
    identifiers: {
      cloud_id: kind === 'container' ? undefined : cloudId,
      uuid: textAt(facts, 'dmi.product.uuid', 'uuid'),
      serial: textAt(
        facts,
        'dmi.product.serial_number',
        'serialnumber',
        'system_profiler.serial_number',
        'sp_serial_number',
      ),
      macs: [...textsAt([interfaces, facts.networking], 'mac'), ...flat(/^macaddress(?:_|$)/)].map(
        padded,
      ),
      fqdn: textAt(facts, 'networking.fqdn', 'fqdn'),
      hostname: textAt(facts, 'networking.hostname', 'hostname'),
      ips: [
        ...textsAt(
          [interfaces, facts.networking],
          'bindings.address',
          'bindings6.address',
          'ip',
          'ip6',
        ),
        ...flat(/^ipaddress6?(?:_|$)/),
      ],
    },
    facts: {
      kind,
      os: name && release ? `${name} ${release}` : name,
      cpus: countOf(textAt(facts, 'processors.count', 'processorcount')),
      memory_mb:
        countOf(textAt(facts, 'memory.system.total_bytes'), mebibyte) ??
        mebibytesOf(
          textAt(facts, 'memorysize_mb', 'memory.system.total', 'memorysize', 'memorytotal'),
        ),
      vendor: wordingAt(facts, 'dmi.manufacturer', 'manufacturer'),
      model: wordingAt(facts, 'dmi.product.name', 'productname'),
      kernel: wordingAt(facts, 'kernelrelease'),
      architecture: wordingAt(
        facts,
        'os.hardware',
        'hardwaremodel',
        'os.architecture',
        'architecture',
      ),
    },
    // `facter networking dmi` gives only those.
    partial: name === undefined,
  };
}

/** Solaris and AIX drop the leading zeros. */
const padded = (mac: string) => mac.replace(/(?<=^|:)(?=[\da-f](?::|$))/gi, '0');

function kindOf(facts: Fields): string {
  const virtual = textOf(facts.virtual) ?? '';
  if (/^(?:physical|xen0|openvzhn|vserver_host|vmware_(?:server|workstation))$/.test(virtual))
    return 'host';
  if (isContainer(virtual)) return 'container';
  return virtual || facts.is_virtual === true || facts.is_virtual === 'true' ? 'vm' : 'host';
}

/** `name => value` on each line, with braces and brackets on lines of their own. */
function parseText(text: string): Fields {
  const top: Record<string, unknown> = Object.create(null) as Record<string, unknown>;
  const open: (Record<string, unknown> | unknown[])[] = [top];
  for (const line of text.split(/[\r\n]+/)) {
    const [, indent, name, rest = ''] =
      /^(\s*)(?:(\S.{0,200}?) => )?(.*)$/s.exec(line.trimEnd()) ?? [];
    if (!indent) open.length = 1;
    if (/^[\]}],?$/.test(rest) && name === undefined) {
      if (open.length > 1) open.pop();
      continue;
    }
    const inner =
      rest === '[' ? [] : rest === '{' ? (Object.create(null) as typeof top) : undefined;
    const value = inner ?? (indent ? rest.replace(/^"|"?,?$/g, '') : rest);
    const parent = open.at(-1) ?? top;
    if (Array.isArray(parent)) parent.push(value);
    else if (name !== undefined && (!indent || open.length > 1)) parent[name] = value;
    if (inner && open.length < 32) open.push(inner);
  }
  return top;
}
