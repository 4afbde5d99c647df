import { once } from 'node:events';
import { Worker } from 'node:worker_threads';

const idleMs = 10_000;

let worker: Worker | undefined;
let idleTimer: NodeJS.Timeout | undefined;
let queue: Promise<unknown> = Promise.resolve();

/** Hashes on one thread of its own, in turn: bcryptjs's async form holds the event loop for 100 ms. */
export function bcrypt(text: string): Promise<string> {
  const hash = queue.then(() => hashOnWorker(text));
  queue = hash.catch(stopWorker);
  return hash;
}

async function hashOnWorker(text: string): Promise<string> {
  clearTimeout(idleTimer);
  const thread = (worker ??= new Worker(new URL('./bcrypt-worker.js', import.meta.url)));
  thread.ref();
  // bcrypt reads only the first 72 bytes.
  thread.postMessage(text.slice(0, 80));
  const [hash] = (await once(thread, 'message')) as [string];
  thread.unref();
  idleTimer = setTimeout(stopWorker, idleMs).unref();
  return hash;
}

function stopWorker(): void {
  void worker?.terminate();
  worker = undefined;
}
