import type { SourceDefinition } from '../definitions/types.js';
import { defaultIdentity } from './identifiers.js';

const words = [
  ...['na', 'n/a', 'n.a.', 'none', 'null', 'nil', 'unknown', 'undefined', 'unspecified', 'empty'],
  ...[
    'invalid',
    'default string',
    'default',
    'oem',
    'o.e.m.',
    'tbd',
    'todo',
    '(none)',
    '<unknown>',
  ],
  ...['not specified', 'not available', 'not applicable', 'not present', 'not settable', 'not set'],
  ...['no asset tag', 'no serial', 'serial', 'serial number', 'sernum0', '***hidden***'],
];

/** By kind, in lower case: what stands where a tool found nothing. It is not stored. */
const placeholders: Readonly<Record<string, RegExp>> = {
  serial:
    /^(?:[0\s.:-]*1?|[1\s.-]+|[f\s.-]+|[x\s.-]+|9{6,}|[?*#_\s-]+|0?12345(?:6(?:7(?:8(?:90?)?)?)?)?|0123456789abcdef|sys-1234567890|mb-1234567890|to be filled.*|(?:system|chassis|base board|type2 - board) serial.*|oem[_ ]serial.*|not settable.*)$/,
  uuid: /^(?:[0-]+|[f-]+|[1-]+|03000200-0400-0500-0006-000700080009|00020003-0004-0005-0006-000700080009|12345678-1234-5678-90ab-cddeefaabbcc|to be filled.*)$/,
  mac: /^(?:00:00:00:00:00:00|ff:ff:ff:ff:ff:ff)$/,
  ip: /^(?:0\.0\.0\.0|255\.255\.255\.255|::)$/,
};

/** A cloud's name for an address, which is no better than the address. */
const namedAfterIp = /^(?:ip|ec2)(?:-\d{1,3}){4}(?:\.|$)/;

/** True of a machine, and so stored, but just as true of many others. */
const common: Readonly<Record<string, readonly RegExp[]>> = {
  mac: [
    // Docker; VRRP, CARP and HSRP; the host's side of VirtualBox and VMware; libvirt's taps.
    /^(?:02:42:|00:00:5e:00:0[12]:|00:00:0c:07:ac:|0a:00:27:00:00:|00:50:56:c0:|fe:ff:ff:ff:ff:ff|ee:ee:ee:ee:ee:ee)/,
    // Windows' WAN miniports and loopback adapter, VPN clients, and QEMU's default.
    /^(?:20:41:53:59:4e:ff|50:50:54:50:30:30|33:50:6f:45:30:30|02:00:4c:4f:4f:50|00:05:9a:3c:7[8a]:00|00:09:0f:(?:fe|aa):00:01|52:54:00:12:34:56)$/,
  ],
  fqdn: [namedAfterIp, /^localhost\d?\.|\.(?:localdomain|arpa|docker\.internal)$/],
  hostname: [
    namedAfterIp,
    /^(?:localhost\d?|minikube|ubuntu|debian|raspberrypi|vagrant|docker-desktop)$/,
  ],
  ip: [/^(?:10\.0\.2\.15|192\.168\.(?:122|56)\.1|172\.17\.0\.\d+|10\.88\.0\.1)$/],
};

const anyKind: ReadonlySet<string> = new Set(words);

/** `*` stands for any text. It takes time in proportion to the lengths, whatever the pattern. */
function fits(parts: readonly string[], text: string): boolean {
  const [first = '', last = ''] = [parts[0], parts.at(-1)];
  if (parts.length === 1) return text === first;
  let at = text.startsWith(first) ? first.length : -1;
  for (const part of parts.slice(1, -1)) {
    const found = at < 0 ? -1 : text.indexOf(part, at);
    at = found < 0 ? -1 : found + part.length;
  }
  return at >= 0 && at <= text.length - last.length && text.endsWith(last);
}

/** A pattern is `VALUE` for every kind, or `KIND:VALUE`. */
function testOf(patterns: readonly string[], kinds: readonly string[]) {
  const parsed = patterns.map((pattern) => {
    const kind = kinds.find((each) => pattern.startsWith(`${each}:`));
    const value = kind === undefined ? pattern : pattern.slice(kind.length + 1);
    return { kind, parts: value.trim().toLowerCase().split('*') };
  });
  return (name: string, text: string) =>
    parsed.some(({ kind = name, parts }) => kind === name && fits(parts, text));
}

export type Worth = 'placeholder' | 'common' | 'identifier';

/** Judges a value, in its stored spelling, by the built-in lists with a source's edits. */
export function worthFor(
  source: Pick<SourceDefinition, 'identity' | 'placeholders' | 'notPlaceholders'>,
): (kind: string, stored: string) => Worth {
  const kinds = [...defaultIdentity, ...(source.identity ?? [])];
  const isAdded = testOf(source.placeholders ?? [], kinds);
  const isExcepted = testOf(source.notPlaceholders ?? [], kinds);
  return (kind, stored) => {
    const text = stored.toLowerCase();
    if (isExcepted(kind, text)) return 'identifier';
    const isBuiltIn = defaultIdentity.includes(kind);
    if (anyKind.has(text) || (isBuiltIn && placeholders[kind]?.test(text)) || isAdded(kind, text))
      return 'placeholder';
    return isBuiltIn && common[kind]?.some((each) => each.test(text)) ? 'common' : 'identifier';
  };
}
