import { MongoError } from 'mongodb';
import { Subject } from 'rxjs';
import { loadDefinitions } from '../../../projections/mongodb/definitions.js';
import { format } from '../../../projections/mongodb/layout.js';
import type { Checkpoint, MongoStore } from '../../../projections/mongodb/store.js';
import type { Definitions } from '../../domain/definitions/definitions.js';
import type { Refusal } from '../../domain/refusal.js';
import type { Clock } from '../../platform/clock.js';
import type { Logger } from '../../platform/logger.js';
import { pause } from '../../platform/waiting.js';
import { unavailable } from './refusals.js';

/** A checkpoint, with the definitions that its collections were built with. */
export interface Projection {
  readonly checkpoint: Checkpoint;
  readonly definitions: Definitions;
}

const pollMs = 100;
const attemptsMax = 20;

/** All that a reader node holds: the newest checkpoint that it has seen. */
export class Replica {
  readonly advanced = new Subject<void>();
  isReachable = true;
  private known?: Projection;
  private readonly stopping = new AbortController();
  private polling?: Promise<void>;

  constructor(
    readonly store: MongoStore,
    private readonly maxLagSeconds: number,
    private readonly clock: Clock,
    private readonly logger: Logger,
  ) {}

  get position(): number {
    return this.known?.checkpoint.position ?? 0;
  }

  /** Undefined before the first checkpoint. */
  get lagSeconds(): number | undefined {
    const asOf = this.known?.checkpoint.asOf.getTime();
    return asOf && Math.max(0, Math.round(this.clock.now() / 1000 - asOf)) / 1000;
  }

  /** Starts following, whether or not there is anything to follow yet. */
  async open(): Promise<void> {
    const poll = async () => {
      while (await pause(pollMs, this.stopping.signal)) await this.refresh();
    };
    await this.refresh();
    this.polling = poll();
  }

  /** Refuses if it is too old: a token in it may have been revoked since. */
  current(): Projection {
    const { known, lagSeconds = 0, maxLagSeconds } = this;
    if (known && lagSeconds <= maxLagSeconds) return known;
    if (!this.isReachable) throw unreachable();
    const cause = known
      ? `The MongoDB projection is ${Math.round(lagSeconds)} seconds old, and this reader answers up to ${maxLagSeconds}.`
      : 'MongoDB holds no projection for this reader. Start a full node of the same release with the same STRATA_MONGODB_URL.';
    throw unavailable('reader.stale', cause);
  }

  /** Runs a read, and runs it again if collections were switched under it. */
  async read<T>(work: (projection: Projection) => Promise<T>): Promise<T> {
    for (let attempts = 0; attempts < attemptsMax; attempts++) {
      const projection = this.current();
      const [outcome] = await Promise.allSettled([work(projection)]);
      if (await this.stillHolds(projection)) {
        if (outcome.status === 'fulfilled') return outcome.value;
        throw this.explained(outcome.reason);
      }
      await pause(pollMs);
    }
    throw switching();
  }

  async stillHolds({ checkpoint }: Projection): Promise<boolean> {
    const newest = await this.store.checkpoint().catch(() => {
      throw unreachable();
    });
    return newest?.generation === checkpoint.generation;
  }

  async close(): Promise<void> {
    this.stopping.abort();
    this.advanced.complete();
    await Promise.all([this.polling, this.store.close()]);
    await this.store.close();
  }

  /** Turns a failure of MongoDB into a refusal. Only the log learns its cause. */
  explained(error: unknown): unknown {
    if (!(error instanceof MongoError)) return error;
    this.logger.warn({ cause: error.message }, 'MongoDB did not answer a query');
    return unavailable('reader.unavailable', 'MongoDB did not answer the query.');
  }

  private async refresh(): Promise<void> {
    try {
      await this.load();
      this.isReachable = true;
    } catch (error) {
      if (this.isReachable && !this.stopping.signal.aborted)
        this.logger.warn({ cause: (error as Error).message }, 'Could not read from MongoDB');
      this.isReachable = false;
    }
  }

  private async load(): Promise<void> {
    const checkpoint = await this.store.checkpoint();
    if (checkpoint?.format !== format || checkpoint.generation === null) return;
    const definitions =
      checkpoint.definitions === this.known?.checkpoint.definitions
        ? this.known.definitions
        : await loadDefinitions(this.store, checkpoint.definitions);
    if (!definitions) return;
    this.known = { checkpoint, definitions };
    this.advanced.next();
  }
}

export const unreachable = () =>
  unavailable('reader.unavailable', 'This reader cannot reach MongoDB.');

export const switching = (): Refusal =>
  unavailable('reader.switching', 'The MongoDB collections are being replaced.');
