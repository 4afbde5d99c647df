import { setImmediate } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { Effort } from '../domain/effort.js';
import { Refusal } from '../domain/refusal.js';
import { formatMicros } from '../domain/time.js';
import type { Draft } from '../domain/writes/draft.js';
import { PositionConflict } from '../log/event-log.js';
import { Clock } from '../platform/clock.js';
import type { Interruption } from '../platform/cooperate.js';
import { Batch, type BatchParts, runDecision } from './batch.js';
import { IdempotentAnswers } from './idempotency.js';
import { Store } from './store.js';
import type { Decide, PreHook, Receipt, Write } from './write.js';

interface Job {
  readonly write: Write;
  readonly decide: Decide<object | void>;
  readonly resolve: (receipt: Receipt) => void;
  readonly reject: (error: unknown) => void;
}

type Outcome = { readonly receipt: Receipt } | { readonly error: unknown };

const writesInBatch = 128;
/** @limit Requests | Writes that wait for their turn */
const writesWaiting = 10_000;
/** A batch stops taking writes after this long, so that a slow one does not hold back the rest. */
const batchMs = 50;
/**
 * Each holds a draft in memory.
 * @limit Work | Dry runs at one time | {}. Further ones wait.
 */
const dryRunsAtOnce = 4;
const lossesBeforeLease = 2;
const lossesBeforeGivingUp = 50;

/**
 * The one write pipeline. Writes are decided one after the other, and made durable in groups. Dry
 * runs are decided beside them, on a snapshot, like reads.
 */
@Injectable()
export class WritePipeline {
  private readonly preHooks: PreHook[] = [];
  private readonly parts: BatchParts;
  private readonly queue: Job[] = [];
  private readonly dryQueue: Job[] = [];
  private readonly dryWorkers = new Set<Promise<void>>();
  private working?: Promise<void>;
  private isClosed = false;

  constructor(
    private readonly store: Store,
    clock: Clock,
  ) {
    this.parts = { store, clock, answers: new IdempotentAnswers(store), preHooks: this.preHooks };
  }

  /** Resolves once the write is durable and visible, with what `decide` gave added to the receipt. */
  commit<T extends object>(write: Write, decide: Decide<T>): Promise<Receipt & T>;
  commit(write: Write, decide: Decide<void>): Promise<Receipt>;
  commit(write: Write, decide: Decide<object | void>): Promise<Receipt> {
    if (write.within) return joinDraft(write.within, decide, write.signal);
    return new Promise((resolve, reject) => {
      if (this.isClosed) throw stopping();
      const queue = write.dryRun ? this.dryQueue : this.queue;
      if (queue.length >= writesWaiting) {
        throw new Refusal(
          'unavailable',
          'server.busy',
          `${writesWaiting} writes are waiting already. Try again shortly.`,
        );
      }
      queue.push({ write: { ...write, signal: this.signalOf(write) }, decide, resolve, reject });
      if (write.dryRun) this.startDryWorker();
      else this.working ??= this.work();
    });
  }

  get waiting(): number {
    return this.queue.length;
  }

  /** Post hooks subscribe to `Store.feed`. */
  addPreHook(hook: PreHook): void {
    this.preHooks.push(hook);
  }

  /** Refuses new writes, and finishes those that are waiting. */
  async close(): Promise<void> {
    this.isClosed = true;
    await Promise.all([this.working, ...this.dryWorkers]);
  }

  /** A caller who sent a key comes back for the answer, and a slow write would otherwise never land. */
  private signalOf({ signal, dryRun, idempotency }: Write): Interruption {
    return {
      effort: signal?.effort ?? new Effort(),
      throwIfAborted: () => {
        if (dryRun && this.isClosed) throw stopping();
        if (dryRun || !idempotency) signal?.throwIfAborted();
      },
    };
  }

  private startDryWorker(): void {
    if (this.dryWorkers.size >= dryRunsAtOnce) return;
    const worker: Promise<void> = setImmediate().then(async () => {
      for (let job = this.dryQueue.shift(); job; job = this.dryQueue.shift())
        await this.dryRun(job).then(job.resolve, job.reject);
      this.dryWorkers.delete(worker);
    });
    this.dryWorkers.add(worker);
  }

  private async dryRun({ write, decide }: Job): Promise<Receipt> {
    const { store } = this;
    const newest = await store.log.head();
    if (newest > store.timeline.head) await store.catchUp(newest);
    return new Batch(this.parts).add(write, decide);
  }

  private async work(): Promise<void> {
    do {
      // Lets in the requests that arrived during the last sync, so that they share the next.
      await setImmediate();
      const outcomes = await this.commitBatch();
      this.queue.splice(0, outcomes.length).forEach((job, index) => {
        const outcome = outcomes[index] as Outcome;
        if ('receipt' in outcome) job.resolve(outcome.receipt);
        else job.reject(outcome.error);
      });
    } while (this.queue.length > 0);
    this.working = undefined;
  }

  /** Gives the outcomes of the first jobs of the queue. Even a refusal waits for its batch. */
  private async commitBatch(): Promise<Outcome[]> {
    let outcomes: Outcome[] = [];
    const attempt = async (isCaughtUp: boolean) => {
      if (isCaughtUp) await this.store.catchUp();
      const batch = new Batch(this.parts);
      outcomes = await this.fill(batch);
      // Without an append, nothing else would notice that another node has moved on.
      const mayBeStale = batch.changesets.length === 0 && !isCaughtUp;
      if (mayBeStale && (await this.store.log.head()) > batch.expected)
        throw new PositionConflict(batch.expected);
      await batch.store();
      // The changesets are durable by now, and must be acknowledged whatever becomes of these.
      await Promise.allSettled(
        batch.answersWithoutChangeset.map((kept) => this.parts.answers.keepBesideLog(kept)),
      );
    };
    for (let losses = 0; ; losses++) {
      try {
        if (losses < lossesBeforeLease) await attempt(losses > 0);
        else await this.store.log.exclusively(() => attempt(true));
        return outcomes;
      } catch (thrown) {
        if (thrown instanceof PositionConflict && losses < lossesBeforeGivingUp) continue;
        const error = thrown instanceof PositionConflict ? outrun() : thrown;
        return Array.from({ length: outcomes.length || 1 }, () => ({ error }));
      }
    }
  }

  private async fill(batch: Batch): Promise<Outcome[]> {
    const outcomes: Outcome[] = [];
    const deadline = performance.now() + batchMs;
    for (const { write, decide } of this.queue) {
      if (write.readsHistory && batch.changesets.length > 0) break;
      try {
        outcomes.push({ receipt: await batch.add(write, decide) });
      } catch (error) {
        outcomes.push({ error });
      }
      if (outcomes.length >= writesInBatch || batch.isFull || performance.now() > deadline) break;
    }
    return outcomes;
  }
}

export const stopping = (): Refusal =>
  new Refusal('unavailable', 'server.stopping', 'The server is stopping. Nothing was written.');

const outrun = () =>
  new Refusal(
    'unavailable',
    'store.contended',
    'Other nodes kept writing first. Nothing was written. Try again.',
  );

/** A refusal leaves the draft half written, so whoever owns it must give it up. */
async function joinDraft(
  draft: Draft,
  decide: Decide<object | void>,
  signal?: Interruption,
): Promise<Receipt> {
  const before = draft.emitted;
  const result = await runDecision(decide, draft, signal);
  const { id, position, time } = draft.setting;
  return {
    position,
    time: formatMicros(time),
    changeset: id,
    changes: draft.emitted - before,
    warnings: [],
    ...(result ?? undefined),
  };
}
