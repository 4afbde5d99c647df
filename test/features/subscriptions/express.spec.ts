import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import express from 'express';
import fc from 'fast-check';
import { Webhook } from 'standardwebhooks';
import { derivedId } from '../../../src/domain/ids.js';
import { retryAfterMs } from '../../../src/features/subscriptions/webhooks/webhook-sender.js';
import { Store } from '../../../src/write/store.js';
import { withEstate } from '../../support/estate.js';
import { eventually, subscribe } from '../../support/event-stream.js';
import { seeded } from '../../support/property.js';
import { ciid } from '../../support/server.js';
import { emit, secret } from './support.js';

const a = ciid(1);
const naming = (values) =>
  values.map((value, n) => {
    return { type: 'AttributeSet', layer: 'manual', ci: ciid(n), name: 'hostname', value };
  });
// Three bytes for each character, so that counting characters would pass even Express's limit.
const large = naming(Array.from({ length: 3000 }, (_, n) => `${'東'.repeat(120)}${n}`));
const cisOf = (events) => events.map(({ ci, ciid }) => ci ?? ciid);

/** The id that the first release gives a message, which receivers hold. */
const firstReleaseId = ({ position, time, actor, events, more }) => {
  const json = JSON.stringify({ position, time, actor, events, more });
  return derivedId('webhook', 'ops', createHash('sha256').update(json).digest('hex'));
};

describe('A webhook whose receiver runs on Express', () => {
  const context = withEstate({ webhookAllow: '127.0.0.1' });
  let server, posts, taken, answer;

  beforeEach(async () => {
    [posts, taken, answer] = [[], new Map(), () => 204];
    const app = express().set('env', 'test');
    app.post(
      '/hook',
      express.raw({ type: 'application/cloudevents+json' }),
      (request, response) => {
        const { id, data } = new Webhook(secret).verify(request.body, request.headers);
        posts.push({ id, data, bytes: request.body.length, time: Date.now() });
        const status = answer(response);
        if (status < 300 && !taken.has(id)) taken.set(id, data);
        response.sendStatus(status);
      },
    );
    await once((server = app.listen(0, '127.0.0.1')), 'listening');
  });
  afterEach(() => server.close().closeAllConnections());

  const save = (more = {}) => {
    const url = `http://127.0.0.1:${server.address().port}/hook`;
    return context.api.put('webhooks/ops', { url, secret, layers: ['manual'], ...more });
  };
  const write = async (cpu) => (await context.api.set('manual', { [a]: { cpu } })).position;
  const status = () => context.api.get('webhooks/ops/status');
  const inState = (state) => eventually(async () => (await status()).state === state);
  const caughtUp = () => eventually(async () => (await status()).lag === 0);
  const takenEvents = () => [...taken.values()].flatMap(({ events }) => events);

  for (const topic of [{}, { trait: 'host' }]) {
    it(`posts 3,000 ${topic.trait ? 'entity' : 'raw'} events in parts of up to 64 KB`, async () => {
      await save(topic);
      await emit(context.api, ...large);
      await caughtUp();
      assert.deepEqual(cisOf(takenEvents()), cisOf(large));
      const largest = Math.max(...posts.map(({ bytes }) => bytes));
      assert.ok(largest > 60_000 && largest <= 64_000, `${largest}`);
      assert.deepEqual(
        posts.map(({ data }) => data.more),
        [...posts.slice(1).map(() => true), undefined],
      );
    });
  }

  it('posts a larger event alone, and names the mend for one that is refused', async () => {
    await save();
    await emit(context.api, ...naming(['one', 'x'.repeat(80_000), 'three']));
    await caughtUp();
    assert.deepEqual(
      posts.map(({ data }) => data.events.length),
      [1, 1, 1],
    );
    await emit(context.api, ...naming(['x'.repeat(120_000)]));
    await inState('failing');
    assert.match((await status()).lastError.message, /413.*larger bodies/);
  });

  it('keeps the ids of the parts in retries and across a restart', async () => {
    await save();
    answer = () => (taken.size < 3 ? 204 : 500);
    await emit(context.api, ...large);
    await eventually(() => posts.length >= 5);
    assert.equal(posts[4].id, posts[3].id);
    context.api = await context.api.restart();
    answer = () => 204;
    await caughtUp();
    assert.deepEqual(cisOf(takenEvents()), cisOf(large));
    assert.equal(new Set(posts.map(({ id }) => id)).size, taken.size);
  });

  it('loses nothing of a changeset that the first release delivered in part', async () => {
    const { api } = context;
    const { position: since } = await save({ paused: true });
    const stream = await subscribe(api, 'events?layers=manual');
    const small = await write(1);
    const { position } = await emit(api, ...large);
    // That release cut posts as streams are cut, and its cursor knew only whole changesets.
    const [whole, part] = await stream.upTo(position);
    for (const message of [whole, part]) taken.set(firstReleaseId(message), { events: [] });
    const cursor = { since, position: small - 1, failures: 1, retryAt: Date.now() * 1000 };
    await api.strata.app.get(Store).log.side.put('webhook/cursor/ops', JSON.stringify(cursor));
    context.api = await api.restart();
    await context.api.post('webhooks/ops/resume');
    await caughtUp();
    assert.equal(posts[0].id, firstReleaseId(whole));
    assert.deepEqual(cisOf(takenEvents()), cisOf(large));
  });

  it('is paused by 410 until it is resumed, and loses nothing', async () => {
    await save();
    answer = () => 410;
    const positions = [await write(1)];
    await inState('paused');
    const [{ actor, origin, message }] = (await context.api.get('changesets')).items;
    assert.deepEqual([actor, origin], ['strata', 'webhook']);
    assert.match(message, /410/);
    positions.push(await write(2));
    context.api = await context.api.restart();
    const { state, lastError, nextAttempt } = await status();
    assert.deepEqual([state, nextAttempt, posts.length], ['paused', null, 1]);
    assert.match(lastError.message, /410.*Resume/);
    answer = () => 204;
    await context.api.post('webhooks/ops/resume');
    await caughtUp();
    assert.deepEqual(
      [...taken.values()].map(({ position }) => position),
      positions,
    );
  });

  it('waits for the date of a Retry-After, also across a restart', async () => {
    await save();
    let date;
    answer = (response) => {
      if (date) return 204;
      date = new Date(Date.now() + 2500).toUTCString();
      return response.set('Retry-After', date) && 503;
    };
    await write(1);
    await inState('failing');
    context.api = await context.api.restart();
    await caughtUp();
    assert.equal(posts.length, 2);
    assert.ok(posts[1].time >= Date.parse(date) - 5, `${posts[1].time} is before ${date}`);
  });

  it('shows a distant Retry-After as its next attempt, which a resume brings forward', async () => {
    await save();
    const date = new Date(Date.now() + 3_600_000).toUTCString();
    answer = (response) => response.set('Retry-After', date) && 429;
    await write(1);
    await inState('failing');
    const { nextAttempt } = await status();
    assert.ok(Math.abs(Date.parse(nextAttempt) - Date.parse(date)) < 1000, nextAttempt);
    answer = () => 204;
    for (const order of ['pause', 'resume']) await context.api.post(`webhooks/ops/${order}`);
    await caughtUp();
  });
});

describe('Retry-After', () => {
  const now = Date.UTC(2026, 10, 6, 8, 49, 7);

  it('is read as seconds, or as a date in each form of HTTP', () => {
    const forms = ['Fri, 06 Nov 2026 08:49:37 GMT', 'Friday, 06-Nov-26 08:49:37 GMT'];
    for (const header of ['30', ...forms, 'Fri Nov  6 08:49:37 2026'])
      assert.equal(retryAfterMs(header, now), 30_000, header);
  });

  it('asks for no wait if it is past or nonsense', () => {
    for (const header of ['', '-1', '2030.5', 'soon', 'Fri, 06 Nov 2026 08:49:00 GMT'])
      assert.equal(retryAfterMs(header, now), 0, header);
    const headers = fc.oneof(fc.string(), fc.date().map(String));
    fc.assert(
      fc.property(headers, (header) => retryAfterMs(header, now) >= 0),
      seeded(),
    );
  });
});
