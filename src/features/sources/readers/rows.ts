import { isList, isRecord, stringifyJson } from '../../../domain/json.js';
import { defaultIdentity } from '../../../domain/sources/identifiers.js';
import { type Fact, skipped, warning } from '../../../domain/sources/reader.js';
import { machineTrait } from '../../../domain/sources/traits.js';
import { type Fields, type Findings, mebibytesOf, textAt, textOf, textsAt } from './values.js';

/** For each attribute of `machine`, its other usual names, without case, spaces or punctuation. */
const spellings: Readonly<Record<string, string>> = {
  cloud_id: 'instanceid',
  uuid: 'systemuuid biosuuid',
  serial: 'serialnumber serialno sn servicetag',
  macs: 'mac macaddress macaddresses',
  fqdn: 'dnsname',
  hostname: 'computername servername host name',
  ips: 'ip ipaddress ipaddresses ipv4 ipv4address',
  kind: '',
  os: 'operatingsystem',
  cpus: 'vcpus cpucount',
  memory_mb: 'rammb memorymib',
  vendor: 'manufacturer',
  model: '',
  kernel: '',
  architecture: '',
  state: '',
  tags: '',
};

export const machineFields = Object.keys(spellings);
export const countFields = ['cpus', 'memory_mb'];
const identifierFields = machineFields.slice(0, machineFields.indexOf('kind'));
const bare = (name: string) => name.toLowerCase().replace(/[^\p{L}\p{N}>]/gu, '');

/** Makes records of the flat rows of a table or a mapping. */
export class RowReader {
  private readonly attributes = new Map<string, string>();
  private readonly identifying: readonly string[];
  private readonly hasRelations: boolean;

  /** `names` are those of all the rows' fields, and `identity` is the source's. */
  constructor(names: readonly string[], identity: readonly string[] = defaultIdentity) {
    const own = identity.filter(
      (name) => !defaultIdentity.includes(name) && !identifierFields.includes(name),
    );
    const free = names.filter((name) => !own.includes(name) && !name.startsWith('__'));
    const bares = free.map(bare);
    for (const [attribute, others] of Object.entries(spellings)) {
      const places = [bare(attribute), ...others.split(' ').filter(Boolean)].map((each) =>
        bares.indexOf(each),
      );
      const name = free.includes(attribute) ? attribute : free[places.find((at) => at >= 0) ?? -1];
      if (name !== undefined) this.attributes.set(name, attribute);
    }
    this.hasRelations = names.some((name) => name.startsWith('>'));
    this.identifying = [...identifierFields, ...own, '__key'];
  }

  attributeOf(name: string): string {
    return this.attributes.get(name) ?? name;
  }

  identifies(name: string): boolean {
    return this.identifying.includes(this.attributeOf(name));
  }

  *read(row: Fields, place: string): Findings {
    const named = Object.entries(row).map(
      ([name, value]) => [this.attributeOf(name), value] as const,
    );
    if (!named.some(([name, value]) => this.identifying.includes(name) && textAt(value)))
      return yield skipped(`${place} was skipped: it has no identifier.`);
    const fields = Object.fromEntries(named);
    const trait = textOf(fields.__trait) ?? machineTrait;
    const isMachine = trait === machineTrait;
    const facts: [string, Fact][] = isMachine && !textOf(fields.kind) ? [['kind', 'host']] : [];
    const relations = [];
    let partial = false;
    for (const [name, value] of named) {
      if (name === '__key' || name === '__trait' || (isMachine && identifierFields.includes(name)))
        continue;
      if (name.startsWith('>')) {
        for (const to of textsAt(value))
          relations.push({
            predicate: name.slice(1),
            to: { key: to, identifiers: { hostname: to } },
          });
      } else if (isMachine && countFields.includes(name) && textOf(value) !== undefined) {
        const count = countIn(name, textOf(value) ?? '');
        if (count !== undefined) facts.push([name, count]);
        else yield warning(`${place}: its ${name} is no whole number, and stays as it was.`);
        partial ||= count === undefined;
      } else if (name === 'tags') facts.push([name, itemsIn(value, /[,;\n]/)]);
      else if (textOf(value) !== undefined || name !== 'kind')
        facts.push([name, factOf(value, isMachine && name in spellings)]);
    }
    const identifiers = {
      cloud_id: textAt(fields.cloud_id),
      uuid: textAt(fields.uuid),
      serial: textAt(fields.serial),
      macs: itemsIn(fields.macs, /[,;|\n]|(?<=\S{12}) /),
      fqdn: textAt(fields.fqdn),
      hostname: textAt(fields.hostname),
      ips: itemsIn(fields.ips, /[,;|\s]/),
    };
    // A relation finds another record of the same run by its key.
    const key = textOf(fields.__key) ?? (this.hasRelations ? identifiers.hostname : undefined);
    yield {
      trait,
      key,
      ...(isMachine && { identifiers }),
      facts: Object.fromEntries(facts),
      relations,
      partial,
    };
  }
}

function countIn(name: string, text: string): number | undefined {
  if (/^\d{1,15}(?:\.0)?$/.test(text)) return Number(text);
  if (name !== 'memory_mb') return undefined;
  if (/^\d{1,3}(?:[,.'\s]\d{3}){1,3}$/.test(text)) return Number(text.replace(/\D/g, ''));
  // Before a unit, three digits may as well be decimals.
  return /\.\d{3}(?!\d)/.test(text) ? undefined : mebibytesOf(text);
}

const itemsIn = (value: unknown, separator: RegExp) =>
  textsAt(value).flatMap((text) =>
    isList(value)
      ? text
      : text
          .split(separator)
          .flatMap((each) => each.trim().replace(/^\[?["']?|["']?\]?$/g, '') || []),
  );

function factOf(value: unknown, isText: boolean): Fact {
  const spelled = (each: unknown) => (typeof each === 'string' ? each : stringifyJson(each));
  if (isList(value) && !value.some((each) => isRecord(each) || isList(each)))
    return isText ? textAt(value) : value.filter((each) => each !== null).map(spelled);
  if (isList(value) || isRecord(value)) return { type: 'json', value: stringifyJson(value) };
  return isText ? textOf(value) : (value as Fact);
}
