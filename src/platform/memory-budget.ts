import { totalmem } from 'node:os';
import { getHeapStatistics } from 'node:v8';

const megabyte = 1024 * 1024;

export const heapLimit = (): number => getHeapStatistics().heap_size_limit;
/** The machine's memory, or the container's. */
export const memoryLimit = (): number =>
  Math.min(totalmem(), process.constrainedMemory() || Infinity);

/** The one budget that the present, the caches and the requests in flight draw on. */
export class MemoryBudget {
  readonly bytes: number;
  /** For the recent past, and the cache of what is in the history file. */
  readonly historyBytes: number;

  /** Tests give a share for history that is too small to hold any. */
  constructor(megabytes?: number, historyBytes?: number) {
    this.bytes = megabytes ? megabytes * megabyte : Math.min(heapLimit(), memoryLimit() * 0.75);
    this.historyBytes = historyBytes ?? this.bytes / 8;
  }
}
