import { isList, isRecord } from '../../../domain/json.js';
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
import { type Fields, countOf, fieldsOf, tagsOf, textAt, textsAt, valuesAt } from './values.js';

const networkRoles =
  /switch|router|firewall|leaf|spine|access.point|balancer|wireless|network|gateway/i;

/** The answers of `/api/dcim/devices/` and `/api/virtualization/virtual-machines/`. */
export const netbox: SourceReader = {
  format: 'netbox',
  traits: ['site', 'rack', 'cluster'],
  detect: (file) =>
    /\/api\\?\/(?:dcim|virtualization)\\?\//.test(sampleOf(file)) ||
    (hasKey(file, 'primary_ip[46]?') && hasKey(file, 'device_type|vcpus')),
  read,
};

function read(file: SourceFile): Iterable<Finding> {
  const given = new Set<string | undefined>();
  return inDocuments(file, function* (answer) {
    const { results, next, previous } = fieldsOf(answer);
    const items = isList(answer) ? answer : isList(results) ? results : [answer];
    if (items.length > 0 && !items.some(endpointOf))
      throw unreadable('It holds no devices or virtual machines of NetBox.');
    if (next || previous)
      yield incomplete(
        'It is one page of a longer list. Ask NetBox with limit=0, or join the results of all pages.',
      );
    for (const [index, item] of items.entries()) {
      const endpoint = endpointOf(item);
      if (!endpoint || !textAt(item, 'id', 'name')) {
        yield skipped(`Result ${index + 1} was skipped: it is no device or virtual machine.`);
        continue;
      }
      const { machine, places } = recordsOf(fieldsOf(item), endpoint);
      yield machine;
      for (const place of places) if (!given.has(place.key) && given.add(place.key)) yield place;
    }
  });
}

function endpointOf(item: unknown): 'device' | 'vm' | undefined {
  if (!isRecord(item)) return undefined;
  const path = /\/(?:dcim|virtualization|ipam)\/([\w-]+)\/[^/]+\/?$/.exec(
    textAt(item, 'url') ?? '',
  )?.[1];
  if (path) return path === 'devices' ? 'device' : path === 'virtual-machines' ? 'vm' : undefined;
  if ('vcpus' in item) return 'vm';
  return 'device_type' in item && ('serial' in item || 'site' in item) ? 'device' : undefined;
}

/** A field is an object, or in old versions a text or a mere id. */
const nameOf = (value: unknown) =>
  typeof value === 'string' ? value : textAt(value, 'name', 'display', 'label');

function recordsOf(
  item: Fields,
  endpoint: 'device' | 'vm',
): { machine: SourceRecord; places: SourceRecord[] } {
  const site = placeOf('site', item.site);
  const rack = placeOf('rack', item.rack, site);
  const cluster = placeOf('cluster', item.cluster);
  const host = endpoint === 'vm' ? textAt(item, 'device.id') : undefined;
  const name = textAt(item, 'name');
  const role = nameOf(item.role ?? item.device_role);
  // Old versions have a number or a boolean as the value.
  const status =
    /^(?!true|false)[a-z].*/.exec(textAt(item, 'status.value') ?? '')?.[0] ?? nameOf(item.status);
  const machine = {
    // Ids are counted for each endpoint.
    key: `${endpoint}/${textAt(item, 'id', 'name')}`,
    identifiers: {
      serial: textAt(item, 'serial'),
      hostname: name,
      ips: textsAt(
        [item.primary_ip4, item.primary_ip6, item.primary_ip].map(
          (ip) => fieldsOf(ip).address ?? ip,
        ),
      ),
    },
    facts: {
      __name: name ? undefined : textAt(item, 'display', 'display_name'),
      kind: endpoint === 'vm' ? 'vm' : networkRoles.test(role ?? '') ? 'network_device' : 'host',
      os: nameOf(item.platform),
      cpus: countOf(item.vcpus),
      memory_mb: countOf(item.memory),
      vendor: nameOf(valuesAt(item, 'device_type.manufacturer')[0]),
      model: textAt(item, 'device_type.model'),
      state: status?.toLowerCase(),
      role,
      asset_tag: textAt(item, 'asset_tag'),
      tags: tagsOf(valuesAt(item, 'tags').map(nameOf)),
    },
    relations: [
      ...linkTo(predicates.locatedIn, site),
      ...linkTo(predicates.mountedIn, rack),
      ...linkTo(predicates.memberOf, cluster),
      ...(host ? [{ predicate: predicates.runsOn, to: { key: `device/${host}` } }] : []),
    ],
    // As `brief=true` gives it.
    partial: !('status' in item),
  };
  return { machine, places: [site, rack, cluster].filter((each) => each !== undefined) };
}

const linkTo = (predicate: string, place?: SourceRecord) =>
  place ? [{ predicate, to: { trait: place.trait, key: place.key } }] : [];

function placeOf(trait: string, value: unknown, site?: SourceRecord): SourceRecord | undefined {
  const name = nameOf(value);
  if (!name) return undefined;
  return {
    trait,
    key: `${trait}/${textAt(value, 'id') ?? `${site?.key ?? ''}/${name}`}`,
    facts: {
      __name: name,
      [`${trait}.name`]: name,
      ...(trait === 'site' && { 'site.slug': textAt(value, 'slug') }),
    },
    relations: linkTo(predicates.locatedIn, site),
  };
}
