import assert from 'node:assert/strict';
import { serveCli } from '../../support/cli.js';
import { startEventStored } from '../../support/eventstored.js';
import { scratchFolder } from '../../support/scratch.js';
import { startReplicaSet } from '../mongod.js';
import { eventually } from '../nodes.js';
import { isSecure, smallChunks } from '../servers.js';

export const patienceMs = 180_000;
/** On a busy machine, a shorter one has each election time out before its votes are counted. */
const electionMs = 4000;

/** Three EventStoreDB nodes, a MongoDB replica set, two full nodes and a reader. */
export class Deployment {
  eventStore;
  mongo;
  reader;
  readonly full = [];
  /** Of the full nodes' processes, if there is a firewall. */
  readonly groups;
  private readonly folders = [scratchFolder(), scratchFolder()];

  constructor(readonly firewall) {
    this.groups = firewall?.groups.slice(3) ?? [];
  }

  async start() {
    const groups = this.firewall?.groups;
    const flags = [...smallChunks, `--leader-election-timeout-ms=${electionMs}`];
    const options = { size: 3, isSecure, flags, groups } as const;
    [this.eventStore, this.mongo] = await Promise.all([
      startEventStored(process.env.STRATA_TEST_EVENTSTORED, scratchFolder(), options),
      startReplicaSet(electionMs),
    ]);
    await Promise.all([this.startFull(0), this.startFull(1)]);
    this.reader = await this.serve(['--role', 'reader']);
  }

  /** On the folder that it had before, so that it starts from its checkpoint if it has one. */
  async startFull(index) {
    this.full[index] = await this.serve(['--data', this.folders[index]], this.groups[index]);
  }

  serve(args, gid?) {
    const env = {
      STRATA_EVENTSTORE_URL: this.eventStore.url,
      STRATA_MONGODB_URL: this.mongo.url,
      STRATA_WEBHOOK_ALLOW: '127.0.0.1',
    };
    return serveCli(args, { env, gid });
  }

  /** The index of the full node that projects to MongoDB. */
  projector(among = [0, 1]) {
    return eventually(async () => {
      for (const index of among) {
        if ((await this.full[index].get('/health')).mongodb.isProjecting) return index;
      }
      assert.fail('No node projects.');
    }, patienceMs);
  }
}
