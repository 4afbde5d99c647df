import { createHash } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import { Failure } from '../failure.js';
import { type Client, type Query, parseAnswer } from './client.js';

/** Several heartbeats, however the server is set. */
const silenceMs = 90_000;
const [firstRetryMs, longestRetryMs] = [250, 10_000];

export interface Following {
  readonly after?: string;
  readonly onOpen: (position: string) => void;
  readonly onBreak: (cause: string) => void;
}

/**
 * The messages of an event stream, for ever. After a break it goes on behind the last whole
 * changeset, and leaves out the parts of the next that it has given already. Only a refusal ends it,
 * or a failure to connect the first time.
 */
export async function* follow<T>(
  client: Client,
  path: string,
  query: Query,
  { after, onOpen, onBreak }: Following,
): AsyncIterable<T> {
  let failures: number | undefined;
  // By content, because a purge or other roles may have changed a part meanwhile.
  const givenParts = new Set<string>();
  for (;;) {
    let cause = 'The server ended the stream.';
    try {
      const response = await client.open('GET', path, { query: { ...query, after } });
      response.setTimeout(silenceMs, () => response.destroy());
      failures = 0;
      onOpen((after = String(response.headers['strata-position'])));
      let [id, data]: (string | undefined)[] = [];
      for await (const line of client.lines(response)) {
        if (line.startsWith('data: ')) data = line.slice('data: '.length);
        else if (line) id = /^(?:id:|: position) (\d+)$/.exec(line)?.[1] ?? id;
        else {
          // Only the empty line shows that nothing of a message was cut off.
          if (data && (id || isNew(givenParts, data))) yield parseAnswer(data) as T;
          if (data && id) givenParts.clear();
          after = id ?? after;
          id = data = undefined;
        }
      }
    } catch (error) {
      if (failures === undefined || !isPassing(error)) throw error;
      cause = error.message;
    }
    if (!failures) onBreak(cause);
    failures = (failures ?? 0) + 1;
    await setTimeout(Math.min(longestRetryMs, firstRetryMs * 2 ** (failures - 1)));
  }
}

function isNew(seen: Set<string>, text: string): boolean {
  const { size } = seen;
  return seen.add(createHash('sha256').update(text).digest('base64')).size > size;
}

function isPassing(error: unknown): error is Failure {
  if (!(error instanceof Failure)) return false;
  const status = error.problem?.status ?? 503;
  return status === 429 || status >= 500;
}
