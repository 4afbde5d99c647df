import { execFileSync, spawnSync } from 'node:child_process';

const marker = 'STRATA_TEST_IN_NAMESPACE';

/**
 * What to put before a command, so that it has a network of its own with nothing but loopback, and
 * so that all its processes end with it. Empty where that cannot be had.
 */
export function namespaceCommand() {
  const flags = ['--net', '--pid', '--mount-proc', '--fork', '--kill-child'];
  if (spawnSync('unshare', [...flags, 'sh', '-c', 'ip link && nft list ruleset']).status === 0)
    return ['unshare', ...flags, 'env', `${marker}=1`];
  console.warn('Skipping the faults that cut a node off: they need root, unshare, ip and nft.');
  return [];
}

/** Undefined outside such a namespace: the machine's own firewall is never touched. */
export function openFirewall() {
  if (!process.env[marker] || process.pid !== 1) return undefined;
  execFileSync('ip', ['link', 'set', 'lo', 'up']);
  return new Firewall();
}

const nft = (input) => execFileSync('nft', ['--file', '-'], { input });

/** Drops packets in silence. On loopback, only the group of its process tells who is calling. */
class Firewall {
  /** For the processes that may be cut off. */
  readonly groups = [61_000, 61_001, 61_002, 61_003, 61_004];

  constructor() {
    nft(`table inet faults {
      chain cuts {}
      chain out {
        type filter hook output priority 0
        ct state new ct mark set meta skgid map { ${this.groups.map((id) => `${id} : ${id}`)} }
        jump cuts
      }
    }`);
  }

  /** Both ways, on every connection that one of the groups has made or makes to one of the ports. */
  cut(groups, ports) {
    const connections = `meta l4proto tcp ct mark { ${groups} } ct original proto-dst { ${ports} }`;
    nft(`add rule inet faults cuts ${connections} drop`);
  }

  mend() {
    nft('flush chain inet faults cuts');
  }
}
