import { execFile, execFileSync } from 'node:child_process';
import {
  chmodSync,
  chownSync,
  existsSync,
  mkdirSync,
  readFileSync,
  readdirSync,
  writeFileSync,
} from 'node:fs';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { type Fact, eventsPerChangeset } from './estate.js';

const run = promisify(execFile);
const installed = '/usr/lib/postgresql';
const baselineFile = resolve(import.meta.dirname, '../../../bench/baseline.sql');

// Durable like Strata, and with the memory to hold the whole estate.
const tuning = [
  'shared_buffers=2GB',
  'work_mem=256MB',
  'maintenance_work_mem=1GB',
  'max_wal_size=8GB',
  'random_page_cost=1.1',
  'jit=off',
];

/** A throwaway PostgreSQL from Debian's package, reachable only through a socket in its folder. */
export class Postgres {
  private readonly bin: string;
  private readonly owner: { uid?: number; gid?: number };
  private readonly statements = new Map<string, string>();

  constructor(private readonly folder: string) {
    if (!existsSync(installed))
      throw new Error('The baseline needs PostgreSQL: apt-get install postgresql');
    for (const part of readFileSync(baselineFile, 'utf8').split('-- name: ').slice(1)) {
      this.statements.set(part.slice(0, part.indexOf('\n')), part.slice(part.indexOf('\n')));
    }
    this.bin = join(installed, String(Math.max(...readdirSync(installed).map(Number))), 'bin');
    // PostgreSQL refuses to run as root.
    const id = (flag: string) => Number(execFileSync('id', [flag, 'postgres']));
    this.owner = process.getuid?.() === 0 ? { uid: id('-u'), gid: id('-g') } : {};
    mkdirSync(folder);
    chmodSync(resolve(folder, '..'), 0o755);
    chownSync(folder, this.owner.uid ?? -1, this.owner.gid ?? -1);
    this.control('initdb', '-A', 'trust', '-U', 'postgres', '--locale=C', '--no-sync');
    const options = [...tuning, "listen_addresses=''", `unix_socket_directories=${folder}`].map(
      (each) => `-c ${each}`,
    );
    this.control('pg_ctl', '-w', '-l', join(folder, 'log'), '-o', options.join(' '), 'start');
  }

  stop(): void {
    this.control('pg_ctl', '-w', '-m', 'immediate', 'stop');
  }

  /** A statement of the baseline, with its variables filled in. */
  statement(name: string, variables: Record<string, string | number> = {}): string {
    const text = this.statements.get(name) ?? '';
    return text.replace(
      /(?<!:):('?)(os|cpu|pos)\b\1/g,
      (_, mark: string, key: string) => `${mark}${variables[key]}${mark}`,
    );
  }

  /** Gives the rows, and the time that psql measured, which leaves out connecting and printing. */
  async query(
    sql: string,
    database = 'postgres',
    warmUp = '',
  ): Promise<{ rows: string[]; ms: number }> {
    const script = join(this.folder, 'script.sql');
    writeFileSync(script, `\\o /dev/null\n${warmUp}\n\\o\n\\timing on\n${sql}`);
    const flags = ['-XAtq', '-v', 'ON_ERROR_STOP=1', '-f', script];
    const { stdout } = await run(join(this.bin, 'psql'), [...flags, ...this.address, database], {
      maxBuffer: 1 << 29,
    });
    const lines = stdout.trimEnd().split('\n');
    const isTime = (line: string) => line.startsWith('Time: ');
    return {
      rows: lines.filter((line) => !isTime(line)),
      ms: lines.filter(isTime).reduce((sum, line) => sum + parseFloat(line.slice(6)), 0),
    };
  }

  /** Gives the time of the COPY and the indexing. */
  async load(facts: Iterable<Fact>, firstPosition: number, database = 'postgres'): Promise<number> {
    const file = join(this.folder, 'facts.tsv');
    const lines = Array.from(
      facts,
      ({ ci, layer, name, value }, index) =>
        `${ci}\t${layer}\t${name}\t${value}\t${firstPosition + Math.floor(index / eventsPerChangeset)}\n`,
    );
    writeFileSync(file, lines.join(''));
    await this.query(this.statement('schema'), database);
    const copy = `copy fact (ci, layer, name, value, pos) from '${file}';`;
    const { ms } = await this.query(
      copy + this.statement('indexes').replace('vacuum analyze;', ''),
      database,
    );
    await this.query('vacuum analyze; checkpoint;', database);
    return ms;
  }

  /** Transactions a second. */
  async pgbench(script: string, clients: number, seconds: number): Promise<number> {
    const file = join(this.folder, 'pgbench.sql');
    writeFileSync(file, script);
    const flags = [
      '-n',
      '-M',
      'prepared',
      '-c',
      String(clients),
      '-T',
      String(seconds),
      '-f',
      file,
    ];
    const { stdout } = await run(join(this.bin, 'pgbench'), [
      ...flags,
      ...this.address,
      'postgres',
    ]);
    return Number(/tps = ([\d.]+)/.exec(stdout)?.[1]);
  }

  private get address(): string[] {
    return ['-h', this.folder, '-U', 'postgres'];
  }

  private control(tool: string, ...flags: string[]): void {
    execFileSync(join(this.bin, tool), ['-D', join(this.folder, 'data'), ...flags], {
      ...this.owner,
      cwd: this.folder,
      stdio: 'ignore',
    });
  }
}
