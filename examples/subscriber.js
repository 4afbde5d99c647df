// Keeps a copy of a trait's entities up to date, with nothing but Node.js.
//   STRATA_TOKEN=... node examples/subscriber.js host manual,discovery
import { setTimeout } from 'node:timers/promises';

const { STRATA_URL = 'http://127.0.0.1:4000', STRATA_TOKEN } = process.env;
const [trait = 'host', layers = 'manual,discovery'] = process.argv.slice(2);
const entities = new Map();

async function get(path, headers) {
  const response = await fetch(`${STRATA_URL}/api/v1/entities/${path}`, {
    headers: { authorization: `Bearer ${STRATA_TOKEN}`, ...headers },
  });
  if (response.ok) return response;
  const problem = await response.text();
  if (response.status === 429 || response.status >= 500) throw new Error(problem);
  console.error(problem);
  process.exit(1);
}

async function* split({ body }, separator) {
  let rest = '';
  for await (const text of body.pipeThrough(new TextDecoderStream())) {
    const parts = (rest + text).split(separator);
    rest = parts.pop();
    yield* parts;
  }
}

// A read names its position, and the stream takes over exactly there.
const list = await get(`${trait}?layers=${layers}`, { accept: 'application/x-ndjson' });
let position = list.headers.get('strata-position');
for await (const line of split(list, '\n')) {
  const { ciid, entity } = JSON.parse(line);
  entities.set(ciid, entity);
}
console.log(`${entities.size} entities at position ${position}`);

for (;;) {
  try {
    const stream = await get(`${trait}/events?layers=${layers}&after=${position}`);
    for await (const message of split(stream, '\n\n')) {
      const data = /(?:^|\n)data: ([^\n]*)/.exec(message)?.[1];
      for (const { type, ciid, after } of data ? JSON.parse(data).events : []) {
        if (after) entities.set(ciid, after);
        else entities.delete(ciid);
        console.log(`${type} ${ciid}, now ${entities.size} entities`);
      }
      // Heartbeats have an id too. Of a large changeset's messages, only the last has one.
      position = /^id: (\d+)/.exec(message)?.[1] ?? position;
    }
  } catch (error) {
    console.error(`Connecting again: ${error.message}`);
  }
  await setTimeout(1000);
}
