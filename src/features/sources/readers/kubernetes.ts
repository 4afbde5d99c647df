import { isList, isRecord } from '../../../domain/json.js';
import {
  type Finding,
  type SourceFile,
  type SourceReader,
  incomplete,
  skipped,
  unreadable,
} from '../../../domain/sources/reader.js';
import { predicates } from '../../../domain/sources/traits.js';
import { hasKey, inDocuments } from './documents.js';
import {
  countOf,
  fieldsOf,
  keyword,
  mebibyte,
  tagsOf,
  textAt,
  textOf,
  valuesAt,
  wordingAt,
} from './values.js';

/** Nodes and pods from kubectl or the API: a list of any kinds, or single objects. */
export const kubernetes: SourceReader = {
  format: 'kubernetes',
  traits: ['pod'],
  detect: (file) =>
    hasKey(file, 'metadata') &&
    (hasKey(file, 'nodeInfo|nodeName|resourceVersion') ||
      (hasKey(file, 'apiVersion') && hasKey(file, 'kind'))),
  read,
};

function* read(file: SourceFile): Iterable<Finding> {
  let isInventory = false;
  yield* inDocuments(file, function* (document) {
    const { kind, items, metadata } = fieldsOf(document);
    if (kind === 'Status') throw unreadable('It is an error message of the Kubernetes API.');
    const isEmptyList = items === null && String(textOf(kind)).endsWith('List');
    const objects = isList(document)
      ? document
      : isList(items)
        ? items
        : isEmptyList
          ? []
          : [document];
    if (!(kind && metadata) && !objects.some((each) => isRecord(fieldsOf(each).metadata)))
      throw unreadable('It holds no Kubernetes objects.');
    if (textAt(metadata, 'continue', 'remainingItemCount'))
      yield incomplete('It is one page of a longer list: it has metadata.continue.');
    // kubectl writes YAML in alphabetical order.
    else if (isList(items) && !kind && textAt(document, 'apiVersion'))
      yield incomplete('Its list has no kind, and may be cut off.');
    isInventory ||= kind === 'NodeList';
    const kindOfItems = /^(\w+)List$/.exec(textOf(kind) ?? '')?.[1];
    for (const [index, object] of objects.entries()) {
      const name = textAt(object, 'metadata.name');
      const itsKind = keyword(textAt(object, 'kind') ?? kindOfItems) ?? guessedKind(object);
      if (itsKind !== undefined && itsKind !== 'node' && itsKind !== 'pod') continue;
      if (!name) yield skipped(`Item ${index + 1} was skipped: it has no name.`);
      else if (itsKind) yield itsKind === 'node' ? nodeOf(object, name) : podOf(object, name);
      isInventory ||= itsKind !== undefined;
    }
  });
  // kubectl also prints an empty list when it is refused.
  if (!isInventory) yield incomplete('It holds neither nodes nor pods.');
}

function guessedKind(object: unknown): string | undefined {
  if (valuesAt(object, 'status.nodeInfo').length > 0) return 'node';
  return valuesAt(object, 'spec.containers').length > 0 ? 'pod' : undefined;
}

function nodeOf(node: unknown, name: string): Finding {
  const [info] = valuesAt(node, 'status.nodeInfo');
  const addresses = (type: RegExp) =>
    valuesAt(node, 'status.addresses').flatMap(
      (each) => (type.test(textAt(each, 'type') ?? '') && textAt(each, 'address')) || [],
    );
  const labels = fieldsOf(valuesAt(node, 'metadata.labels')[0]);
  const label = (...names: string[]) => textAt(names.map((each) => labels[each]));
  const cloudId = cloudIdOf(textAt(node, 'spec.providerID') ?? '');
  const ready = textAt(
    valuesAt(node, 'status.conditions').find((each) => textAt(each, 'type') === 'Ready'),
    'status',
  );
  const isAddress = /^[\d.]+$/.test(name);
  return {
    key: name,
    identifiers: {
      cloud_id: cloudId,
      uuid: textAt(info, 'systemUUID'),
      hostname: isAddress ? addresses(/^Hostname$/)[0] : name,
      ips: addresses(/IP$/),
    },
    facts: {
      __name: isAddress ? name : undefined,
      kind: cloudId ? 'vm' : 'host',
      os: wordingAt(info, 'osImage'),
      cpus: countOf(quantityOf(textAt(node, 'status.capacity.cpu'))),
      memory_mb: countOf(quantityOf(textAt(node, 'status.capacity.memory')), mebibyte),
      model: label('node.kubernetes.io/instance-type', 'beta.kubernetes.io/instance-type')?.replace(
        /^(?:k3s|rke2)$/,
        '',
      ),
      kernel: wordingAt(info, 'kernelVersion'),
      architecture: wordingAt(info, 'architecture'),
      state: ready && (ready === 'True' ? 'ready' : 'not ready'),
      zone: label('topology.kubernetes.io/zone', 'failure-domain.beta.kubernetes.io/zone'),
      tags: tagsOf(labels),
    },
    // A manifest, or a node that has not yet reported.
    partial: info === undefined,
  };
}

/** `kind`, `k3s` and their like end in the node's name, which the next cluster has too. */
const clouds =
  /^(?:aws|gce|openstack|digitalocean|hcloud|linode|scaleway|vultr|exoscale|oci|ibm|equinixmetal|packet|alicloud|yandex|upcloud|civo|vsphere):\/\//;

function cloudIdOf(providerId: string): string | undefined {
  // The last segment is a mere number in a scale set, and Terraform knows the whole path.
  if (providerId.startsWith('azure://')) return providerId.slice('azure://'.length);
  return clouds.test(providerId) || providerId.startsWith('ocid1.')
    ? providerId.split('/').at(-1)
    : undefined;
}

function quantityOf(text = ''): number | undefined {
  const [, number, prefix = '', binary] =
    /^([\d.]+(?:e\d+)?)(?:([mkKMGTP])(i)?)?$/.exec(text) ?? [];
  if (prefix === 'm') return Number(number) / 1000;
  return (
    Number(number) *
    (binary ? 1024 : 1000) ** (prefix ? 'KMGTP'.indexOf(prefix.toUpperCase()) + 1 : 0)
  );
}

function podOf(pod: unknown, name: string): Finding {
  const namespace = textAt(pod, 'metadata.namespace') ?? 'default';
  const node = textAt(pod, 'spec.nodeName');
  return {
    trait: 'pod',
    // Two clusters have pods of the same name.
    key: textAt(pod, 'metadata.uid') ?? `${namespace}/${name}`,
    facts: {
      __name: name,
      'pod.name': name,
      'pod.namespace': namespace,
      'pod.state': textAt(pod, 'status.phase'),
    },
    relations: node
      ? [{ predicate: predicates.runsOn, to: { key: node, identifiers: { hostname: node } } }]
      : [],
  };
}
