import { Refusal } from '../domain/refusal.js';
import { type Heap, heapLimit, memoryLimit, processHeap } from './heap.js';

const megabyte = 1024 * 1024;
/** What the program takes with no data. `--memory-megabytes` comes on top of it. */
const programBytes = 96 * megabyte;

const shares = {
  /** With a larger present, /health warns. */
  warning: 0.45,
  /** Past this, writes that add to the present are refused. */
  present: 0.6,
  /** Caches stop here, so that they seldom have to give way. */
  caches: 0.7,
  /** The rest is for what is allocated between two checks, and for the collector. */
  all: 0.8,
} as const;

/** How long a measurement of the present stands, in multiples of the time that it took. */
const measurementLasts = 20;

/** Anything that can be dropped and made again. */
export interface Cache {
  readonly bytes: number;
  shrinkTo(bytes: number): void;
}

export type PresentState = 'ok' | 'low' | 'full';

/**
 * The one budget that the present, the caches and the requests in flight draw on. It goes by what
 * the runtime says is in use, so what nobody has counted is in it too. Before it refuses anything,
 * garbage is collected and the caches give way.
 */
export class MemoryBudget {
  readonly bytes: number;
  /** For the recent past, and the cache of what is in the history file. */
  readonly historyBytes: number;
  /** The most for entity views, whatever `--view-megabytes` says. */
  readonly viewBytes: number;
  /** The most for the indexes of filters and sorts. */
  readonly indexBytes: number;
  /** What the large requests in flight have said that they hold. */
  inFlight = 0;
  refusals = 0;
  /** For the heap and the buffers together. */
  private readonly processBytes: number;
  private readonly caches = new Set<Cache>();
  /** The present may grow by at least this much. */
  private presentRoom = -Infinity;
  private measuredUntil = 0;
  private hasRefusedGrowth = false;

  /** Tests give a share for history that is too small to hold any. */
  constructor(
    megabytes?: number,
    historyBytes?: number,
    private readonly heap: Heap = processHeap,
  ) {
    const allowed = megabytes ? megabytes * megabyte : memoryLimit() * 0.75;
    this.processBytes = megabytes ? allowed + programBytes : allowed;
    this.bytes = Math.min(heapLimit(), allowed);
    this.historyBytes = historyBytes ?? this.bytes / 8;
    this.viewBytes = this.bytes / 4;
    this.indexBytes = this.bytes / 8;
  }

  get cacheBytes(): number {
    return [...this.caches].reduce((sum, { bytes }) => sum + bytes, 0);
  }

  /** From now on it is shrunk when memory is short, at any moment. Gives the way to end that. */
  addCache(cache: Cache): () => void {
    this.caches.add(cache);
    return () => this.caches.delete(cache);
  }

  /** Whether a cache may take this much more. It costs a microsecond or two, and frees nothing. */
  mayCache(bytes: number): boolean {
    return this.room(shares.caches) >= bytes;
  }

  /** Call it just before taking this much, or with 0 between the steps of work that keeps taking. */
  require(bytes: number, what = 'This request'): void {
    if (this.makeRoom(bytes)) return;
    this.refusals++;
    const room = this.room(shares.all);
    if (bytes > megabyte && bytes > room + this.inFlight) {
      const detail = `${what} needs about ${inMegabytes(bytes)} of memory, and this node has ${inMegabytes(room)} to spare. Send it in parts, or give the node more memory.`;
      throw new Refusal('too-large', 'memory.exceeded', detail);
    }
    const detail = `${what} needs more memory than this node has to spare. Send or ask for less at once, try again later, or give the node more memory.`;
    throw new Refusal('unavailable', 'memory.exhausted', detail, [], { retryAfter: 5 });
  }

  /** As `require`, for those who cannot refuse. Tells whether there is room now. */
  makeRoom(bytes: number): boolean {
    if (this.room(shares.all) >= bytes) return true;
    this.heap.collect();
    const lack = bytes - this.room(shares.caches);
    if (lack <= 0) return true;
    // Caches count generously, so dropping what is lacking by their count may free only half of it.
    this.shrinkCaches(2 * lack);
    if (this.room(shares.all) < bytes + this.margin) this.heap.collect();
    return this.room(shares.all) >= bytes + this.margin;
  }

  /** Notes that the present has grown by at most this much. */
  grew(bytes: number): void {
    this.presentRoom -= bytes;
  }

  /** Whether the present can take this much more for sure. It is quick, and errs towards no. */
  surelyFits(bytes: number): boolean {
    this.presentRoom = Math.max(this.presentRoom, this.room(shares.present));
    return this.presentRoom >= bytes;
  }

  /** Refuses a write that adds this much to the present, if it does not fit. */
  requireGrowth(bytes: number): void {
    if (bytes <= 0) return;
    if (!this.surelyFits(bytes)) this.measure(bytes);
    if (this.presentRoom >= bytes) return;
    this.refusals++;
    this.hasRefusedGrowth ||= this.presentRoom < this.warningRoom;
    const detail = `This write would add about ${inMegabytes(bytes)} to the data in memory, and this node has room for ${inMegabytes(this.presentRoom)}. Nothing was written. Reads, removals and changes of existing values go on. Give the node more memory.`;
    throw new Refusal('unavailable', 'memory.full', detail, [], { retryAfter: 60 });
  }

  /** As it was last seen by `review` or a write. */
  get state(): PresentState {
    if (this.presentRoom === -Infinity || this.presentRoom >= this.warningRoom) return 'ok';
    return this.hasRefusedGrowth || this.presentRoom <= 0 ? 'full' : 'low';
  }

  /** About how much the present may still grow. */
  get roomToGrow(): number {
    return Math.max(0, this.presentRoom);
  }

  /** Brings `state` up to date. It collects garbage only if it would otherwise have to warn. */
  review(): void {
    if (!this.surelyFits(this.warningRoom)) this.measure(0);
    if (this.presentRoom >= this.warningRoom) this.hasRefusedGrowth = false;
  }

  private get warningRoom(): number {
    return (shares.present - shares.warning) * Math.min(this.heap.limit, this.processBytes);
  }

  /** With less than this to spare, work would do little but collect. */
  private get margin(): number {
    return this.bytes / 50;
  }

  private room(share: number): number {
    const { inside, outside } = this.heap.used();
    return Math.min(share * this.heap.limit - inside, share * this.processBytes - inside - outside);
  }

  private measure(wanted: number): void {
    const start = performance.now();
    if (start < this.measuredUntil) return;
    const look = () => {
      this.heap.collect();
      this.presentRoom = this.room(shares.present) + this.cacheBytes / 2 + this.inFlight;
    };
    look();
    if (wanted > 0 && this.presentRoom < wanted) {
      this.shrinkCaches(Infinity);
      look();
    }
    const end = performance.now();
    this.measuredUntil = end + (end - start) * measurementLasts;
  }

  private shrinkCaches(bytes: number): void {
    const kept = Math.max(0, 1 - bytes / (this.cacheBytes || 1));
    for (const cache of this.caches) cache.shrinkTo(cache.bytes * kept);
  }
}

const inMegabytes = (bytes: number) => `${Math.max(0, Math.ceil(bytes / megabyte))} MB`;
