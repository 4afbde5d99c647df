import ipaddr from 'ipaddr.js';

/** An address with a prefix length and a zone, such as `fe80::1%eth0/64`, is far shorter. */
const spellingMax = 100;

const ipParts =
  /^(?:\[([^\]%]+)(%[\w.-]+)?\]|([^\s/%]+)(%[\w.-]+)?)(?: ?\/ ?([\d.]+)| ([\d.]{7,}))?$/;

export interface Ip {
  readonly address: ipaddr.IPv4 | ipaddr.IPv6;
  /** With its percent sign, or empty. */
  readonly zone: string;
  readonly prefix?: number;
}

/**
 * The library follows `inet_aton`, for which `10.1` is an address and `010` is 8. In a table the
 * first is a mistake, and the second is 10, padded so that it sorts.
 */
function parseV4(text: string): ipaddr.IPv4 | undefined {
  if (!/^\d{1,3}(\.\d{1,3}){3}$/.test(text)) return undefined;
  const octets = text.split('.').map(Number);
  return octets.every((each) => each < 256) ? new ipaddr.IPv4(octets) : undefined;
}

function parseV6(text: string): ipaddr.IPv6 | undefined {
  const cut = text.lastIndexOf(':') + 1;
  // A dotted end is spelt as two groups first, or the library would take `::1.2.3.4` for `::ffff:1.2.3.4`.
  const groups = parseV4(text.slice(cut))?.toIPv4MappedAddress().parts.slice(6);
  const plain = groups ? text.slice(0, cut) + groups.map((g) => g.toString(16)).join(':') : text;
  // The library says no by throwing, which is slow for a column of other texts.
  const isLikely =
    /^[\da-f:]+$/i.test(plain) && /::|^(\w+:){7}\w+$/.test(plain) && !/\w{5}/.test(plain);
  return isLikely && ipaddr.IPv6.isValid(plain) ? ipaddr.IPv6.parse(plain) : undefined;
}

export function parseIp(text: string): Ip | undefined {
  const parts = text.length <= spellingMax ? ipParts.exec(text) : null;
  if (!parts) return undefined;
  const host = parts[1] ?? parts[3] ?? '';
  const zone = parts[2] ?? parts[4] ?? '';
  const length = parts[5] ?? parts[6];
  const isV6 = host.includes(':');
  const address = isV6 ? parseV6(host) : parseV4(host);
  if (!address || (zone && !isV6)) return undefined;
  if (length === undefined) return { address, zone };
  const mask = isV6 ? undefined : parseV4(length);
  const prefix = /^\d{1,3}$/.test(length) ? Number(length) : mask?.prefixLengthFromSubnetMask();
  return typeof prefix === 'number' && prefix <= (isV6 ? 128 : 32)
    ? { address, zone, prefix }
    : undefined;
}

/** IPv6 as RFC 5952 writes it. */
export function ipText({ address, zone, prefix }: Ip): string {
  const host =
    address instanceof ipaddr.IPv4
      ? address.toString()
      : address.isIPv4MappedAddress()
        ? `::ffff:${address.toIPv4Address().toString()}`
        : address.toRFC5952String();
  return host + zone + (prefix === undefined ? '' : `/${prefix}`);
}

const storedMac = /^[\da-f]{2}(?::[\da-f]{2}){5}$/;
const macGroups = [
  /^[\da-f]{12}$/,
  /^[\da-f]{2}([-. ])[\da-f]{2}(?:\1[\da-f]{2}){4}$/,
  /^[\da-f]{4}([-.: ])[\da-f]{4}\1[\da-f]{4}$/,
  /^[\da-f]{6}[-: ][\da-f]{6}$/,
];

export const isStoredMac = (text: string): boolean => storedMac.test(text);

/** Six bytes in lower case, with colons. */
export function macText(given: string): string | undefined {
  if (given.length > spellingMax) return undefined;
  const text = given.toLowerCase();
  // BSD and Solaris leave out leading zeros.
  if (/^[\da-f]{1,2}(?::[\da-f]{1,2}){5}$/.test(text)) return text.replace(/\b\w\b/g, '0$&');
  if (!macGroups.some((each) => each.test(text))) return undefined;
  return text.replace(/\W/g, '').replace(/..(?!$)/g, '$&:');
}
