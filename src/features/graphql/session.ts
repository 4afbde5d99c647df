import type { Audit } from '../../../projections/audit/audit.js';
import type { Actor } from '../../domain/actor.js';
import type { Definitions } from '../../domain/definitions/definitions.js';
import { requireLayers } from '../../domain/layers/layerset.js';
import type { Lens } from '../../domain/layers/lens.js';
import { LruCache, ensure } from '../../domain/maps.js';
import type { Snapshot } from '../../domain/snapshot/snapshot.js';
import type { Draft } from '../../domain/writes/draft.js';
import type { Reads } from '../../read/reads.js';
import type { Store } from '../../write/store.js';

export interface Services {
  readonly store: Store;
  readonly reads: Reads;
  readonly audit: Audit;
}

/** What an argument or an input field is when it may be left out, or be null. */
export type Maybe<T> = T | null | undefined;

/** A list that may be missing, and may hold nulls. `itemsIn` refuses those. */
export type MaybeList<T> = Maybe<readonly Maybe<T>[]>;

/** One run of an operation. Every resolver gets it. */
export class Session {
  private readonly lenses = new LruCache<string, Lens>(32);
  private newestRead?: number;

  constructor(
    readonly services: Services,
    readonly actor: Actor,
    /** All fields of a request read this state, or an earlier one. */
    readonly snapshot: Snapshot,
    /** In a mutation, its changeset. */
    readonly pending?: Draft,
    readonly message?: string,
  ) {}

  get draft(): Draft {
    if (!this.pending) throw new Error('Only a mutation has a draft.');
    return this.pending;
  }

  get definitions(): Definitions {
    return (this.pending ?? this.snapshot).definitions;
  }

  /** What the answer names as its position. */
  get position(): number {
    return this.newestRead ?? this.snapshot.position;
  }

  /** The position of a moment: a position or a time. Default: now. */
  positionAt(moment: Maybe<string>, path: string): number {
    return Math.min(
      this.services.reads.position(moment ?? undefined, path),
      this.snapshot.position,
    );
  }

  requireLayers(layers: readonly string[]): readonly string[] {
    return requireLayers(this.actor, layers, this.definitions);
  }

  /** The lens that the arguments of a root field ask for. */
  lens(layers: readonly string[], moment: Maybe<string>, path: string): Lens {
    const position = this.positionAt(moment, path);
    this.newestRead = Math.max(position, this.newestRead ?? 0);
    return this.lensAt(layers, position);
  }

  /** The schema has today's traits, so the past is read with them, and with its own generators. */
  lensAt(given: readonly string[], position: number): Lens {
    const { timeline, views } = this.services.store;
    const snapshot = timeline.at(position);
    const layers = requireLayers(this.actor, given, this.definitions, snapshot.definitions);
    return ensure(this.lenses, `${position} ${layers.join()}`, () =>
      views.lens(snapshot, layers, snapshot.definitions.withTraitsOf(this.definitions)),
    );
  }
}
