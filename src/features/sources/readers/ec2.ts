import { isList } from '../../../domain/json.js';
import {
  type Finding,
  type SourceReader,
  incomplete,
  skipped,
  unreadable,
} from '../../../domain/sources/reader.js';
import { hasKey, inDocuments } from './documents.js';
import { countOf, fieldsOf, tagsOf, textAt, textsAt, valuesAt } from './values.js';

/** `aws ec2 describe-instances` as JSON or YAML, whole or cut down to its instances by `--query`. */
export const ec2: SourceReader = {
  format: 'ec2',
  detect: (file) =>
    hasKey(file, 'Reservations') ||
    (hasKey(file, 'InstanceId') && hasKey(file, 'InstanceType|PrivateDnsName|ImageId')),
  read: (file) => inDocuments(file, inAnswer),
};

function* inAnswer(answer: unknown): Iterable<Finding> {
  const instances = [...instancesIn(answer)];
  const isAnswer =
    isList(fieldsOf(answer).Reservations) || (isList(answer) && instances.length === 0);
  if (!isAnswer && !instances.some((each) => textAt(each, 'InstanceId') && textAt(each, ...marks)))
    throw unreadable('It is no answer of describe-instances.');
  if (textAt(answer, 'NextToken'))
    yield incomplete('It is one page of a longer list: it has a NextToken.');
  for (const [index, instance] of instances.entries()) yield machineOf(instance, index);
}

/** The answers about volumes, addresses and alarms name instances too. */
const marks = ['InstanceType', 'ImageId', 'PrivateDnsName', 'State.Name'];

function* instancesIn(value: unknown): Iterable<unknown> {
  const { Reservations, Instances } = fieldsOf(value);
  const inner = isList(value) ? value : (Reservations ?? Instances);
  if (isList(inner)) for (const each of inner) yield* instancesIn(each);
  else yield value;
}

function machineOf(instance: unknown, index: number): Finding {
  const id = textAt(instance, 'InstanceId');
  if (!id) return skipped(`Instance ${index + 1} was skipped: it has no InstanceId.`);
  const interfaces = valuesAt(instance, 'NetworkInterfaces');
  const holders = [
    instance,
    interfaces,
    valuesAt(interfaces, 'PrivateIpAddresses', 'Ipv6Addresses'),
  ];
  const hostname = textAt(instance, 'PrivateDnsName');
  const tags = valuesAt(instance, 'Tags').map(
    (tag) => [textAt(tag, 'Key') ?? '', textAt(tag, 'Value')] as const,
  );
  const cores = countOf(textAt(instance, 'CpuOptions.CoreCount'));
  return {
    key: id,
    identifiers: {
      cloud_id: id,
      macs: textsAt(interfaces, 'MacAddress'),
      hostname,
      ips: textsAt(
        holders,
        'PrivateIpAddress',
        'PublicIpAddress',
        'Association.PublicIp',
        'Ipv6Address',
      ),
    },
    facts: {
      __name: tags.find(([name]) => name === 'Name')?.[1] ?? (hostname ? undefined : id),
      kind: 'vm',
      os: textAt(instance, 'PlatformDetails', 'Platform'),
      cpus: cores && cores * (countOf(textAt(instance, 'CpuOptions.ThreadsPerCore')) ?? 1),
      vendor: 'Amazon EC2',
      model: textAt(instance, 'InstanceType'),
      architecture: textAt(instance, 'Architecture'),
      state: textAt(instance, 'State.Name'),
      zone: textAt(instance, 'Placement.AvailabilityZone'),
      tags: tagsOf(Object.fromEntries(tags)),
    },
  };
}
