import assert from 'node:assert/strict';
import { once } from 'node:events';
import { request } from 'node:http';
import { EventSource } from 'eventsource';
import { CliProcess } from '../../support/cli.js';
import { withEstate } from '../../support/estate.js';
import { eventually } from '../../support/event-stream.js';
import { ciid } from '../../support/server.js';
import { Relay } from './relay.js';
import { emit } from './support.js';

const a = ciid(1);
const largeChangeset = Array.from({ length: 12 }, (_, n) => ({
  ...{ type: 'AttributeSet', layer: 'manual', ci: ciid(n), name: 'hostname' },
  value: 'x'.repeat(100_000),
}));
const cisOf = (messages) =>
  messages.flatMap(({ events }) => events.map(({ ci, ciid }) => ci ?? ciid));

describe('A subscriber whose connection breaks', () => {
  const context = withEstate({ heartbeatSeconds: 0.1 });
  let relay, source;
  beforeEach(async () => (relay = await new Relay(() => context.api.url).start()));
  afterEach(() => {
    source?.close();
    relay.stop();
  });

  async function listen(path) {
    const authorization = `Bearer ${context.api.token}`;
    source = new EventSource(`${relay.url}/api/v1/${path}`, {
      fetch: (url, init) => fetch(url, { ...init, headers: { ...init.headers, authorization } }),
    });
    const heard = { messages: [], ids: [] };
    source.onmessage = ({ data }) => heard.messages.push(JSON.parse(data));
    source.addEventListener('position', ({ lastEventId }) => heard.ids.push(Number(lastEventId)));
    await eventually(() => heard.ids.length > 0);
    return heard;
  }
  const write = async (hostname, layer = 'manual') =>
    (await context.api.set(layer, { [a]: { hostname } })).position;
  const positionsUpTo = async ({ messages }, last) => {
    await eventually(() => messages.some(({ position, more }) => position === last && !more));
    return messages.map(({ position }) => position);
  };

  for (const path of ['events?layers=manual', 'entities/host/events?layers=manual']) {
    describe(`as an EventSource on ${path}`, () => {
      it('misses nothing if that is before the first event', async () => {
        const heard = await listen(path);
        relay.block();
        const missed = [await write('one'), await write('two')];
        relay.unblock();
        assert.deepEqual(await positionsUpTo(heard, missed[1]), missed);
      });

      it('resumes behind the last heartbeat', async () => {
        const heard = await listen(path);
        const passed = await write('elsewhere', 'discovery');
        await eventually(() => heard.ids.includes(passed));
        relay.block();
        const missed = await write('one');
        relay.unblock();
        assert.deepEqual(await positionsUpTo(heard, missed), [missed]);
        assert.match(relay.requests.at(-1), new RegExp(`^last-event-id: ${passed}\r$`, 'im'));
      });

      it('gets a large changeset again if that is between its parts', async () => {
        const heard = await listen(path);
        relay.cutAfter('"more":true}\n\n');
        const { position } = await emit(context.api, ...largeChangeset);
        await positionsUpTo(heard, position);
        const [first, ...again] = heard.messages;
        assert.deepEqual(again[0], first);
        assert.deepEqual(cisOf(again), cisOf([{ events: largeChangeset }]));
      });

      it('misses nothing across restarts, before the first event and after it', async () => {
        const heard = await listen(path);
        const missed = [];
        for (const hostname of ['one', 'two']) {
          await context.api.close();
          relay.block();
          context.api = await context.api.restart();
          missed.push(await write(hostname));
          relay.unblock();
          assert.deepEqual(await positionsUpTo(heard, missed.at(-1)), missed);
        }
      });
    });
  }

  it('as an EventSource keeps trying while the server is stopping', async () => {
    const heard = await listen('events');
    const headers = { authorization: `Bearer ${context.api.token}`, expect: '100-continue' };
    const upload = request(`${context.api.url}/api/v1/layers/late`, {
      method: 'PUT',
      headers: { ...headers, 'content-type': 'application/json' },
    }).on('error', () => undefined);
    await once(upload, 'continue');
    const closing = context.api.close();
    relay.block();
    relay.unblock();
    await eventually(() => relay.requests.length > 2 || source.readyState === source.CLOSED);
    upload.destroy();
    await closing;
    assert.equal(source.readyState, source.CONNECTING);
    context.api = await context.api.restart();
    const position = await write('one');
    assert.deepEqual(await positionsUpTo(heard, position), [position]);
  });

  it('as strata watch prints no part of a large changeset twice', async () => {
    const server = { url: relay.url, token: context.api.token };
    const watch = new CliProcess(['watch', '--json', '--count', 1], { server });
    await eventually(() => watch.stderr.includes('Watching from position 1'));
    relay.cutAfter('"more":true}\n\n');
    await emit(context.api, ...largeChangeset);
    const { stdout, stderr } = await watch.ended;
    assert.match(stderr, /Connecting again/);
    const lines = stdout.trim().split('\n');
    assert.deepEqual(
      cisOf(lines.map((line) => JSON.parse(line))),
      cisOf([{ events: largeChangeset }]),
    );
  });
});
