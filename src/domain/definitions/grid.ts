import type { JsonObject } from '../json.js';

/** omnikeeper's fields name an attribute. Pimcore's `key`, `type`, `locale` and `config` say more. */
export interface GridColumnDefinition {
  readonly sourceAttributeName?: string;
  readonly columnDescription?: string;
  /** `>` or `<`, and a predicate. */
  readonly sourceAttributePath?: readonly string[];
  readonly valueType?: string;
  /** Default: the grid's. An empty text makes the column read-only. */
  readonly writeLayer?: string;
  readonly key?: string;
  readonly type?: string;
  readonly locale?: string;
  readonly group?: string | readonly string[];
  /** PHP writes an empty one as a list. */
  readonly config?: JsonObject | readonly never[];
}

export interface GridConfiguration {
  readonly trait: string;
  readonly readLayerset: readonly string[];
  readonly writeLayer?: string;
  readonly showCIIDColumn?: boolean;
  /** The predicate from a CI to its parent. After `<`, from a parent to its children. */
  readonly hierarchy?: string;
  readonly columns: readonly GridColumnDefinition[];
}

export interface GridDefinition {
  readonly speakingName?: string;
  readonly description?: string;
  readonly configuration: GridConfiguration;
}

/** The texts of one locale, by key. */
export interface TranslationDefinition {
  readonly messages: Readonly<Record<string, string>>;
}

export const gridLimits = {
  columns: 2500,
  sourcesInColumn: 100,
  columnFilters: 100,
  cellsInPage: 250_000,
  hierarchyDepth: 256,
  rowsInEdit: 100_000,
  listedRows: 1000,
  messages: 100_000,
} as const;
