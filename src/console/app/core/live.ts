import { signal } from '@preact/signals';
import { send } from './api.js';
import { advanceTo, head } from './estate.js';

const retryMillis = 3000;
/** A busy estate changes more often than it is worth reading again. */
const refreshMillis = 1000;

export const isConnected = signal(true);

/** Keeps `head` up to date until the function that it returns is called. */
export function followChanges(): () => void {
  let following = new AbortController();
  // A browser has six connections to a server for all its tabs, so hidden ones give theirs up.
  const restart = () => {
    following.abort();
    following = new AbortController();
    if (!document.hidden) void follow(following.signal);
  };
  restart();
  document.addEventListener('visibilitychange', restart);
  return () => {
    document.removeEventListener('visibilitychange', restart);
    following.abort();
  };
}

async function follow(signal: AbortSignal): Promise<void> {
  let newest = 0;
  let timer: number | undefined;
  const hear = (position: number) => {
    newest = position;
    timer ??= setTimeout(() => {
      timer = undefined;
      advanceTo(newest);
    }, refreshMillis);
  };
  while (!signal.aborted) {
    try {
      // EventSource cannot send an Authorization header.
      const { body, headers } = await send('GET', 'events', { signal });
      isConnected.value = true;
      hear(Number(headers.get('Strata-Position') ?? head.peek()));
      if (body) await readIds(body, hear);
    } catch {
      if (!signal.aborted) isConnected.value = false;
    }
    await new Promise((resolve) => setTimeout(resolve, retryMillis));
  }
}

async function readIds(body: ReadableStream<BufferSource>, hear: (position: number) => void) {
  const reader = body.pipeThrough(new TextDecoderStream()).getReader();
  let tail = '\n';
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    const text = tail + chunk.value;
    for (const [, id] of text.matchAll(/\nid: ?(\d+)(?=\n)/g)) hear(Number(id));
    // Enough for an id that two chunks share. The data is never kept.
    tail = text.slice(-24);
  }
}
