import type { Identity } from '../actor.js';
import type { Json } from '../json.js';
import type { RegexOption } from '../regex-options.js';
import type { Format } from '../values/formats.js';
import type { ValueType } from '../values/value.js';
import type { GridDefinition, TranslationDefinition } from './grid.js';

export const layerStates = ['active', 'deprecated', 'inactive', 'marked_for_deletion'] as const;

export interface LayerDefinition {
  readonly description?: string;
  readonly color?: string;
  /** Generator ids, in the order in which they run. */
  readonly generators?: readonly string[];
  /** These two are labels that omnikeeper's clients keep on a layer. They change no read or write. */
  readonly state?: (typeof layerStates)[number];
  readonly clConfigID?: string;
}

/** One of a list of constraints, for what an attribute's own fields cannot say. */
export interface Constraint {
  /** `length` bounds a text, and `items` an array. */
  readonly kind: 'length' | 'items' | 'pattern';
  readonly min?: number;
  readonly max?: number;
  readonly pattern?: string;
  readonly options?: readonly RegexOption[];
}

/** Names, so that each theme of a client can give them shades that are readable. */
export const choiceColors = ['red', 'amber', 'green', 'blue', 'purple', 'gray'] as const;

export interface TraitAttribute {
  readonly identifier: string;
  readonly name: string;
  readonly type?: ValueType;
  readonly isArray?: boolean;
  /** With a type and no `isArray`, takes an array as well as a single value. */
  readonly mayBeArray?: boolean;
  readonly required?: boolean;
  readonly id?: boolean;
  /** On a part of the data ID: texts that differ only in case are equal. */
  readonly ignoreCase?: boolean;
  readonly format?: Format;
  readonly minLength?: number;
  readonly maxLength?: number;
  readonly pattern?: string;
  readonly oneOf?: readonly (string | number | bigint | boolean)[];
  /** By the text of an allowed value. */
  readonly colors?: Readonly<Record<string, (typeof choiceColors)[number]>>;
  readonly min?: number | bigint | string;
  readonly max?: number | bigint | string;
  readonly minItems?: number;
  readonly maxItems?: number;
  readonly constraints?: readonly Constraint[];
}

export type Direction = 'out' | 'in';

export interface TraitRelation {
  readonly identifier: string;
  readonly predicate: string;
  readonly direction: Direction;
  readonly min?: number;
  readonly max?: number;
  readonly traitHints?: readonly string[];
}

export interface TraitDefinition {
  readonly description?: string;
  readonly parents?: readonly string[];
  readonly attributes: readonly TraitAttribute[];
  readonly relations?: readonly TraitRelation[];
}

export interface GeneratorDefinition {
  readonly attributeName: string;
  readonly template: string;
  readonly type?: ValueType;
  readonly isArray?: boolean;
}

export interface PredicateDefinition {
  readonly wordingFrom: string;
  readonly wordingTo: string;
}

export interface ViewDefinition {
  readonly layers: readonly string[];
  readonly traits: readonly string[];
}

export interface RoleDefinition {
  readonly permissions: readonly string[];
}

export interface TokenDefinition {
  /** The actor of what is written with it. Several tokens may share one. */
  readonly name: string;
  readonly roles: readonly string[];
  readonly expires?: string;
  /** SHA-256 of the secret. */
  readonly hash: string;
}

/** A page of the console with its filter, order and columns, kept for others to open. */
export interface SavedViewDefinition {
  readonly title: string;
  readonly page: string;
  readonly layers: readonly string[];
  readonly parameters?: Readonly<Record<string, string>>;
  readonly pinned?: boolean;
}

export interface WebhookDefinition {
  /** As reads show it. The whole URL is kept with the secret, beside the log. */
  readonly url: string;
  readonly after?: number;
  readonly layers?: readonly string[];
  readonly trait?: string;
  readonly filter?: string;
  readonly paused?: boolean;
  /** Who saved it. It delivers only what their identity may read. */
  readonly owner: string;
  /** Release 0.1.0 recorded none. */
  readonly ownerId?: string;
  readonly identity: Identity;
  /** Names the record of its secrets. */
  readonly seal: string;
  /** The position `since` put its cursor at `after`, by creating or replaying it. */
  readonly start: { readonly after: number; readonly since: number };
}

export interface SourceDefinition {
  readonly format: string;
  /** No other source has it. */
  readonly layer: string;
  /** Where CIs are looked for, beside its own layer. Default: all. */
  readonly layers?: readonly string[];
  readonly partial?: boolean;
  /** For its reader. */
  readonly mapping?: Json;
  /** The identifiers, highest first. */
  readonly identity?: readonly string[];
  /** Patterns that add to the built-in placeholders, and that take away from them. */
  readonly placeholders?: readonly string[];
  readonly notPlaceholders?: readonly string[];
  readonly maxRemoved?: string | number;
  readonly staleAfter?: string;
  readonly expireAfter?: string;
}

export interface ObjectTypeGroupDefinition {
  readonly title: string;
  readonly constant?: string;
  readonly sort: number;
  readonly status: number;
}

export interface ObjectTypeDefinition {
  readonly title: string;
  readonly constant: string;
  readonly objectTypeGroup: number;
  readonly description?: string;
  readonly image?: string;
  readonly icon?: string;
  readonly specificCategory?: number;
  readonly isContainer: boolean;
  readonly isPositionableInRack: boolean;
  readonly isRelationMaster: boolean;
  readonly hasOverviewPage: boolean;
  readonly isVisible: boolean;
  readonly sort: number;
  readonly color: string;
  readonly defaultTemplate?: number;
  readonly sysidPrefix?: string;
}

export interface CmdbStatusDefinition {
  readonly title: string;
  readonly constant?: string;
  readonly color: string;
}

/** Every kind of configuration. A definition is JSON, in which integers may be `bigint`s. */
export interface DefinitionTypes {
  layer: LayerDefinition;
  trait: TraitDefinition;
  generator: GeneratorDefinition;
  predicate: PredicateDefinition;
  view: ViewDefinition;
  savedView: SavedViewDefinition;
  grid: GridDefinition;
  translation: TranslationDefinition;
  role: RoleDefinition;
  token: TokenDefinition;
  objectTypeGroup: ObjectTypeGroupDefinition;
  objectType: ObjectTypeDefinition;
  cmdbStatus: CmdbStatusDefinition;
  webhook: WebhookDefinition;
  source: SourceDefinition;
}

export type DefinitionKind = keyof DefinitionTypes;
export type Definition = DefinitionTypes[DefinitionKind];
