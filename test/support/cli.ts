import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { resolve } from 'node:path';
import { parseJson } from '../../src/domain/json.js';
import { scratchFolder } from './scratch.js';
import { Client, adminToken } from './server.js';

const binary = resolve(import.meta.dirname, '../../src/main.js');
const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith('STRATA_'));
const stopPatienceMs = 45_000;
const running = new Set<ReturnType<typeof spawn>>();
process.on('exit', () => running.forEach((child) => child.kill('SIGKILL')));

/** The real binary as a child process. Options: `env`, `cwd`, `input`, `gid`, and `server` to call. */
export class CliProcess {
  readonly child;
  /** Gives `{status, stdout, stderr, bytes}`. */
  readonly ended;
  stderr = '';
  private readonly chunks: Buffer[] = [];

  constructor(args, options?) {
    const { env, cwd = scratchFolder(), input, gid, server } = options ?? {};
    const target = server && { STRATA_URL: server.url, STRATA_TOKEN: server.token };
    this.child = spawn(process.execPath, [binary, ...args.map(String)], {
      cwd,
      gid,
      env: { ...Object.fromEntries(inherited), ...target, ...env },
    });
    running.add(this.child);
    this.child.stdout.on('data', (chunk) => this.chunks.push(chunk));
    this.child.stderr.setEncoding('utf8').on('data', (chunk) => (this.stderr += chunk));
    this.child.stdin.on('error', () => undefined).end(input);
    this.ended = once(this.child, 'close').then(([status]) => {
      running.delete(this.child);
      const bytes = Buffer.concat(this.chunks);
      return { status, stdout: this.stdout, stderr: this.stderr, bytes };
    });
  }

  get stdout() {
    return Buffer.concat(this.chunks).toString();
  }

  /** Waits until standard output matches, and gives the match. */
  async prints(pattern) {
    for (;;) {
      const match = pattern.exec(this.stdout);
      if (match) return match;
      assert.ok(running.has(this.child), `It ended without printing ${pattern}: ${this.stderr}`);
      await Promise.race([once(this.child.stdout, 'data'), this.ended]);
    }
  }

  /** Fails, and kills the process, if the signal does not end it. */
  async stop(signal = 'SIGTERM') {
    this.child.kill(signal);
    let isStuck = false;
    const watchdog = setTimeout(() => (isStuck = this.child.kill('SIGKILL')), stopPatienceMs);
    const outcome = await this.ended.finally(() => clearTimeout(watchdog));
    assert.ok(!isStuck, `It did not end after ${signal}: ${this.stderr.slice(-2000)}`);
    return outcome;
  }
}

/** Runs `strata ...args` to its end, whatever its status. */
export const runCli = (args, options?) => new CliProcess(args, options).ended;

/** Runs it with `--json`, fails unless it succeeds, and gives what it printed. */
export async function cliJson(args, options?) {
  const { status, stdout, stderr } = await runCli([...args, '--json'], options);
  assert.equal(status, 0, `strata ${args.join(' ')}: ${stderr}`);
  return parseJson(stdout, 256) as ReturnType<typeof JSON.parse>;
}

/** `strata serve` in a process of its own, with a client that is its admin. */
export class ServedProcess extends Client {
  constructor(
    url,
    readonly process: CliProcess,
  ) {
    super(url);
  }

  close(signal?) {
    return this.process.stop(signal);
  }
}

/** Runs `strata serve ...args` on a free loopback port. Without `--data`, its folder is in `cwd`. */
export async function serveCli(args: string[] = [], options?) {
  const env = { STRATA_ADMIN_TOKEN: adminToken, STRATA_PORT: '0', ...options?.env };
  const served = new CliProcess(['serve', ...args], { ...options, env });
  const [, url] = await served.prints(/ready at (\S+)\n/);
  return new ServedProcess(url, served);
}
