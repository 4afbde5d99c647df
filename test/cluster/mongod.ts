import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { MongoClient } from 'mongodb';
import { freePort } from '../support/free-port.js';
import { scratchFolder } from '../support/scratch.js';
import { eventually } from './nodes.js';

const program = process.env.STRATA_TEST_MONGOD;
const running = new Set<ReturnType<typeof spawn>>();
process.on('exit', () => running.forEach((child) => child.kill('SIGKILL')));

export const hasMongod = Boolean(program);

/** A suite that starts and kills real MongoDB servers: skipped aloud without the program. */
export function describeWithMongod(title, suite) {
  if (hasMongod) return describe(title, suite);
  console.warn(`Skipping "${title}": STRATA_TEST_MONGOD names no mongod program.`);
  return describe(title, () => it('needs mongod'));
}

/** A real MongoDB on a free loopback port, with a folder that is thrown away. */
export async function startMongod(flags: string[] = []) {
  const mongod = new Mongod(await freePort(), flags);
  await mongod.start();
  return mongod;
}

/** Three members, of which the first is primary. A lost primary is replaced within seconds. */
export async function startReplicaSet(electionTimeoutMillis = 2000) {
  const members = await Promise.all([0, 1, 2].map(() => startMongod(['--replSet', 'test'])));
  await members[0].command({
    replSetInitiate: {
      _id: 'test',
      members: members.map(({ host }, _id) => ({ _id, host })),
      settings: { electionTimeoutMillis, heartbeatIntervalMillis: 300 },
    },
  });
  return {
    url: `mongodb://${members.map(({ host }) => host).join()}/strata?replicaSet=test`,
    primary: (except?) =>
      eventually(async () => {
        for (const member of members.filter((each) => each.isRunning && each !== except)) {
          if ((await member.command({ hello: 1 })).isWritablePrimary) return member;
        }
        assert.fail('No member is primary.');
      }, 120_000),
    close: () => Promise.all(members.map((member) => member.stop())),
  };
}

class Mongod {
  private readonly folder = scratchFolder();
  private child;

  constructor(
    private readonly port: number,
    private readonly flags: string[],
  ) {}

  get host() {
    return `127.0.0.1:${this.port}`;
  }

  get url() {
    return `mongodb://${this.host}`;
  }

  get isRunning() {
    return running.has(this.child);
  }

  /** After `stop`, it starts again on the same port and data. */
  async start() {
    const address = ['--bind_ip', '127.0.0.1', '--port', String(this.port), '--nounixsocket'];
    const storage = ['--dbpath', this.folder, '--wiredTigerCacheSizeGB', '0.25'];
    const child = spawn(program, [...address, ...storage, ...this.flags]);
    this.child = child;
    running.add(child);
    child.on('exit', () => running.delete(child));
    let log = '';
    await new Promise((ready, fail) => {
      child.stdout.setEncoding('utf8').on('data', (text) => {
        log = log.slice(-4000) + text;
        if (log.includes('Waiting for connections')) ready(undefined);
      });
      child.on('error', fail).on('exit', () => fail(new Error(`mongod has ended: ${log}`)));
    });
  }

  signal(signal) {
    this.child.kill(signal);
  }

  /** With `kill -9`. */
  async stop() {
    if (this.isRunning && this.child.kill('SIGKILL')) await once(this.child, 'exit');
  }

  close() {
    return this.stop();
  }

  async command(command) {
    const client = new MongoClient(this.url, { directConnection: true });
    try {
      return await client.db('admin').command(command);
    } finally {
      await client.close();
    }
  }
}
