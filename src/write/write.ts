import type { Actor } from '../domain/actor.js';
import type { EventView } from '../domain/event-views.js';
import type { Event } from '../domain/events.js';
import type { Work } from '../domain/work.js';
import type { Draft, Warning } from '../domain/writes/draft.js';
import type { Interruption } from '../platform/cooperate.js';

/** Who writes, and how. Every command carries one. */
export interface Write {
  readonly actor: Actor;
  /** The way it came in, such as `rest` or `ingest`. */
  readonly origin: string;
  readonly message?: string;
  readonly dryRun?: boolean;
  readonly strictIds?: boolean;
  /** The receipt warns of what a reader of these layers will not see. */
  readonly layers?: readonly string[];
  /** For a write that replaces or prunes: the most CIs that it may remove, such as `5` or `20%`. */
  readonly maxRemoved?: string;
  /** The caller's key, and a hash of the request that it came with. */
  readonly idempotency?: { readonly key: string; readonly fingerprint: string };
  readonly ifMatch?: string;
  /** Decides only once all earlier writes are durable, for a decision that reads their history. */
  readonly readsHistory?: boolean;
  /** Makes this write a part of a changeset that is being decided, and not one of its own. */
  readonly within?: Draft;
  /** Ends the write while it waits or is decided, and never once it is in a batch. */
  readonly signal?: Interruption;
}

export interface Receipt {
  readonly position: number;
  /** The time of `position`. */
  readonly time: string;
  /** Null if nothing was appended. */
  readonly changeset: string | null;
  readonly changes: number;
  readonly warnings: readonly Warning[];
  /** Only in a dry run. */
  readonly events?: readonly EventView[];
}

/**
 * Reads from the draft, emits into it, and gives what the receipt should add. It may run more than
 * once, so it has no other effect. All other writes wait while it runs, unless it is a dry run.
 */
export type Decide<T> = (draft: Draft, signal?: Interruption) => Work<T> | Promise<T>;

/** Sees each changeset before it is appended, in dry runs too, and vetoes it by throwing a refusal. */
export type PreHook = (
  events: readonly Event[],
  draft: Draft,
  write: Write,
) => void | Promise<void>;
