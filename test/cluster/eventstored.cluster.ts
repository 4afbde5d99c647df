import assert from 'node:assert/strict';
import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { openEventLog } from '../../src/log/open.js';
import { Store } from '../../src/write/store.js';
import { secretOf } from '../features/subscriptions/support.js';
import { changeset, manyEvents, readAll } from '../log/samples.js';
import { startEventStored } from '../support/eventstored.js';
import { describeWithProgram } from '../support/programs.js';
import { scratchFolder } from '../support/scratch.js';
import { eventually, useNodes } from './nodes.js';
import { smallChunks } from './servers.js';

describeWithProgram('A real EventStoreDB with TLS', 'STRATA_TEST_EVENTSTORED', (program) => {
  const nodes = useNodes();
  let store;
  before(async () => {
    store = await startEventStored(program, scratchFolder(), {
      isSecure: true,
      flags: smallChunks,
    });
  });
  after(() => store?.close());
  const open = (eventStoreUrl) => openEventLog({ data: '', eventStoreUrl });

  it('serves a user who is in no group, and tells a wrong password without repeating it', async () => {
    await assert.rejects(
      open(store.url.replace(/:[^:/]*@/, ':s3cret@')),
      (error) => error.code === 'log.access-denied' && !inspect(error).includes('s3cret'),
    );
    const log = nodes.kept(await open(`${store.url}&streamPrefix=plain`));
    const all = [changeset(1), changeset(2, manyEvents(12_000))];
    await log.append(0, all);
    assert.deepEqual(await readAll(log), all);
  });

  it('is not trusted without its authority', async () => {
    const url = store.url.replace(/\?.*/, '');
    await assert.rejects(open(url), { code: 'log.unavailable', message: /certificate/ });
  });

  it('keeps a replaced secret on its disk until a scavenge', async () => {
    const [server] = store.nodes;
    const isOnDisk = (text) =>
      readdirSync(server.data)
        .filter((name) => name.startsWith('chunk-'))
        .some((name) => readFileSync(join(server.data, name)).includes(text));
    const node = await nodes.start({ eventStoreUrl: store.url, webhookAllow: '127.0.0.1' });
    const [old, current] = ['old', 'current'].map(secretOf);
    for (const secret of [old, current])
      await node.put('webhooks/ops', { url: 'http://127.0.0.1:1/', secret, paused: true });
    const { side } = node.strata.app.get(Store).log;
    await eventually(async () => assert.equal((await side.keys('webhook/secrets/')).length, 1));
    assert.ok(isOnDisk(old));

    await server.scavenge();
    await eventually(() => assert.deepEqual([old, current].map(isOnDisk), [false, true]));
  });
});
