import type { MemoryGuard } from '../domain/memory.js';
import { Refusal } from '../domain/refusal.js';
import { type Heap, heapLimit, memoryLimit, processHeap } from './heap.js';

const megabyte = 1024 * 1024;
/** What the program takes with no data. `--memory-megabytes` comes on top of it. */
const programBytes = 160 * megabyte;

const percent = {
  /** @limit Memory | The present, before `/health` warns | {}% of the budget */
  warning: 45,
  /** @limit Memory | The present, before writes that add to it are refused | {}% of the budget, then 503 */
  present: 60,
  /** @limit Memory | The present, before longer values in place of shorter ones are refused too | {}% of the budget, then 503 */
  changes: 65,
  /** Caches stop here, so that they seldom have to give way. */
  caches: 70,
  /**
   * The rest is for what is allocated between two checks, and for the collector.
   * @limit Memory | The present and all requests in flight | {}% of the budget, then 413 or 503
   */
  all: 80,
  /** A store that has grown with more memory keeps this much for reads, up to `utmost`. */
  reads: 12,
  utmost: 92,
} as const;

/** Measuring the present holds the thread, so it gets a twentieth of the time at most. */
const measuringRestFactor = 20;
/** How long a measurement stands. One that was made beside large requests is made again after them. */
const measuredLastsMs = 300_000;

/** Long work asks for room many times in this long. */
const busyLastsMs = 1000;

/** Anything that can be dropped and made again. */
export interface Cache {
  readonly bytes: number;
  shrinkTo(bytes: number): void;
}

export interface Growth {
  readonly bytes: number;
  /** False if it only changes what is there. Such a write may go a little further. */
  readonly adds: boolean;
  /** What the write's own events take until it is done. */
  readonly passing: number;
}

/**
 * The one budget that the present, the caches and the requests in flight draw on. It goes by what
 * the runtime says is in use, so what nobody has counted is in it too. Before it refuses anything,
 * garbage is collected and the caches give way.
 */
export class MemoryBudget implements MemoryGuard {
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
  /** Of the present, as `review` or a write last saw it. */
  state: 'ok' | 'low' | 'full' = 'ok';
  /** For the heap and the buffers together. */
  private readonly processBytes: number;
  private readonly caches = new Set<Cache>();
  /** The present may grow by at least this much. */
  private presentRoom = -Infinity;
  private ceiling: number = percent.all;
  private busyUntil = 0;
  private knownUntil = 0;
  private restsUntil = 0;
  private hasGrown = true;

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

  /** About how much the present may still grow. */
  get roomToGrow(): number {
    return Math.max(0, this.presentRoom);
  }

  /** From now on it is shrunk when memory is short, even amid its own work. Gives the way to end that. */
  addCache(cache: Cache): () => void {
    this.caches.add(cache);
    return () => this.caches.delete(cache);
  }

  /** Whether a cache may take this much more. It costs a microsecond or two, and frees nothing. */
  mayCache(bytes: number): boolean {
    return this.room(percent.caches) >= bytes;
  }

  /** Call it just before taking this much, or with 0 between the steps of work that keeps taking. */
  require(bytes: number, what = 'This request', outside = 0): void {
    if (bytes === 0) this.busyUntil = performance.now() + busyLastsMs;
    if (this.makeRoom(bytes, outside)) return;
    this.refusals++;
    const spare = bytes + outside + this.room(this.ceiling, bytes, outside) - this.margin;
    if (bytes + outside > Math.max(megabyte, spare)) throw tooLarge(what, bytes + outside, spare);
    const detail = `${what} needs more memory than this node has to spare. Send or ask for less at once, try again later, or give the node more memory.`;
    throw new Refusal('unavailable', 'memory.exhausted', detail, [], { retryAfter: 5 });
  }

  /** As `require`, for those who cannot refuse. Tells whether there is room now. */
  makeRoom(bytes: number, outside = 0): boolean {
    const spare = (share: number) => this.room(share, bytes, outside);
    if (spare(this.ceiling) >= 0) return true;
    this.heap.collect();
    const lack = -spare(percent.caches);
    // Caches count generously, so dropping what is lacking by their count may free only half of it.
    if (lack > 0) this.shrinkCaches(2 * lack);
    if (spare(this.ceiling) >= this.margin) return true;
    this.heap.collect();
    if (spare(this.ceiling) < this.margin && this.cacheBytes > 0) {
      this.shrinkCaches(Infinity);
      this.heap.collect();
    }
    return spare(this.ceiling) >= this.margin;
  }

  /** Notes that the present has grown by about this much. An estimate may be half the truth. */
  grew(bytes: number): void {
    if (bytes <= 0) return;
    this.presentRoom -= 2 * bytes;
    this.hasGrown = true;
  }

  /** Whether the present is sure to stay far from its limit with this much more. It is quick. */
  isAmple(bytes: number): boolean {
    return this.leastRoom() >= 2 * bytes + this.warningRoom;
  }

  /** Refuses a write that the present has no room for. */
  requireGrowth({ bytes, adds, passing }: Growth): void {
    const wanted = bytes - (adds ? 0 : this.between(percent.present, percent.changes));
    if (bytes <= 0 || this.leastRoom() >= wanted) return;
    // Without the margin, each of the last small writes would cost a collection.
    const enough = wanted + this.margin;
    if (this.hasGrown || performance.now() > this.restsUntil) this.measure(enough, passing);
    if (this.presentRoom >= enough) return;
    this.refusals++;
    if (this.presentRoom < 2 * this.margin) {
      this.presentRoom = Math.min(0, this.presentRoom);
      this.state = 'full';
    }
    const detail = `This write would add about ${inMegabytes(bytes)} to the data in memory, and this node has room for ${inMegabytes(this.presentRoom - this.margin)}. Nothing was written. Reads, removals and changes of existing values go on. Give the node more memory.`;
    throw new Refusal('unavailable', 'memory.full', detail, [], { retryAfter: 60 });
  }

  /** Refuses a changeset that a start with the same memory could not read back from the log. */
  requireReplayable(bytes: number): void {
    const beside = this.between(percent.present, percent.all);
    if (bytes <= beside || bytes <= beside + this.leastRoom()) return;
    this.measure(bytes - beside);
    if (bytes <= beside + this.presentRoom) return;
    this.refusals++;
    throw tooLarge('This changeset', bytes, beside + this.presentRoom);
  }

  /** Call it once the present is loaded, and before any request. */
  start(): void {
    this.review();
    const present = percent.present - this.presentRoom / this.between(0, 1);
    this.ceiling = Math.min(percent.utmost, Math.max(percent.all, present + percent.reads));
  }

  /** Brings `state` up to date. It collects garbage only if it would otherwise have to warn. */
  review(): void {
    const now = performance.now();
    const isOld = now > this.knownUntil;
    if (isOld && now > this.restsUntil && !this.isBusy) {
      this.presentRoom = -Infinity;
      this.knownUntil = now + measuredLastsMs;
      if (this.leastRoom() < this.warningRoom) this.measure();
    } else if (this.leastRoom() < this.warningRoom && this.hasGrown) {
      if (this.state === 'ok' || now > this.restsUntil) this.measure();
    }
  }

  /** While it is, much of what is in use may belong to requests. */
  private get isBusy(): boolean {
    return this.inFlight > megabyte || performance.now() < this.busyUntil;
  }

  private get warningRoom(): number {
    return this.between(percent.warning, percent.present);
  }

  /** With less than this to spare, work would do little but collect. */
  private get margin(): number {
    return this.between(0, 2);
  }

  private between(from: number, to: number): number {
    return ((to - from) / 100) * Math.min(this.heap.limit, this.processBytes);
  }

  private room(share: number, bytes = 0, buffers = 0): number {
    const { inside, outside } = this.heap.used();
    const inHeap = (share / 100) * this.heap.limit - inside;
    const inProcess = (share / 100) * this.processBytes - inside - outside - buffers;
    return Math.min(inHeap, inProcess) - bytes;
  }

  /** All that is in use, garbage too, is never less than the present. */
  private leastRoom(): number {
    this.presentRoom = Math.max(this.presentRoom, this.room(percent.present));
    if (this.presentRoom >= this.warningRoom) this.state = 'ok';
    return this.presentRoom;
  }

  private measure(wanted = -Infinity, passing = 0): void {
    const start = performance.now();
    const isGuess = this.isBusy || passing > megabyte;
    const ofRequests = Math.min(this.inFlight + passing, this.between(0, 10));
    const look = () => {
      this.heap.collect();
      const room = this.room(percent.present) + this.cacheBytes / 2 + ofRequests;
      this.presentRoom = Math.max(this.presentRoom, room);
    };
    look();
    if (this.presentRoom < wanted) {
      this.shrinkCaches(Infinity);
      look();
    }
    const end = performance.now();
    this.restsUntil = end + (end - start) * measuringRestFactor;
    this.knownUntil = end + (isGuess ? 0 : measuredLastsMs);
    this.hasGrown = false;
    const { presentRoom, margin } = this;
    const isFull = this.state === 'full' ? presentRoom < 2 * margin : presentRoom < 0 && !isGuess;
    this.state = isFull ? 'full' : presentRoom < this.warningRoom + margin ? 'low' : 'ok';
    // So close to the warning, it is given, or the next small write would ask for a collection.
    if (this.state === 'low') this.presentRoom = Math.min(presentRoom, this.warningRoom - 1);
    if (isFull) this.presentRoom = Math.min(presentRoom, 0);
  }

  private shrinkCaches(bytes: number): void {
    const kept = Math.max(0, 1 - bytes / (this.cacheBytes || 1));
    for (const cache of this.caches) cache.shrinkTo(cache.bytes * kept);
  }
}

const inMegabytes = (bytes: number) => `${Math.max(0, Math.ceil(bytes / megabyte))} MB`;

function tooLarge(what: string, bytes: number, spare: number): Refusal {
  const detail = `${what} needs about ${inMegabytes(bytes)} of memory, and this node has ${inMegabytes(spare)} to spare. Send it in parts, or give the node more memory.`;
  return new Refusal('too-large', 'memory.exceeded', detail);
}
