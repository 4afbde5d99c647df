import assert from 'node:assert/strict';
import { once } from 'node:events';
import { get } from 'node:http';
import { setTimeout } from 'node:timers/promises';
import { parseJson } from '../../src/domain/json.js';

/** Polls until the probe gives something truthy, and gives that. */
export async function eventually(probe, what = String(probe), ms = 30_000) {
  const deadline = performance.now() + ms;
  for (let pauseMs = 2; ; pauseMs = Math.min(2 * pauseMs, 64)) {
    const result = await probe();
    if (result) return result;
    assert.ok(performance.now() < deadline, `Never came true: ${what}`);
    await setTimeout(pauseMs);
  }
}

/** Opens server-sent events as a test client, and gathers `messages` (each with its `id`) and `comments`, and the ids of `heartbeats`. */
export async function subscribe(client, path, headers = {}) {
  const authorization = `Bearer ${client.token}`;
  const request = get(`${client.url}/api/v1/${path}`, { headers: { authorization, ...headers } });
  const [response] = await once(request, 'response');
  assert.equal(response.statusCode, 200);
  const stream = {
    response,
    messages: [],
    comments: [],
    heartbeats: [],
    isEnded: false,
    close: () => request.destroy(),
    /** All messages so far, once the last one of a position has come. */
    async upTo(position) {
      await eventually(() => stream.messages.at(-1)?.id >= position, `message ${position}`);
      return stream.messages;
    },
    async eventsUpTo(position) {
      return (await stream.upTo(position)).flatMap(({ events }) => events);
    },
  };
  let rest = '';
  response.setEncoding('utf8').on('data', (chunk) => {
    const blocks = (rest + chunk).split('\n\n');
    rest = blocks.pop();
    for (const block of blocks) {
      const [, id, data] = /^(?:id: (\d+)\n)?data: ([^\n]*)$/.exec(block) ?? [];
      const [, reached] = /^id: (\d+)\nevent: position\ndata$/.exec(block) ?? [];
      if (reached) stream.heartbeats.push(Number(reached));
      else if (data)
        stream.messages.push(Object.assign(parseJson(data, 256), { id: id && Number(id) }));
      else stream.comments.push(block);
    }
  });
  response.on('error', () => undefined).on('close', () => (stream.isEnded = true));
  return stream;
}
