import assert from 'node:assert/strict';
import { join } from 'node:path';
import { readdirSync } from 'node:fs';
import { EventBus, CommandBus } from '@nestjs/cqrs';
import { DatabaseSync } from '@photostructure/sqlite';
import { Refusal } from '../../../src/domain/refusal.js';
import { PublishEntityEvents } from '../../../src/features/subscriptions/messages.js';
import { MemoryBudget } from '../../../src/platform/memory-budget.js';
import { Store } from '../../../src/write/store.js';
import { eventually, subscribe } from '../../support/event-stream.js';
import { scratchFolder } from '../../support/scratch.js';
import { ciid, startServer } from '../../support/server.js';
import { Receiver, secret } from './support.js';

describe('Subscribers, while the history file is rebuilt', () => {
  let api, receiver;
  afterEach(() => (receiver?.stop(), api?.close()));

  it('calls a post hook again that met the damage, before the next changeset', async () => {
    const calls = [];
    const postHook = ({ position }) => {
      if (calls.push(position) === 1) throw new Refusal('unavailable', 'history.rebuilding', '');
    };
    api = await startServer({ plugins: [{ name: 'reader', postHook }] });
    await api.put('layers/a', {});
    await api.put('layers/b', {});
    await eventually(() => calls.includes(2));
    assert.deepEqual(calls, [1, 1, 2]);
  });

  it('wait, and then get every changeset once and in order', async () => {
    const [data, logged] = [scratchFolder(), []];
    const note = (...parts) => logged.push(parts.at(-1));
    const logger = { debug() {}, info() {}, error: note, warn: note, isLevelEnabled: () => false };
    const memory = new MemoryBudget(undefined, 2048);
    const options = { data, logger, memory, webhookAllow: '127.0.0.1' };
    receiver = await new Receiver().start();
    api = await startServer(options);
    const attributes = [{ identifier: 'note', type: 'text', required: true }];
    await api.post('apply', { layers: [{ id: 'scan' }], traits: [{ id: 'noted', attributes }] });
    const webhook = { url: receiver.url, secret, layers: ['scan'] };
    const { position: start } = await api.put('webhooks/ops', webhook);
    await api.post('webhooks/ops/pause');
    const positions = [];
    const write = async () => {
      const value = (ci) => ({ note: `note ${positions.length} of CI ${ci}` });
      positions.push(
        (await api.set('scan', { [ciid(1)]: value(1), [ciid(2)]: value(2) })).position,
      );
    };
    while (positions.length < 30) await write();
    await api.close();

    const file = readdirSync(data).find((name) => /^history-.*\.db$/.test(name));
    const db = new DatabaseSync(join(data, file));
    db.exec('UPDATE blocks SET content = randomblob(40) WHERE series > 8');
    db.close();
    api = await startServer(options);

    // The rebuild ends by asking for a moment of rest, so withholding that keeps the file damaged.
    const { app } = api.strata;
    const store = app.get(Store);
    const { history } = store.timeline;
    const atRest = store.atRest.bind(store);
    let release;
    const released = new Promise((resolve) => (release = resolve));
    store.atRest = (look) => released.then(() => atRest(look));
    const damaged = history.file.damaged.bind(history.file);
    let refusals = 0;
    history.file.damaged = (cause) => (refusals++, damaged(cause));
    const meetsDamage = async (subscribing) => {
      const before = refusals;
      const subscription = await subscribing();
      await eventually(() => refusals > before);
      return subscription;
    };

    const onBus = [];
    let raw, entities;
    try {
      raw = await meetsDamage(() => subscribe(api, `events?layers=scan&after=${start}`));
      entities = await meetsDamage(() =>
        subscribe(api, `entities/noted/events?layers=scan&after=${start}`),
      );
      await meetsDamage(() => api.post('webhooks/ops/resume'));
      app.get(EventBus).subscribe((event) => event.ciid === ciid(1) && onBus.push(event.position));
      const selection = { trait: 'noted', layers: ['scan'] };
      await meetsDamage(() =>
        app.get(CommandBus).execute(new PublishEntityEvents(selection, start)),
      );
    } finally {
      release();
    }
    await eventually(() => store.timeline.history !== history);
    await write();

    const last = positions.at(-1);
    for (const stream of [raw, entities]) {
      assert.deepEqual(
        (await stream.upTo(last)).map(({ id }) => id),
        positions,
      );
      assert.equal(stream.isEnded, false);
      stream.close();
    }
    await receiver.got(last);
    await eventually(() => onBus.includes(last));
    assert.deepEqual([receiver.positions, onBus], [positions, positions]);
    assert.deepEqual(logged, ['The history file is damaged, and is rebuilt from the log']);
  });
});
