import { normalise } from '../values/formats.js';

/** Highest first. A source may also name any other attribute. */
export const defaultIdentity = ['cloud_id', 'uuid', 'serial', 'mac', 'fqdn', 'hostname', 'ip'];

/** One kind of identifier. */
export interface IdentifierKind {
  readonly name: string;
  /** Where CIs hold it. Records are stored under the first. */
  readonly attributes: readonly [string, ...string[]];
  /** It passes from one machine to the next, so a change of it says little. */
  readonly isReused: boolean;
  /** A container reports its host's. */
  readonly isOfFirmware?: boolean;
  /** The spelling that is stored, or undefined if the text is not of this kind. */
  stored(text: string): string | undefined;
  /** From that, what equal identifiers have in common. */
  compared(stored: string): string;
}

const lower = (text: string) => text.toLowerCase();
const same = (text: string) => text;
const isV4 = (text: string) => /^\d+(?:\.\d+){3}$/.test(text);
const hexUuid = /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/;

function uuidText(given: string): string {
  const text = lower(given);
  if (hexUuid.test(text)) return text;
  const digits = text.replace(/[{}\s-]/g, '');
  return /^[\da-f]{32}$/.test(digits)
    ? digits.replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-')
    : text;
}

/** SMBIOS changed the byte order of the first three groups, and tools disagree about it. */
function inEitherOrder(uuid: string): string {
  if (!hexUuid.test(uuid)) return uuid;
  const byte = (at: number) => uuid.slice(at, at + 2);
  const swapped = `${byte(6)}${byte(4)}${byte(2)}${byte(0)}-${byte(11)}${byte(9)}-${byte(16)}${byte(14)}${uuid.slice(18)}`;
  return swapped < uuid ? swapped : uuid;
}

function ipText(given: string): string | undefined {
  const ip = normalise('ip', given)?.replace(/[%/].*/, '');
  return ip && !/^(?:127\.|169\.254\.|fe[89ab].:|::1$)/.test(ip) ? ip : undefined;
}

function fqdnText(given: string): string | undefined {
  const name = given.endsWith('.') ? given.slice(0, -1) : given;
  return name.indexOf('.') > 0 && !isV4(name) && !/[\s:]/.test(name) ? name : undefined;
}

function hostnameText(given: string): string | undefined {
  if (isV4(given) || (given.includes(':') && normalise('ip', given))) return undefined;
  const dot = given.indexOf('.');
  return dot < 0 ? given : given.slice(0, dot) || undefined;
}

const kind = (name: string, more: Partial<IdentifierKind> = {}): IdentifierKind => ({
  name,
  attributes: [name],
  isReused: false,
  stored: same,
  compared: lower,
  ...more,
});

export const builtInKinds: readonly IdentifierKind[] = [
  kind('cloud_id'),
  kind('uuid', { isOfFirmware: true, stored: uuidText, compared: inEitherOrder }),
  kind('serial', { isOfFirmware: true }),
  kind('mac', { attributes: ['macs', 'mac'], stored: (text) => normalise('mac', text) }),
  // People type a whole name as the hostname.
  kind('fqdn', { attributes: ['fqdn', 'hostname'], isReused: true, stored: fqdnText }),
  kind('hostname', { isReused: true, stored: hostnameText }),
  kind('ip', { attributes: ['ips', 'ip'], isReused: true, stored: ipText }),
];

export const kindNamed = (name: string): IdentifierKind =>
  builtInKinds.find((each) => each.name === name || each.attributes[0] === name) ?? kind(name);
