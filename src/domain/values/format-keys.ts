// How texts of a format compare. Each function takes them in the spelling that `normalise` gives.
import { type Ip, parseIp } from './addresses.js';
import { type Format, normalise } from './formats.js';
import { groupsOfStoredV6, isStoredV4, numberOfV4 } from './stored-addresses.js';

/** What an attribute says of the ways to spell one of its values. */
export interface Spelling {
  readonly format?: Format;
  readonly ignoreCase?: boolean;
}

/** Order keys from `from` on, and below `to`. */
export interface KeyRange {
  readonly from: string;
  readonly to: string;
}

// Keys are made of the letters a to p, which folding and the natural order of digits leave alone.
const byteKeys = Array.from({ length: 256 }, (_, byte) =>
  String.fromCharCode(97 + (byte >> 4), 97 + (byte & 15)),
);
const keyOfBytes = (bytes: readonly number[]) =>
  bytes.reduce((key, byte) => key + (byteKeys[byte] as string), '');
const keyOfAscii = (text: string) => keyOfBytes(Array.from(text, (char) => char.charCodeAt(0)));
const addressKey = (bytes: readonly number[]) =>
  (bytes.length === 4 ? 'a' : 'b') + keyOfBytes(bytes);
const prefixKey = (prefix = -1) => byteKeys[prefix + 1] as string;
const afterAll = 'z';

/** A text that sorts as the value does: IPv4 before IPv6, then by address, then by prefix length. */
export function orderText(format: Format, text: string): string {
  if (format !== 'ip')
    return keyOfBytes(text.match(/\w\w/g)?.map((two) => parseInt(two, 16)) ?? []);
  if (isStoredV4(text)) {
    const numbers = text.split(/[./]/).map(Number);
    return addressKey(numbers.slice(0, 4)) + prefixKey(numbers[4]);
  }
  const groups = groupsOfStoredV6(text);
  if (groups) {
    const [, prefix = -1] = text.split('/');
    const bytes: number[] = [];
    for (const group of groups) bytes.push(group >> 8, group & 255);
    return addressKey(bytes) + prefixKey(Number(prefix));
  }
  const ip = parseIp(text);
  if (!ip) return afterAll;
  return addressKey(ip.address.toByteArray()) + prefixKey(ip.prefix) + keyOfAscii(ip.zone);
}

/** Without its prefix length and zone. */
export function bareAddress(text: string): string {
  const end = text.search(/[%/]/);
  return end < 0 ? text : text.slice(0, end);
}

/** The keys of the values that equal a literal. An address alone equals itself at any prefix length. */
export function rangeOfEqual(format: Format, text: string): KeyRange {
  const from = orderText(format, text);
  const isBare = format === 'ip' && bareAddress(text) === text;
  return { from, to: isBare ? from.slice(0, -prefixKey().length) + afterAll : `${from}a` };
}

/** The one text for all spellings of a value. Takes any spelling, and leaves what is not of the format. */
export function equalText({ format, ignoreCase }: Spelling, text: string): string {
  const stored = (format && normalise(format, text)) ?? text;
  return ignoreCase ? stored.toLowerCase() : stored;
}

/** The `equalText` of each literal that a value equals. */
export function equalTexts({ format, ignoreCase }: Spelling, text: string): string[] {
  const own = ignoreCase ? text.toLowerCase() : text;
  const bare = format === 'ip' ? bareAddress(own) : own;
  return bare === own ? [own] : [own, bare];
}

/** The addresses that `WITHIN` finds. */
export class Subnet {
  /** It holds networks that begin with it only if they are no larger, so the keys have a gap. */
  readonly ranges: readonly KeyRange[];
  /** Whether it was given by its first address. */
  readonly isNetwork: boolean;
  private readonly firstV4: number = Infinity;
  private readonly lastV4: number = -1;
  /** For IPv6: the groups that all its addresses start with. */
  private readonly sharedGroups: readonly number[] = [];

  private constructor({ address, prefix }: Ip) {
    const bytes = address.toByteArray();
    const length = prefix ?? bytes.length * 8;
    const hostMask = (at: number) => 255 >> Math.min(8, Math.max(0, length - at * 8));
    const first = bytes.map((byte, at) => byte & ~hostMask(at));
    const last = bytes.map((byte, at) => byte | hostMask(at));
    const bits = first.map((byte) => byte.toString(2).padStart(8, '0')).join('');
    const [start, to] = [addressKey(first), addressKey(last) + afterAll];
    // An address alone asks for that address, whatever it is the start of.
    const widest = prefix === undefined ? length : bits.lastIndexOf('1') + 1;
    this.ranges = [
      { from: start, to: start + prefixKey(widest) },
      { from: start + prefixKey(length), to },
    ];
    this.isNetwork = prefix !== undefined && start === addressKey(bytes);
    if ('parts' in address) {
      this.sharedGroups = address.parts.slice(0, length >> 4);
      return;
    }
    const numberOf = (octets: number[]) => octets.reduce((sum, octet) => sum * 256 + octet, 0);
    [this.firstV4, this.lastV4] = [numberOf(first), numberOf(last)];
  }

  /** Takes any spelling. */
  static parse(text: string): Subnet | undefined {
    const ip = parseIp(normalise('ip', text) ?? '');
    return ip && new Subnet(ip);
  }

  readonly has = (text: string): boolean => {
    const number = numberOfV4(text);
    if (number === undefined ? this.lastV4 >= 0 : number !== this.firstV4)
      return number !== undefined && number > this.firstV4 && number <= this.lastV4;
    const groups = groupsOfStoredV6(text);
    for (let at = 0; groups && at < this.sharedGroups.length; at++)
      if (groups[at] !== this.sharedGroups[at]) return false;
    const key = orderText('ip', text);
    return this.ranges.some(({ from, to }) => key >= from && key < to);
  };
}
