import { ensure } from '../../../domain/maps.js';
import {
  type Finding,
  type SourceReader,
  type SourceRecord,
  skipped,
  warning,
} from '../../../domain/sources/reader.js';
import { predicates } from '../../../domain/sources/traits.js';
import { hasKey, inDocuments } from './documents.js';
import { type Resource, resourcesIn } from './terraform-state.js';
import { type MachineType, machineTypes, usualPaths } from './terraform-types.js';
import {
  type Fields,
  countOf,
  fieldsOf,
  identified,
  tagsOf,
  textAt,
  textsAt,
  valuesAt,
} from './values.js';

/** A state file of Terraform or OpenTofu, or the output of `show -json`. */
export const terraform: SourceReader = {
  format: 'terraform',
  detect: (file) =>
    hasKey(file, 'terraform_version|root_module') ||
    (hasKey(file, 'serial') && hasKey(file, 'version') && hasKey(file, 'lineage|modules')),
  read: (file) => inDocuments(file, inState),
};

const likeMachine = /^[a-z\d]+_(?:compute_instance|virtual_machine|vm|server|instance)(?:_v\d)?$/;

function* inState(document: unknown): Iterable<Finding> {
  const resources = resourcesIn(document);
  const attached = new Attachments(resources);
  const unknown = new Set<string>();
  for (const [index, resource] of resources.entries()) {
    const { type } = resource;
    const paths = machineTypes.get(type ?? '');
    if (type === undefined) yield skipped(`Resource ${index + 1} was skipped: it has no type.`);
    else if (paths)
      yield identified(
        machineOf(resource, { ...usualPaths, ...paths }, attached),
        `Resource ${index + 1}`,
      );
    else if (likeMachine.test(type)) unknown.add(type);
  }
  if (unknown.size > 0)
    yield warning(
      `These types are not known as machines, and were left out: ${[...unknown].join(', ')}.`,
    );
}

function machineOf(
  { address, attributes }: Resource,
  type: MachineType,
  attached: Attachments,
): SourceRecord {
  const split = (paths = '') => (paths ? paths.split(' ') : ['-']);
  const text = (paths?: string) => textAt(attributes, ...split(paths));
  const texts = (paths?: string) => textsAt(attributes, ...split(paths));
  const [cores, factor = 1] = type.cpus?.map((paths) => countOf(text(paths))) ?? [];
  const { ips, macs } = attached.to(attributes);
  const [hostname, host] = [text(type.hostname), text(type.host)];
  return {
    key: address,
    identifiers: {
      // Scaleway puts the zone before the id.
      cloud_id: text(type.cloudId)?.replace(/^[a-z]{2}-[a-z]{3}-\d\//, ''),
      uuid: text(type.uuid)?.replace(/^\d{1,9}$/, ''),
      macs: [...texts(type.macs), ...macs],
      hostname,
      // Proxmox has `ip=10.0.0.5/24,gw=10.0.0.1`, and OpenStack `[2001:db8::1]`.
      ips: [...texts(type.ips), ...ips].map((ip) =>
        ip.replace(/^(?:.*,)?ip=([^,]*).*$|^\[(.*)\]$/s, '$1$2'),
      ),
    },
    facts: {
      __name: text('tags.Name') ?? (hostname ? undefined : address),
      kind: type.kind ?? 'vm',
      cpus: cores && cores * factor,
      memory_mb: countOf(text(type.memory)),
      vendor: type.vendor,
      model: text(type.model)?.split('/').at(-1),
      state: text(type.state)?.toLowerCase(),
      zone: text(type.zone),
      tags: tagsOf(valuesAt(attributes, ...split(type.tags))),
    },
    relations: host
      ? [{ predicate: predicates.runsOn, to: { identifiers: { hostname: host } } }]
      : [],
  };
}

/** The addresses that are resources of their own. */
class Attachments {
  /** By the lower-case id of an instance or an interface. Azure's ids come in any case. */
  private readonly byId = new Map<string, Fields[]>();

  constructor(resources: readonly Resource[]) {
    for (const { type = '', attributes } of resources) {
      const id = /^azurerm_(?:network_interface|public_ip)$/.test(type)
        ? textAt(attributes, 'id')
        : /^(?:aws_eip|aws_eip_association|openstack_compute_floatingip_associate_v2)$/.test(type)
          ? textAt(attributes, 'instance', 'instance_id')
          : undefined;
      const held = id ? ensure(this.byId, id.toLowerCase(), (): Fields[] => []) : undefined;
      if (held && held.length < attachedToOne) held.push(attributes);
    }
  }

  to(machine: Fields): { ips: string[]; macs: string[] } {
    const named = (value: unknown, ...paths: string[]) =>
      textsAt(value, ...paths)
        .slice(0, attachedToOne)
        .flatMap((id) => this.byId.get(id.toLowerCase()) ?? [])
        .slice(0, attachedToOne);
    const near = named(machine, 'id', 'network_interface_ids');
    const configurations = near.map((each) => fieldsOf(each).ip_configuration);
    const all = [near, configurations, named(configurations, 'public_ip_address_id')];
    return {
      ips: textsAt(
        all,
        'public_ip',
        'floating_ip',
        'private_ip_address',
        'private_ip_addresses',
        'ip_address',
      ),
      macs: textsAt(near, 'mac_address'),
    };
  }
}

const attachedToOne = 64;
