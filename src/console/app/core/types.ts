// The parts of the API's answers that the console reads.
import type { Json, JsonObject } from './json.js';

export interface Page<T> {
  readonly position: number;
  readonly total: number;
  readonly items: readonly T[];
  readonly next: string | null;
}

export interface Caller {
  readonly name: string;
  readonly permissions: readonly string[];
}

export interface Layer {
  readonly id: string;
  readonly description?: string;
  readonly color?: string;
  readonly generators?: readonly string[];
  readonly writable: boolean;
}

export interface TraitAttribute {
  readonly identifier: string;
  readonly name: string;
  readonly type?: string;
  readonly isArray?: boolean;
  readonly format?: string;
  readonly oneOf?: readonly Json[];
  readonly colors?: Readonly<Record<string, string>>;
}

export interface TraitRelation {
  readonly identifier: string;
  readonly predicate: string;
  readonly direction: Direction;
  readonly max?: number;
  readonly traitHints?: readonly string[];
}

export interface Trait {
  readonly id: string;
  readonly description?: string;
  readonly source: string;
  readonly flattened: {
    readonly attributes: readonly TraitAttribute[];
    readonly relations: readonly TraitRelation[];
  };
}

export interface SavedGrid {
  readonly id: string;
  readonly speakingName?: string;
  readonly description?: string;
  readonly configuration: {
    readonly trait: string;
    readonly readLayerset: readonly string[];
    readonly writeLayer?: string;
  };
}

export interface Predicate {
  readonly id: string;
  readonly wordingFrom: string;
  readonly wordingTo: string;
}

export interface CiSummary {
  readonly ciid: string;
  readonly name: string | null;
  readonly label: string | null;
  readonly status: 'normal' | 'archived' | 'deleted';
  readonly traits: readonly string[];
}

export interface LayerEntry {
  readonly layer: string;
  readonly value?: Json;
  readonly generator?: string;
  readonly mask?: boolean;
}

export interface CiAttribute extends LayerEntry {
  readonly type?: string;
  readonly isArray?: boolean;
  readonly position?: number;
  readonly hidden: readonly LayerEntry[];
}

export type Direction = 'out' | 'in';

export interface Relation {
  readonly predicate: string;
  readonly ciid: string;
  readonly label?: string;
  readonly status?: string;
  readonly layer: string;
}

interface CiFacts {
  readonly attributes: Readonly<Record<string, CiAttribute>>;
  readonly relations: Readonly<Record<Direction, readonly Relation[]>>;
}

export interface Ci extends CiSummary, CiFacts {
  readonly masked: CiFacts;
  readonly sources?: readonly {
    readonly source: string;
    readonly layer: string;
    readonly rule: string;
    readonly key?: string;
    readonly lastSeen: string;
    readonly stale: boolean;
  }[];
  readonly generatorErrors: readonly {
    readonly generator: string;
    readonly attribute: string;
    readonly message: string;
  }[];
}

export interface Authorship {
  readonly position: number;
  readonly time: string;
  readonly actor: string;
  readonly origin: string;
  readonly message: string | null;
}

export interface Changeset extends Authorship {
  readonly changes: number;
  readonly layers: readonly string[];
}

export interface LogEvent {
  readonly source?: string;
  readonly type: string;
  readonly layer?: string;
  readonly ci?: string;
  readonly name?: string;
  readonly id?: string;
  readonly value?: Json;
  readonly before?: Json;
  readonly wasMasked?: boolean;
  readonly from?: string;
  readonly predicate?: string;
  readonly to?: string;
}

export interface Receipt {
  readonly position: number;
  readonly changes: number;
  readonly warnings: readonly (JsonObject & { readonly message: string })[];
  readonly events?: readonly LogEvent[];
}

export interface Violation extends JsonObject {
  readonly path: string;
  readonly message: string;
  readonly ciid?: string;
  readonly column?: string;
}
