import {
  type Finding,
  type SourceFile,
  type SourceReader,
  type SourceRecord,
  incomplete,
  skipped,
  warning,
} from '../../../domain/sources/reader.js';
import { sampleOf } from './documents.js';
import { type XmlElement, type XmlShape, childrenOf, elementsIn } from './xml.js';

const kept = new Set(
  'host status address hostnames hostname ports extraports port state os osmatch runstats finished'.split(
    ' ',
  ),
);
const shape: XmlShape = {
  root: 'nmaprun',
  given: ['host', 'finished'],
  keeps: (name) => kept.has(name),
};
const hypervisors = /vmware|qemu|virtualbox|xensource|parallels|proxmox/i;

/** What `nmap -oX` writes, also when it was interrupted or appended to, and masscan's copy of it. */
export const nmap: SourceReader = {
  format: 'nmap',
  detect: (file) => /(?:^|>)[ \t]*<(?:!DOCTYPE )?nmaprun\b/m.test(sampleOf(file).slice(0, 16_384)),
  read,
};

/** A host is listed once for each name by which it was scanned, and by masscan for each port. */
interface Host {
  readonly ips: string[];
  mac?: XmlElement;
  name?: string;
  os?: string;
  readonly ports: Set<string>;
}

function* read(file: SourceFile): Iterable<Finding> {
  const hosts = new Map<string, Host>();
  let [number, untested, silent] = [0, 0, 0];
  for (const element of elementsIn(file, shape)) {
    if ('notice' in element) yield element;
    else if (element.name === 'finished') {
      if (element.attributes.exit === 'error') yield incomplete('The scan ended with an error.');
    } else {
      number++;
      const { state = 'up', reason } = childrenOf(element, 'status')[0]?.attributes ?? {};
      if (state !== 'up') untested += state === 'down' ? 0 : 1;
      else if (reason === 'user-set' && isSilent(element)) silent++;
      else if (!add(hosts, element))
        yield skipped(`Host ${number} was skipped: it has no address.`);
    }
  }
  if (untested > 0)
    yield incomplete(`Addresses that the scan listed but did not probe: ${untested}.`);
  if (silent > 0)
    yield warning(
      `Addresses that are up only by -Pn, and were left out as nothing answered: ${silent}.`,
    );
  for (const host of hosts.values()) yield machineOf(host);
}

const below = (host: XmlElement, group: string, name: string) =>
  childrenOf(childrenOf(host, group)[0], name);
const stateOf = (port: XmlElement) => (childrenOf(port, 'state')[0] ?? port).attributes.state ?? '';

/** With `-Pn`, every address of a range is called up. */
function isSilent(host: XmlElement): boolean {
  const ports = childrenOf(host, 'ports')[0]?.children ?? [];
  const isNamed =
    below(host, 'hostnames', 'hostname').length > 0 || childrenOf(host, 'address').length > 1;
  return (
    !isNamed && ports.length > 0 && ports.every((port) => /(?:^|\|)filtered$/.test(stateOf(port)))
  );
}

function add(hosts: Map<string, Host>, element: XmlElement): boolean {
  const addresses = childrenOf(element, 'address');
  const mac = addresses.find(({ attributes }) => attributes.addrtype === 'mac');
  const ips = addresses.flatMap((each) => (each !== mac && each.attributes.addr) || []);
  if (!ips[0]) return false;
  const place = `${ips[0]} ${mac?.attributes.addr}`;
  const host = hosts.get(place) ?? { ips, mac, ports: new Set() };
  hosts.set(place, host);
  host.name ??= below(element, 'hostnames', 'hostname')[0]?.attributes.name;
  // Every match is a guess, and several may be sure of themselves.
  const sure = below(element, 'os', 'osmatch').filter(
    ({ attributes }) => attributes.accuracy === '100',
  );
  if (sure.length === 1) host.os ??= sure[0]?.attributes.name;
  for (const port of below(element, 'ports', 'port')) {
    if (stateOf(port) === 'open')
      host.ports.add(`${port.attributes.portid}/${port.attributes.protocol}`);
  }
  return true;
}

/** @limit Sources | Open ports kept of a host */
const portsOfHost = 1000;

function machineOf({ ips, mac, name, os, ports }: Host): SourceRecord {
  const { addr, vendor } = mac?.attributes ?? {};
  return {
    // An address that is not stored could not find its CI again.
    key: /^(?:127\.|::1$)/.test(ips[0] ?? '') ? ips[0] : undefined,
    identifiers: { macs: [addr], hostname: name, ips },
    facts: {
      kind: hypervisors.test(vendor ?? '') ? 'vm' : 'host',
      os,
      mac_vendor: vendor,
      open_ports: [...ports].sort((a, b) => parseInt(a) - parseInt(b)).slice(0, portsOfHost),
    },
  };
}
