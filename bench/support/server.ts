import { type ChildProcess, spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { Agent, type IncomingMessage, request } from 'node:http';
import { resolve } from 'node:path';
import { type Fact, eventsPerChangeset, inBatches } from './estate.js';
import { timed } from './measure.js';

export const token = randomUUID();
const running = new Set<ChildProcess>();
process.on('exit', () => running.forEach((child) => child.kill('SIGKILL')));

export const ndjson = { accept: 'application/x-ndjson' };
export const pathOf = (path: string): string => (path.startsWith('/') ? path : `/api/v1/${path}`);

/** Environment variables. */
export type Settings = Readonly<Record<string, string>>;

/** A server in a process of its own, on a free loopback port. */
export class Server {
  private readonly agent = new Agent({ keepAlive: true });

  private constructor(
    private readonly child: ChildProcess,
    readonly port: number,
  ) {}

  /** Strata as users start it. STRATA_BENCH_NODE_FLAGS is for profiling, as with --cpu-prof. */
  static strata(
    data: string,
    settings: Settings = {},
    main = resolve(import.meta.dirname, '../../src/main.js'),
  ): Promise<Server> {
    const flags = process.env.STRATA_BENCH_NODE_FLAGS?.split(' ') ?? [];
    const serve = ['serve', '--data', data, '--port', '0', '--log-level', 'warn'];
    return Server.start([...flags, main, ...serve], settings);
  }

  static async start(args: string[], settings: Settings = {}): Promise<Server> {
    const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith('STRATA_'));
    const env = { ...Object.fromEntries(inherited), ...settings, STRATA_ADMIN_TOKEN: token };
    const child = spawn(process.execPath, args, { env, stdio: ['ignore', 'pipe', 'inherit'] });
    running.add(child);
    const port = await new Promise<number>((found, fail) => {
      child.stdout.on('data', (text: Buffer) => {
        const port = /127\.0\.0\.1:(\d+)/.exec(text.toString())?.[1];
        if (port) found(Number(port));
      });
      child.on('exit', () => fail(new Error('The server did not start.')));
    });
    return new Server(child, port);
  }

  async stop(): Promise<void> {
    this.agent.destroy();
    this.child.kill('SIGTERM');
    await once(this.child, 'exit');
    running.delete(this.child);
  }

  open(
    method: string,
    path: string,
    body?: Buffer,
    headers: object = {},
  ): Promise<IncomingMessage> {
    const all = {
      authorization: `Bearer ${token}`,
      ...(body && { 'content-type': 'application/json' }),
      ...headers,
    };
    return new Promise((answered, fail) => {
      const options = {
        host: '127.0.0.1',
        port: this.port,
        method,
        path: pathOf(path),
        headers: all,
        agent: this.agent,
      };
      request(options, answered).on('error', fail).end(body);
    });
  }

  /** Gives the whole answer, unparsed, and throws unless it is a success. */
  async send(method: string, path: string, body?: unknown, headers?: object): Promise<Buffer> {
    return Buffer.concat(await this.receive(method, path, body, headers));
  }

  private async receive(method: string, path: string, body?: unknown, headers?: object) {
    const bytes =
      body === undefined || Buffer.isBuffer(body) ? body : Buffer.from(JSON.stringify(body));
    const response = await this.open(method, path, bytes, headers);
    const chunks: Buffer[] = [];
    await once(
      response.on('data', (chunk: Buffer) => chunks.push(chunk)),
      'end',
    );
    if (Number(response.statusCode) >= 300)
      throw new Error(`${method} ${path}: ${Buffer.concat(chunks).toString().slice(0, 500)}`);
    return chunks;
  }

  async json<T>(method: string, path: string, body?: unknown): Promise<T> {
    return JSON.parse((await this.send(method, path, body)).toString()) as T;
  }

  /** Until the last byte has arrived. */
  time(method: string, path: string, body?: unknown, headers?: object): Promise<number> {
    return timed(() => this.receive(method, path, body, headers));
  }

  /** Gives the last position. The next changeset is made while the server takes in the one before. */
  async load(facts: Iterable<Fact>, batchSize = eventsPerChangeset): Promise<number> {
    let sent = Promise.resolve({ position: 0 });
    for (const batch of inBatches(facts, batchSize)) {
      const body = Buffer.from(
        JSON.stringify({ changes: batch.map((fact) => ({ op: 'set', ...fact })) }),
      );
      await sent;
      sent = this.json('POST', 'changesets', body);
      await new Promise(setImmediate);
    }
    return (await sent).position;
  }

  async metric(name: string): Promise<number> {
    const text = (await this.send('GET', '/metrics')).toString();
    return Number(new RegExp(`^strata_${name} (\\S+)`, 'm').exec(text)?.[1]);
  }
}
