import { lookup } from 'node:dns';
import { BlockList, type LookupFunction, isIP } from 'node:net';
import { type Refusal, quote, refuse } from '../../../domain/refusal.js';

const closed = new BlockList();
// Connecting to the unspecified address reaches this machine, as loopback does.
for (const [network, bits] of [
  ['0.0.0.0', 8],
  ['127.0.0.0', 8],
  ['169.254.0.0', 16],
] as const) {
  closed.addSubnet(network, bits, 'ipv4');
  // The same addresses as IPv6 carries them: mapped, translated and through NAT64.
  for (const prefix of ['::ffff:', '::ffff:0:', '64:ff9b::'])
    closed.addSubnet(prefix + network, 96 + bits, 'ipv6');
}
closed.addSubnet('::', 96, 'ipv6');
closed.addSubnet('fe80::', 10, 'ipv6');

/** Whether an IP address is loopback or link-local, in any spelling. */
function isClosedAddress(address: string): boolean {
  const [bare = ''] = address.split('%');
  return closed.check(bare, isIP(bare) === 6 ? 'ipv6' : 'ipv4');
}

const hostOf = (url: URL) => url.hostname.replace(/^\[|\]$|\.$/g, '');
const portOf = (url: URL) => url.port || (url.protocol === 'https:' ? '443' : '80');

/** Where webhooks may post: anywhere but loopback and link-local, unless the host is listed. */
export class TargetRule {
  private readonly allowed: { readonly host: string; readonly port?: string }[];

  /** `list` has hosts, each with an optional port, between commas or spaces. */
  constructor(list = '') {
    const entries = list.split(/[\s,]+/).filter(Boolean);
    this.allowed = entries.map((entry) => {
      const authority = isIP(entry) === 6 ? `[${entry}]` : entry;
      if (entry.includes('/') || !URL.canParse(`http://${authority}`))
        throw new Error(`STRATA_WEBHOOK_ALLOW lists ${quote(entry)}. Give HOST or HOST:PORT.`);
      return { host: hostOf(new URL(`http://${authority}`)), port: /:(\d+)$/.exec(authority)?.[1] };
    });
  }

  /** Refuses a URL whose host is, or resolved to, a closed address. */
  require(url: URL, resolved: readonly string[] = []): void {
    const host = hostOf(url);
    const port = portOf(url);
    if (this.allowed.some((each) => each.host === host && (each.port ?? port) === port)) return;
    const addresses = isIP(host) ? [host] : resolved;
    if (!/(^|\.)localhost$/.test(host) && !addresses.some(isClosedAddress)) return;
    const message = `The host ${quote(host)} is a loopback or link-local address, or resolves to one. To post there, list it in STRATA_WEBHOOK_ALLOW.`;
    throw refuse('invalid', 'webhook.target-refused', 'url', message);
  }

  /** For the socket itself, so that a name cannot resolve one way when checked and another when used. */
  lookupFor(url: URL, resolve: LookupFunction = lookup): LookupFunction {
    return (host, options, answer) =>
      resolve(host, options, (error, found, family) => {
        if (error) return answer(error, '');
        try {
          const addresses = typeof found === 'string' ? [found] : found.map((each) => each.address);
          this.require(url, addresses);
        } catch (refusal) {
          return answer(refusal as Refusal, '');
        }
        answer(null, found, family);
      });
  }
}
