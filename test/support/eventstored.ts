// Typed, and free of Mocha, because the benchmark uses it too.
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, openSync, closeSync, readFileSync } from 'node:fs';
import { type IncomingMessage, request as plainRequest } from 'node:http';
import { request as secureRequest } from 'node:https';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { setTimeout } from 'node:timers/promises';
import { makeCertificates } from './certificates.js';
import { freePort } from './free-port.js';

export interface EventStoredOptions {
  readonly size?: 1 | 3;
  /** With TLS, and a user who is in no group. */
  readonly isSecure?: boolean;
  readonly flags?: readonly string[];
  /** The id of a group for each node to run in, by which a firewall can tell its packets. */
  readonly groups?: readonly number[];
}

type Certificates = ReturnType<typeof makeCertificates>;

const user = { loginName: 'strata', fullName: 'Strata', groups: [], password: 'p@ss/word' };
const patienceMs = 180_000;
const running = new Set<ChildProcess>();
process.on('exit', () => running.forEach((child) => child.kill('SIGKILL')));

/** Real EventStoreDB servers on free loopback ports, with their data in `folder`. */
export async function startEventStored(
  program: string,
  folder: string,
  { size = 1, isSecure = false, flags = [], groups }: EventStoredOptions = {},
): Promise<EventStoredCluster> {
  const certificates = isSecure ? makeCertificates(folder) : undefined;
  const free = new Set<number>();
  while (free.size < 2 * size) free.add(await freePort());
  const ports = [...free].slice(0, size);
  const nodes = ports.map((port, index) => {
    const seeds = ports.filter((other) => other !== port).map((other) => `127.0.0.1:${other}`);
    return new EventStored({
      program,
      folder: join(folder, `node${index}`),
      port,
      replicationPort: [...free][size + index] as number,
      certificates,
      group: groups?.[index],
      flags: [...(size > 1 ? ['--cluster-size=3', `--gossip-seed=${seeds.join()}`] : []), ...flags],
    });
  });
  const cluster = new EventStoredCluster(nodes, certificates);
  try {
    await cluster.whole();
    if (isSecure) await until(async () => (await cluster.leader()).call('POST', '/users', user));
  } catch (error) {
    await cluster.close();
    throw error;
  }
  return cluster;
}

export class EventStoredCluster {
  readonly url: string;

  constructor(
    readonly nodes: readonly EventStored[],
    certificates?: Certificates,
  ) {
    const hosts = nodes.map(({ setup }) => `127.0.0.1:${setup.port}`).join();
    this.url = certificates
      ? `esdb://${user.loginName}:${encodeURIComponent(user.password)}@${hosts}?tlsCAFile=${certificates.authority}`
      : `esdb://${hosts}?tls=false`;
  }

  leader(among = this.nodes): Promise<EventStored> {
    return until(async () => {
      const states = await Promise.all(among.map((node) => node.state()));
      const leader = among[states.indexOf('leader')];
      if (!leader) throw new Error(`No node leads: ${states.join()}`);
      return leader;
    });
  }

  /**
   * Waits for one leader whom all others follow, and starts what does not run. That includes a
   * deposed leader, which exits to cut off what it had not replicated.
   */
  whole(): Promise<void> {
    return until(async () => {
      for (const node of this.nodes) node.start();
      const states = await Promise.all(this.nodes.map((node) => node.state()));
      const followers = states.filter((state) => state === 'follower');
      if (states.includes('leader') && followers.length === states.length - 1) return;
      const logs = this.nodes.map((node) => node.output.slice(-1500));
      throw new Error(`EventStoreDB is not whole: ${states.join()}\n${logs.join('\n\n')}`);
    });
  }

  async close(): Promise<void> {
    await Promise.all(this.nodes.map((node) => node.kill()));
  }
}

interface Setup {
  readonly program: string;
  readonly folder: string;
  readonly port: number;
  readonly replicationPort: number;
  readonly certificates?: Certificates;
  readonly group?: number;
  readonly flags: readonly string[];
}

export class EventStored {
  readonly data: string;
  private readonly outputFile: string;
  private child?: ChildProcess;

  constructor(readonly setup: Setup) {
    this.data = join(setup.folder, 'data');
    this.outputFile = join(setup.folder, 'output');
    mkdirSync(setup.folder, { recursive: true });
  }

  get isRunning(): boolean {
    return this.child !== undefined && running.has(this.child);
  }

  get output(): string {
    return readFileSync(this.outputFile, 'utf8');
  }

  /** Unless it runs. After `kill`, it starts again on the same ports and data. */
  start(): void {
    if (this.isRunning) return;
    const { program, folder, port, replicationPort, certificates, group, flags } = this.setup;
    const security = certificates
      ? [
          `--certificate-file=${certificates.certificate}`,
          `--certificate-private-key-file=${certificates.key}`,
          `--trusted-root-certificates-path=${certificates.authorities}`,
        ]
      : ['--insecure=true'];
    const all = [
      ...['--node-ip=127.0.0.1', `--node-port=${port}`, '--discover-via-dns=false'],
      ...['--replication-ip=127.0.0.1', `--replication-port=${replicationPort}`],
      ...[`--db=${this.data}`, `--log=${folder}`, '--disable-log-file=true'],
      ...security,
      ...flags,
    ];
    const output = openSync(this.outputFile, 'w');
    // The server takes this setting from no flag.
    const env = { ...process.env, EVENTSTORE_TELEMETRY_OPTOUT: 'true' };
    const child = spawn(program, all, { env, gid: group, stdio: ['ignore', output, output] });
    closeSync(output);
    this.child = child;
    running.add(child);
    child.on('exit', () => running.delete(child));
  }

  signal(signal: NodeJS.Signals): void {
    this.child?.kill(signal);
  }

  /** With `kill -9`. */
  async kill(): Promise<void> {
    if (this.isRunning && this.child?.kill('SIGKILL')) await once(this.child, 'exit');
  }

  /** As the node itself sees it. */
  async state(): Promise<string> {
    try {
      await this.call('GET', '/health/live');
      return (JSON.parse(await this.call('GET', '/info')) as { state: string }).state;
    } catch {
      return 'away';
    }
  }

  /** Resolves once the scavenge has succeeded. */
  async scavenge(): Promise<void> {
    const before = this.output.length;
    await until(() => this.call('POST', '/admin/scavenge'));
    const outcome = await until(() => {
      const [, found] = /Scavenge (Completed|Failed|Stopped)/.exec(this.output.slice(before)) ?? [];
      return found ? Promise.resolve(found) : Promise.reject(new Error('The scavenge goes on.'));
    });
    if (outcome !== 'Completed') throw new Error(this.output.slice(before));
  }

  /** As the admin, with the password that every new server has. */
  async call(method: string, path: string, body?: object): Promise<string> {
    const { port, certificates } = this.setup;
    const options = {
      ...{ host: '127.0.0.1', port, method, path, agent: false, auth: 'admin:changeit' },
      headers: { accept: 'application/json', 'content-type': 'application/json' },
      ca: certificates && readFileSync(certificates.authority),
      signal: AbortSignal.timeout(5000),
    };
    const response = await new Promise<IncomingMessage>((answered, fail) => {
      const request = (certificates ? secureRequest : plainRequest)(options, answered);
      request.on('error', fail).end(body && JSON.stringify(body));
    });
    const answer = await text(response);
    if (Number(response.statusCode) < 300) return answer;
    throw new Error(`${method} ${path}: ${response.statusCode} ${answer}`);
  }
}

async function until<T>(attempt: () => Promise<T>): Promise<T> {
  for (const deadline = Date.now() + patienceMs; ; await setTimeout(250)) {
    try {
      return await attempt();
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
  }
}
