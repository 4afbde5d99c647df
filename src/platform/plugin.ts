import type { TraitAttribute, TraitDefinition } from '../domain/definitions/types.js';
import type { EventView } from '../domain/event-views.js';
import type { Json, JsonObject } from '../domain/json.js';
import type { SourceReader } from '../domain/sources/reader.js';

/** The default export of a module that STRATA_PLUGINS names. It runs with the server's rights. */
export interface Plugin {
  /** Shown in its vetoes and in the log. */
  readonly name: string;
  /** Read-only traits by id, each like the body of `PUT /traits/:id`. */
  readonly traits?: Readonly<Record<string, PluginTrait>>;
  /** Runs before each changeset is stored, in dry runs too. It may run twice for one write. */
  readonly preHook?: (change: Change) => Veto | void | Promise<Veto | void>;
  /** Runs once a changeset is durable, on the node that took the write. */
  readonly postHook?: (change: Change) => void | Promise<void>;
  /** Grid transformers by name. */
  readonly transformers?: Readonly<Record<string, PluginTransformer>>;
  /** Readers of further formats for sources. */
  readonly readers?: readonly SourceReader[];
}

export interface PluginTrait extends Omit<TraitDefinition, 'attributes'> {
  readonly attributes?: readonly (Omit<TraitAttribute, 'name'> & { readonly name?: string })[];
}

/** Gets the list of a cell's entries and the transformer's whole config, and gives the new list. */
export type PluginTransformer = (value: Json, options: JsonObject) => Json | Promise<Json>;

/** Refuses the write. The writer is shown the message. */
export interface Veto {
  readonly veto: string;
}

/** A changeset as a hook sees it, whatever the actor may read. */
export interface Change {
  readonly position: number;
  readonly time: string;
  /** A name, which anybody may have. Decide by `actorId`. */
  readonly actor: string;
  readonly actorId?: string;
  readonly origin: string;
  readonly message: string | null;
  readonly dryRun: boolean;
  /** Made as they are taken, since an ingest may have millions. */
  readonly events: Iterable<EventView>;
  /** An attribute before the change, merged over `layers`. Null if it is unset. */
  before(ciid: string, name: string, layers: readonly string[]): Json;
  /** The same after the change. */
  after(ciid: string, name: string, layers: readonly string[]): Json;
}

/** The plugins of this node, checked. A class, so that it can be an injection token. */
export class Plugins {
  constructor(
    readonly all: readonly Plugin[] = [],
    readonly traits: ReadonlyMap<string, TraitDefinition> = new Map(),
    readonly transformers: ReadonlyMap<string, PluginTransformer> = new Map(),
  ) {}
}
