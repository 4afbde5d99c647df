import { type Scalar, type Value, itemsOf } from './values/value.js';

/** Refuses what does not fit. `outside` is what buffers take, which are not on the heap. */
export interface MemoryGuard {
  require(bytes: number, what?: string, outside?: number): void;
}

/** Smaller amounts are added up first, because asking the runtime costs a microsecond or two. */
const bytesPerCheck = 1024 * 1024;

/** Those of the running nodes. The memory is the process's, so code need not know its node. */
export const memoryGuards = new Set<MemoryGuard>();

let unchecked = 0;
/** Of the stretch of work that is running. */
let stretch: { refusal?: Error } | undefined;

/** Refuses the request unless the heap has room for this much more. With 0, unless it has any. */
export function requireMemory(bytes: number, what?: string, outside = 0): void {
  if (stretch?.refusal) throw stretch.refusal;
  try {
    for (const guard of memoryGuards) guard.require(bytes, what, outside);
  } catch (error) {
    if (stretch) stretch.refusal = error as Error;
    throw error;
  }
}

/** Work that lists the faults of its items would take a lack of memory for one of them, and go on. */
export function withinMemory<T>(run: () => T): T {
  const [outer, own] = [stretch, (stretch = {} as { refusal?: Error })];
  try {
    const result = run();
    if (own.refusal) throw own.refusal;
    return result;
  } catch (error) {
    throw own.refusal ?? error;
  } finally {
    stretch = outer;
  }
}

/** For the places that make values whose size the caller does not know. It may refuse. */
export function noteAllocated(bytes: number): void {
  if ((unchecked += bytes) < bytesPerCheck) return;
  unchecked = 0;
  requireMemory(0);
}

/** The most that a value takes on the heap. One character beyond Latin-1 makes all take two bytes. */
export function bytesOfValue(value: Value): number {
  if (typeof value === 'string') return 24 + 2 * value.length;
  if (typeof value !== 'object') return 0;
  return itemsOf(value).reduce<number>((sum, item) => sum + 16 + bytesOfValue(item), 64);
}

/** The timeline keeps values up to this size in memory, and reads larger ones afresh each time. */
export const shortValueBytes = 24 + 2 * 256;

/** V8 makes a piece of a text, from this length on, a pointer that keeps the whole text alive. */
const slicedLength = 13;

/** A copy for keeping. Without it, one cell of an import would hold on to its whole file. */
export function detachedText(text: string): string {
  return text.length < slicedLength ? text : [text.slice(0, 1), text.slice(1)].join('');
}

export function detached(value: Value): Value {
  if (typeof value !== 'object') return detachedItem(value);
  const content = value.value;
  return {
    type: value.type,
    value: typeof content === 'object' ? content.map(detachedItem) : detachedItem(content),
  };
}

const detachedItem = (item: Scalar) => (typeof item === 'string' ? detachedText(item) : item);
