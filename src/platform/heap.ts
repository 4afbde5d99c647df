import { totalmem } from 'node:os';
import { getHeapStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

export const heapLimit = (): number => getHeapStatistics().heap_size_limit;
/** The machine's memory, or the container's. */
export const memoryLimit = (): number =>
  Math.min(totalmem(), process.constrainedMemory() || Infinity);

/** V8 counts its young generation into the limit, but nothing can stay there. */
const youngBytes = 48 * 1024 * 1024;

/** What the budget needs of the runtime. Tests give a heap of their own. */
export interface Heap {
  /** The most that lasting objects may take. */
  readonly limit: number;
  /** Garbage included. Buffers and typed arrays are `outside`. */
  used(): { readonly inside: number; readonly outside: number };
  /** Frees all garbage, and holds the thread meanwhile. */
  collect(): void;
}

let collector: (() => void) | undefined;

export const processHeap: Heap = {
  limit: Math.max(heapLimit() - youngBytes, heapLimit() / 2),
  used() {
    const { used_heap_size: inside, external_memory: outside } = getHeapStatistics();
    return { inside, outside };
  },
  collect() {
    if (!collector) {
      setFlagsFromString('--expose-gc');
      // V8 would take a few collections in a row that free little for a reason to end the process.
      setFlagsFromString('--no-detect-ineffective-gcs-near-heap-limit');
      collector = runInNewContext('gc') as () => void;
    }
    collector();
  },
};
